# The accepted 2024 assessment of Gulf of Alaska pollock (model 23d), and the same with predation.
case: goa-pollock
year: 2024
include:
  - parts/goa-diet.yaml
  - parts/gulf-pollock.yaml
  - parts/goa-pollock.stocks.yaml
  - parts/goa-pollock.advice.yaml
  - parts/goa-pollock.uncertainty.yaml
  - parts/goa-pollock.hollowed.yaml
  - parts/goa-pollock.report.yaml

model:
  species:
    pollock:
      recruitment: {sd: 1.3}
  covariates:
    spawn_timing: {observation_sd: 0.02}
  fleets:
    fishery:
      ages: {distribution: dirichlet_multinomial}
      selectivity:
        fall: &fall_priors
          log_slope: &slope_prior {prior: {mean: -1, sd: 1.5}}
          age: {prior: {mean: 10, sd: 3}}
    shelikof:
      # The accepted run doubles the data file's sample sizes for three surveys.
      ages: &doubled {distribution: dirichlet_multinomial, weight: 2}
      selectivity: {fall: *fall_priors}
      catchability: {covariate: spawn_timing}
    trawl:
      ages: {distribution: dirichlet_multinomial}
      selectivity:
        rise: &rise_priors
          log_slope: *slope_prior
          age: {prior: {mean: 0, sd: 3}}
    adfg:
      ages: *doubled
      selectivity: {rise: *rise_priors}
    summer:
      ages: *doubled
      selectivity: {fall: *fall_priors}
    age1: {use: false}
    age2: {use: false}

variants:
  official:
    title: Accepted model
  predation:
    title: Dorn-Barnes
    predation:
      dorn_barnes: {residual_mortality: 0.05, walk: {sd: 0.1}, index: {log_sd: 0.25}}
