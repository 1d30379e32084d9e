# Baltic herring and sprat by quarter, eaten by cod of known abundance.

case: baltic
year: 2021

sources:
  assessment:
    url: https://raw.githubusercontent.com/ices-eg/wg_WGSAM/38bf8840c675523cff141e55a02e4c03f125b78f/Baltic-2022-keyRun/summary.out
    sha256: "a65f791210b86cb09245431f6efb66ca7150738e95eaface190989a5b8c59d16"
    title: Catch, weight, maturity and residual mortality of Baltic herring and sprat
    <<: &key_run
      originator: ICES Working Group on Multispecies Assessment Methods, 2022 key run
      licence: MIT
      period: 1974-2021
      address: https://github.com/ices-eg/wg_WGSAM
  cod:
    url: https://raw.githubusercontent.com/ices-eg/wg_WGSAM/38bf8840c675523cff141e55a02e4c03f125b78f/Baltic-2022-keyRun/other_predators.out
    sha256: "267d27fdf99e365f6f325b26316f917d6063818c6ce8c73ef5067abcef463b8e"
    title: Numbers, weights and rations of eastern Baltic cod
    <<: *key_run
  cod_diet:
    url: https://raw.githubusercontent.com/ices-eg/wg_WGSAM/38bf8840c675523cff141e55a02e4c03f125b78f/Baltic-2022-keyRun/summary_stom.out
    sha256: "b3a0d2eda92dbd25db613923eb62485cb316bc46720aa92295344c98fdc8d51c"
    title: Diet of eastern Baltic cod by prey length
    <<: *key_run
  prey_keys:
    url: https://raw.githubusercontent.com/ices-eg/wg_WGSAM/38bf8840c675523cff141e55a02e4c03f125b78f/Baltic-2022-keyRun/alk_stom.out
    sha256: "2ed0ec665c28e1f9d7658d033e481e710c44b1eee92603e732e296d4755ac3e4"
    title: Lengths at age of Baltic herring and sprat
    <<: *key_run

stock:
  format: sms
  sms: {predators: cod, stomachs: cod_diet, length_keys: prey_keys, species: [cod, herring, sprat]}
  catch_log_sd: 0.2 # Jurado-Molina et al. (2005).

model:
  steps_per_year: 4
  species:
    herring: &species
      mortality: {column: residual_mortality}
      recruitment: {quarter: 3}
      initial: {recruits: mean, deviation_sd: 1}
    sprat: *species
  fleets:
    # There is no index, and catches alone do not determine the last years. F in 2021 is therefore
    # held near the key run's mean F of that year.
    herring_fishery:
      catch_at_age_sd: 0.2
      last_log_f: {value: -1.15, estimate: false} # ln 0.32
    sprat_fishery:
      catch_at_age_sd: 0.2
      last_log_f: {value: -1.42, estimate: false} # ln 0.24
  predation:
    msm: {other_food_t: 1000000} # as in the key run

variants:
  msm:
    title: MSM
  msvpa:
    title: MSVPA
    predation:
      msm:
        msvpa: {tuned_to: msm, compare_with: msm}

# A peel would remove the year whose F is held, and there is no survey to leave out.
diagnostics:
  run: [residuals, jitter]
  jitter: {starts: 5}

report:
  stock_name: central Baltic herring
