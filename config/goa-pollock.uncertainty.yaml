# Give this after goa-pollock.yaml to put the bootstrap and the posterior in the chapter.
uncertainty:
  bootstrap: {variants: [official]}
  mcmc: {variants: [official]}
