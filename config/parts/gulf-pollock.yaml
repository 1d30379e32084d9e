# What the accepted Gulf of Alaska pollock models of 2021 and 2024 have in common
# (afsc-assessments/GOApollock). docs/model.md gives the equations.
model:
  likelihood: {lengths_after_ageing_error: true}
  species:
    pollock:
      spawning_time: 0.21
      mortality:
        rates: [1.39, 0.69, 0.48, 0.37, 0.34, 0.30, 0.30, 0.29, 0.28, 0.29]
      initial: {mortality_age: own}
  fleets:
    fishery:
      selectivity:
        form: dome
        reference_age: 7
        rise:
          log_slope: {walk: {}}
          age: {walk: {multiplier: 4}}
    shelikof:
      selectivity: {form: fall, ages: [3, 10], reference_age: 3}
    trawl:
      selectivity:
        form: dome
        reference_age: 10
        fall:
          log_slope: {value: 1, estimate: false}
          age: {value: 20, estimate: false}
      catchability:
        log_q: {prior: {mean: -0.16251892949777494, sd: 0.1}} # ln 0.85
    adfg:
      selectivity: {form: rise, reference_age: 10}
      catchability:
        log_q: {walk: {}}
    summer:
      selectivity:
        form: dome
        reference_age: 1
        rise:
          log_slope: {value: 4.9, estimate: false}
          age: {value: 0.5, estimate: false}
    age1:
      selectivity: {form: flat, ages: [1, 1]}
    age2:
      selectivity: {form: flat, ages: [2, 2]}

# Printed names for the chapters on Gulf of Alaska pollock, as they stand inside a sentence.
report:
  stock_name: Gulf of Alaska pollock
  labels:
    shelikof: Shelikof Strait survey
    trawl: bottom trawl survey
    adfg: ADF&G trawl survey
    summer: summer acoustic survey
    age1: age-1 acoustic survey
    age2: age-2 acoustic survey
    spawn_timing: the timing of spawning
    arrowtooth: arrowtooth flounder
    halibut: Pacific halibut
    sea_lion: Steller sea lion
