# The descending limbs of the selectivities have long tails and narrow necks, which need small
# steps and long chains.
uncertainty:
  mcmc: {warmup: 1000, draws: 2000, thin: 2, target_acceptance: 0.95}
  bootstrap: {batch: {size: 100}}
