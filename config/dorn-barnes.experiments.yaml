# Give this after dorn-barnes.yaml. It runs the simulation test that Dorn & Barnes (2022) call for.
experiments:
  predation_index:
    description: >-
      With predation mortality truly varying, and truly constant, how well do the constant-M and
      index models recover M, biomass and ABC, and how does that depend on the index's CV and
      frequency?
    run: true
    operating_models:
      varying_m2:
        variant: base
        # These have no priors, and in simulated data often run off to a knife edge, which fails
        # the fit. All models hold them near their estimates.
        fix: &slopes {fishery_fall_log_slope: 0.9, shelikof_fall_log_slope: 0.5}
      # The variant `constant` predicts no index, so this is `base` with its walk held at 0.
      constant_m2: {variant: base, fix: {<<: *slopes, predation_dev: 0}}
    estimators:
      constant_m: {variant: constant, fix: *slopes}
      walk_alone: {variant: no_index, fix: *slopes}
      index: {variant: base, fix: *slopes}
    # `sd` is that of the log index: 0.1, 0.25 and 0.5 are CVs of 10%, 25% and 53%.
    sampling:
      sd_010: {predation_index: {sd: 0.1}}
      sd_025: {predation_index: {sd: 0.25}}
      sd_050: {predation_index: {sd: 0.5}}
      sd_025_yearly: {predation_index: {sd: 0.25, annual_since: 1990}}
      sd_025_halved: {predation_index: {sd: 0.25, every: 2}}
    replicates: 50
    batch: {size: 25}

report:
  labels:
    varying_m2: varying M2
    constant_m2: constant M2
    constant_m: constant M
    sd_010: SD 0.1
    sd_025: SD 0.25
    sd_050: SD 0.5
    sd_025_yearly: SD 0.25, yearly
    sd_025_halved: SD 0.25, half as often
