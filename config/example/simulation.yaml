# The known population behind the `example` case. Everything here is invented.
# A case with real data has no `simulation` section.
simulation:
  first_year: 1995

  bank: {west: -162, east: -150, north: 44, width_km: 110, temperature_c: 6, temperature_sd_c: 0.5}

  prey:
    name: silverling
    species_code: 90010
    nodc: 9900010101
    residual_mortality: [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2] # ages 1 to 8+
    mean_recruits: 2.0e+9
    recruitment_sd: 0.5
    asymptotic_length_cm: 40
    growth_rate: 0.28
    length_cv: 0.07
    weight_scale_g: 0.007
    weight_exponent: 3.05
    maturity: {a50: 3, slope: 2}
    spawning_time: 0.25
    depth_m: 140
    depth_sd_m: 75
    eastward_trend: -0.5

  predators:
    snapjaw: # The main predator: it booms, then falls back.
      species_code: 90020
      nodc: 9900020101
      biomass_t: {1995: 50000, 2000: 55000, 2010: 150000, 2014: 140000, 2024: 65000}
      mortality_per_t: 4.5e-6
      vulnerability: [1.0, 0.65, 0.35, 0.2, 0.12, 0.08, 0.05, 0.05]
      length_cm: 55
      min_length_cm: 40
      weight_scale_g: 0.008
      weight_exponent: 3.05
      depth_m: 160
      depth_sd_m: 80
      eastward_trend: -0.8
      ca: 0.065
      cb: -0.2
      q: 2.4
      optimum_c: 16
      maximum_c: 24
      feeding_days: 330
    gulper:
      species_code: 90030
      nodc: 9900030101
      biomass_t: {1995: 55000, 2004: 40000, 2012: 60000, 2024: 45000}
      mortality_per_t: 3.0e-6
      vulnerability: [1.0, 0.8, 0.55, 0.35, 0.2, 0.15, 0.1, 0.1]
      length_cm: 65
      min_length_cm: 45
      weight_scale_g: 0.009
      weight_exponent: 3.05
      depth_m: 100
      depth_sd_m: 70
      ca: 0.024
      cb: -0.13
      q: 2.8
      optimum_c: 12
      maximum_c: 22
      feeding_days: 365
    lurker: # Scarce and deep, and the one that takes older fish.
      species_code: 90040
      nodc: 9900040101
      biomass_t: {1995: 25000, 2024: 35000}
      mortality_per_t: 2.5e-6
      vulnerability: [0.8, 1.0, 0.9, 0.7, 0.5, 0.4, 0.3, 0.3]
      length_cm: 70
      min_length_cm: 50
      weight_scale_g: 0.007
      weight_exponent: 3.05
      depth_m: 220
      depth_sd_m: 80
      eastward_trend: 0.5
      ca: 0.035
      cb: -0.15
      q: 2.5
      optimum_c: 13
      maximum_c: 20
      feeding_days: 365
      years_without_stomachs: [2002]

  fishery:
    fleet: fishery
    f: {1995: 0.03, 2003: 0.3, 2009: 0.42, 2014: 0.2, 2024: 0.25}
    f_sd: 0.1
    selectivity: {a50: 3.5, slope: 2}
    log_sd: 0.05
    aged: 100
    provisional_share: 0.92

  index:
    fleet: acoustic
    catchability: 0.7
    selectivity: {a50: 2, slope: 1.8}
    log_sd: 0.2
    aged: 80

  trawl:
    first_year: 1996
    every: 2
    hauls_per_stratum: 10
    stomachs_per_haul: 5
    catchability: 1
    selectivity: {a50: 1.5, slope: 1.5}
