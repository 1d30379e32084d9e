uncertainty:
  mcmc:
    warmup: 400
    target_acceptance: 0.92
    max_tree_depth: 7
    natural_scale: ["*_log_unfished_m2"]
    batch: {runtime_min: 120}
