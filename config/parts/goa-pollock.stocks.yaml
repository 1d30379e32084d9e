include: [goa-predators.yaml]
sources:
  assessment:
    url: https://raw.githubusercontent.com/afsc-assessments/GOApollock/74d37c0c87ac79c411818a4fc6416ed4665a40a9/data/2024/pk24_12.txt
    sha256: "e52c3199afc0dcbfc3f79f732c67e0bd56c2a3f455345a4e913a943c1a7ec845"
    title: Input of the 2024 Gulf of Alaska pollock assessment
    originator: NOAA Alaska Fisheries Science Center; Alaska Department of Fish and Game
    licence: MIT
    period: 1970-2024
    address: https://github.com/afsc-assessments/GOApollock

stock:
  assessed_predators: # Their assessments end in 2018, and later years repeat it.
    arrowtooth:
      workbook: ceattle_workbook
      species: Arrowtooth flounder
      fish_per_unit: 1 # The workbook gives this species in single fish.
      prey: {Pollock: pollock}
    halibut:
      prey: {Pollock: pollock}
  counted_predators:
    sea_lion:
      prey: {W. Pollock: pollock}
