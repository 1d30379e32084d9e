# Give this after aleutians.yaml and aleutians.archive.yaml to put the bootstrap and the posterior of
# the pre-emption model in the chapter.
uncertainty:
  bootstrap: {variants: [preemption]}
  mcmc: {variants: [preemption]}
