# Gulf of Alaska pollock, arrowtooth flounder and cod, with halibut and sea lions as predators.

case: goa-multispecies
year: 2018
include: [parts/goa-predators.yaml, parts/goa-multispecies.hollowed.yaml]

sources:
  assessment:
    url: https://raw.githubusercontent.com/grantdadams/Rceattle/f2e2e260b398b172395a6cc63926faa767374292/data/GOA2018SS.rda
    sha256: "13ec2d13501a94d56aebd145073b1de665de7bdfc81590cea9582836eee8688a"
    title: Inputs of the 2018 Gulf of Alaska pollock, arrowtooth and cod assessments
    originator: NOAA Alaska Fisheries Science Center, as compiled by Adams et al. (2022)
    licence: GPL-2.0-or-later
    period: 1977-2018
    address: https://github.com/grantdadams/Rceattle

stock:
  species_names: {Pollock: pollock, Arrowtooth flounder: arrowtooth, Cod: cod}
  fleet_names:
    GOA_pollock_fishery: pollock_fishery
    Pollock_survey_1_shelikof_acoustic: pollock_shelikof
    Pollock_survey_2_bottom_trawl: pollock_survey
    Pollock_survey_3_adfg: pollock_adfg
    Pollock_survey_4_age1_acoustic: pollock_age1
    Pollock_survey_5_age2_acoustic: pollock_age2
    Pollock_survey_6_summer_acoustic: pollock_summer
    GOA_atf_fishery: arrowtooth_fishery
    ATF_bottom_trawl: arrowtooth_survey
    ATF_bottom_trawl_length_comp: arrowtooth_survey_lengths
    Pcod_trawl_fishery: cod_trawl
    Pcod_longline_fishery: cod_longline
    Pcod_pot_fishery: cod_pot
    Pcod_bt_survey: cod_survey
    Pcod_ll_survey: cod_longline_survey
  assessed_predators:
    halibut:
      prey: {Pollock: pollock, Arrowtooth flounder: arrowtooth, Cod: cod}
  counted_predators:
    sea_lion:
      prey: {W. Pollock: pollock, Arrowtooth: arrowtooth, P. Cod: cod}
