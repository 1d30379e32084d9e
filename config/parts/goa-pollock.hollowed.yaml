# Models A to E of Hollowed et al. (2000, Table 5), on today's data. docs/hollowed.md gives the
# reasons for each value that the paper does not.
base_variant: official
variants:
  official: {} # Named here so that the tables list these two first.
  predation: {}

  hollowed_a:
    title: Hollowed A
    start_from: official
    species:
      pollock:
        mortality: {rates: [0.8, 0.55, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3]}
    predation:
      hollowed: {predators: {}}

  hollowed_b: &predators
    title: Hollowed B
    start_from: hollowed_a
    species:
      pollock:
        mortality: &residual {rates: [0.5, 0.3, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1]}
    fleets: # The acoustic surveys no longer miss old fish.
      shelikof: {selectivity: {form: flat}}
      summer: {selectivity: {form: flat}}
    predation:
      hollowed:
        predators:
          # The predation index has more pollock eaten each year than the stock holds, so it gives
          # only the course of consumption and the ages eaten. The mean diets give the level.
          arrowtooth: &arrowtooth
            share_in_area: 0.89 # The mean of the index's `relative_density`.
            selectivity:
              form: fall
              fall: &limb
                log_slope: {prior: {mean: 0, sd: 1}}
                age: {value: 3, prior: {mean: 3, sd: 3}}
            index: {predator: ATF, added_sd: 0.2, log_scale: {estimate: true}}
            diet: &mean_diet {log_sd: 0.2, years: [1990, 2018]}
            satiation: 0
            biomass_cv: 0
          halibut: &halibut
            share_in_area: 0.81
            selectivity: {form: rise, rise: *limb}
            index: {predator: PH, added_sd: 0.2, log_scale: {estimate: true}}
            diet: *mean_diet
            satiation: 0
            biomass_cv: 0
          sea_lion: &sea_lion
            selectivity: # Assumed: no data give the ages that sea lions eat.
              form: rise
              rise:
                log_slope: {value: 0, estimate: false}
                age: {value: 2, estimate: false}
            diet: {log_sd: 0.2, years: [1990, 1999]}
            satiation: 0
            biomass_cv: 0

  hollowed_c:
    <<: *predators
    title: Hollowed C
    start_from: hollowed_b
    predation:
      hollowed:
        predators:
          arrowtooth: *arrowtooth
          halibut: *halibut
          sea_lion: {<<: *sea_lion, satiation: 0.7}

  hollowed_d: &uncertain
    <<: *predators
    title: Hollowed D
    start_from: hollowed_b
    predation:
      hollowed:
        predators: # The paper gives only the sea lions' CV.
          arrowtooth: {<<: *arrowtooth, biomass_cv: 0.1}
          halibut: {<<: *halibut, biomass_cv: 0.1}
          sea_lion: {<<: *sea_lion, satiation: 0.7, biomass_cv: 0.04}

  hollowed_e:
    <<: *uncertain
    title: Hollowed E
    species:
      pollock:
        mortality:
          <<: *residual
          estimate:
            - {ages: [1, 1], prior_cv: 0.3}
            - {ages: [3, 10], prior_cv: 0.3}
          between: [2]
