# Dorn & Barnes (2022), from the stomachs on: the accepted 2021 pollock model, and the paper's five
# variants on the same file cut to 2019.
case: dorn-barnes
year: 2021
include: [parts/goa-diet.yaml, parts/gulf-pollock.yaml]

sources:
  assessment:
    url: https://raw.githubusercontent.com/afsc-assessments/GOApollock/74d37c0c87ac79c411818a4fc6416ed4665a40a9/alt_models/pkwham/2021_final/pk21_9.txt
    sha256: "62712797528f35e69e5b8e625e899d502b3761265723ff632aa0a85076394885"
    title: Input of the 2021 Gulf of Alaska pollock assessment
    originator: NOAA Alaska Fisheries Science Center; Alaska Department of Fish and Game
    licence: MIT
    period: 1970-2021
    address: https://github.com/afsc-assessments/GOApollock

predation_index: {method: as_published}

model:
  likelihood: {constants: false}
  species:
    pollock:
      recruitment: {sd: 1, sum_to_zero: true, penalised_years: [8, 2]}
  fleets:
    shelikof:
      catchability:
        log_q: {walk: {}}
    summer:
      selectivity:
        fall:
          log_slope: {value: 1, estimate: false}
          age: {value: 20, estimate: false}

variants:
  model2021:
    title: 2021 assessment
  # The paper's own data file is not public. This is the nearest: indices and Shelikof Strait ages
  # to 2019, other ages to 2018, and no lengths.
  constant: &cut_to_2019
    title: Constant M
    last_year: 2019
    fleets:
      fishery: &ages_to_2018 {ages: {last_year: 2018}, lengths: {use: false}}
      trawl: *ages_to_2018
      adfg: *ages_to_2018
      summer: *ages_to_2018
      shelikof: {lengths: {use: false}}
    predation:
      dorn_barnes: {residual_mortality: 0.05, walk: null}
  # The paper does not give the walk's SD. 0.1 reproduces its Table 2.
  no_index:
    <<: *cut_to_2019
    title: No index
    predation:
      dorn_barnes: &walk {residual_mortality: 0.05, walk: {sd: 0.1}}
  force:
    <<: *cut_to_2019
    title: Forced fit
    predation:
      dorn_barnes: {<<: *walk, index: {log_sd: 0.01}}
  base:
    <<: *cut_to_2019
    title: Base
    predation:
      dorn_barnes: {<<: *walk, index: {log_sd: 0.25}}
  # Nor does it give the sample size of the ages eaten, on which M at ages 1 to 3 depends.
  ages:
    <<: *cut_to_2019
    title: Ages eaten
    species:
      pollock:
        mortality:
          estimate:
            - {ages: [1, 1], prior_cv: 0.41}
            - {ages: [2, 2], prior_cv: 0.21}
            - {ages: [3, 3], prior_cv: 0.18}
    predation:
      dorn_barnes: {<<: *walk, index: {log_sd: 0.25}, ages_eaten: {sample_size: 1}}

base_variant: base

# The averaging windows of the accepted 2024 assessment (afsc-assessments/GOApollock).
advice:
  summary_age: 3
  closure: 0.2 # pollock is prey of Steller sea lions
  recruitment_cv: sample # the harmonic mean would give a CV above 6, from failed year classes
  windows:
    recruitment: { since: 1978, end: -1 }
    selectivity: { start: -5, end: -1 }
    spawning_weight: { fleet: shelikof, latest: 5 }
    population_weight: { fleet: trawl, latest: 3 }
    fishery_weight: { start: 0 }
    recent_f: { start: -4 }
  # `specified` (past limits) and `apportionment` (area shares) come from the Council's record.
  # Until they are entered, the overfishing test and the table of areas are gaps in the chapter.

report:
  text: config/dorn-barnes/text # Only an author can write the other parts, so they show as gaps.
