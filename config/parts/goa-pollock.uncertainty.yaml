uncertainty:
  # Shelikof Strait's selectivity has a second mode, in which it is flat.
  mcmc: {warmup: 500, draws: 2000, thin: 2, jumping: ["*_fall_*"]}
  bootstrap: {batch: {size: 100}}
