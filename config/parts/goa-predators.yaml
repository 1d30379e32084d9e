# Halibut and Steller sea lions in the Gulf of Alaska, as predators of known abundance.
# The case that includes this file names their prey.

sources:
  ceattle_workbook:
    url: https://raw.githubusercontent.com/grantdadams/GOAceattle/77f5831d70e4a7702f980159d016ee0f85a574cd/Data/GOAceattle_data_1977-2018_coastwide_long.xlsx
    sha256: "d1dceb4b00b11410593ac472ecb0a015e7b448a9cc95764dfe6adec226ed92c5"
    title: Numbers, weights, feeding and diets of Gulf of Alaska predators
    period: 1977-2018
    <<: &adams
      originator: Adams et al. (2022); NOAA; International Pacific Halibut Commission
      licence: none stated
      address: https://github.com/grantdadams/GOAceattle
  halibut_share:
    url: https://raw.githubusercontent.com/grantdadams/GOAceattle/77f5831d70e4a7702f980159d016ee0f85a574cd/Data/Halibut_area3_dist_age5plus.csv
    sha256: "d08677208cfc672e48bc7deb27e7a52c9f1af505436e601641b6075b0f57e918"
    columns: {share: Region 3}
    title: Share of the coastwide halibut stock in Region 3
    period: 1993-2018
    <<: *adams
  sea_lion_counts:
    url: https://raw.githubusercontent.com/NMML/agTrend/956f89f6d2b25e270fd778454223f69d17a05f3f/data/wdpsNonpups.rda
    sha256: "9045c5c7d2893e801d8defdeb1ae911c33322721eab90e7f5c54e46a88721e6b"
    title: Counts of western Steller sea lions other than pups
    originator: NOAA Marine Mammal Laboratory
    licence: Unlimited
    period: 1978-2016
    address: https://github.com/NMML/agTrend
  ecopath_rates:
    url: https://raw.githubusercontent.com/NOAA-EDAB/Rpath/fe41958ca55404764a59be952f7b72a9745a8e37/data/GOA.csv
    sha256: "4f263bc8b7629cdd689a1d4b3667ed137268b4b06b69cc6ff70f35c1b0e1bfd7"
    title: Consumption rates of a Gulf of Alaska food-web model
    <<: &rpath
      originator: NOAA
      licence: US Government work
      address: https://github.com/NOAA-EDAB/Rpath
  ecopath_diet:
    url: https://raw.githubusercontent.com/NOAA-EDAB/Rpath/fe41958ca55404764a59be952f7b72a9745a8e37/data/GOAdiet.csv
    sha256: "3d569c81f015208e20bf56db06950e17ed6e42b97c994f7d515d7ea870e58e12"
    title: Diets of a Gulf of Alaska food-web model
    <<: *rpath

stock:
  assessed_predators:
    halibut:
      workbook: ceattle_workbook
      species: Halibut
      area_share: halibut_share
      first_age: 8 # Ages 8 to 20+, as in Van Kirk et al. (2012).
      plus_age: 20
  counted_predators:
    sea_lion:
      counts: sea_lion_counts
      regions: [W GULF, C GULF, E GULF]
      min_sites: 30 # Of 121.
      animals_per_count: 1.33 # This and the weight: Hollowed et al. (2000).
      weight_kg: 212
      ecopath_rates: ecopath_rates
      ecopath_diet: ecopath_diet
      group: Steller Sea Lion
