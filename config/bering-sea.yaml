# Eastern Bering Sea pollock, cod and arrowtooth flounder.

case: bering-sea
year: 2017

sources:
  assessment:
    url: https://raw.githubusercontent.com/grantdadams/Rceattle/f2e2e260b398b172395a6cc63926faa767374292/data/BS2017MS.rda
    sha256: "438a82c27e056a94dadcef7f846c19e134418d3806262cd1fbaa020fdf009eeb"
    title: Inputs of the 2017 Bering Sea multispecies assessment
    <<: &rceattle
      originator: NOAA Alaska Fisheries Science Center (Holsman et al. 2016), as packaged in Rceattle
      licence: GPL-2.0-or-later
      period: 1979-2017
      address: https://github.com/grantdadams/Rceattle
  single_species:
    url: https://raw.githubusercontent.com/grantdadams/Rceattle/f2e2e260b398b172395a6cc63926faa767374292/data/BS2017SS.rda
    sha256: "016513b89a5761814d1a59dc24f9cbf59d6f33bb402f12e9b7aa5b6e715ac2a9"
    title: The same inputs, with the total natural mortality of the single-species models
    <<: *rceattle

stock:
  single_species_source: single_species
  species_names: {Pollock: pollock, Cod: cod, Arrowtooth flounder: arrowtooth}
  fleet_names:
    Pollock: pollock_fishery
    Cod: cod_fishery
    ATF: arrowtooth_fishery
    BT_Pollock: pollock_survey
    BT_Cod: cod_survey
    BT_ATF: arrowtooth_survey
    EIT_Pollock: pollock_acoustic

# The structure follows the 2017 CEATTLE assessment (Holsman et al. 2016). docs/msm.md lists the
# differences.
model:
  species:
    pollock: &species
      recruitment: {sd: 0.7071}
      initial: {recruits: mean, deviation_sd: 0.7071}
    cod: *species
    arrowtooth: *species
  fleets:
    pollock_fishery: &fishery
      selectivity: {form: coefficients, flat_from_age: 8, curvature_sd: 0.2}
    cod_fishery: *fishery
    arrowtooth_fishery: *fishery
    pollock_survey: &bottom_trawl
      catchability:
        log_q: {value: 0, estimate: false}
    cod_survey: *bottom_trawl
    arrowtooth_survey: *bottom_trawl
    pollock_acoustic:
      selectivity: {form: table}
      catchability:
        log_q: {value: -6.7}

base_variant: msm
variants:
  no_predation:
    title: Single-species
  msm:
    title: MSM
    start_from: no_predation
    species: &residual_mortality
      pollock: {mortality: {column: residual_mortality}}
      cod: {mortality: {column: residual_mortality}}
      arrowtooth: {mortality: {column: residual_mortality}}
    predation:
      msm: {other_food_t: &other_food 66300000}
  # These data hold no catch at age. The MSVPA splits the tonnes caught by the observed ages for
  # pollock, and by the ages that the single-species fit predicts for cod and arrowtooth.
  msvpa:
    title: MSVPA
    species: *residual_mortality
    predation:
      msm:
        other_food_t: *other_food
        msvpa: {tuned_to: no_predation, compare_with: msm}

advice:
  summary_age: 3
  closure: 0.2 # pollock is prey of Steller sea lions

# Each refit solves the fixed point a few hundred times.
diagnostics:
  run: [residuals, retrospective, jitter, self_test]
  peels: 5
  jitter: {starts: 10}
  self_test: {replicates: 20}

report:
  stock_name: eastern Bering Sea pollock
  labels:
    cod: Pacific cod
    arrowtooth: arrowtooth flounder
    pollock_survey: pollock trawl survey
    cod_survey: cod trawl survey
    arrowtooth_survey: arrowtooth trawl survey
    pollock_acoustic: pollock acoustic survey
