sources:
  assessment:
    url: https://raw.githubusercontent.com/afsc-assessments/GOApollock/74d37c0c87ac79c411818a4fc6416ed4665a40a9/alt_models/pkwham/2021_final/pk21_9.txt
    sha256: "62712797528f35e69e5b8e625e899d502b3761265723ff632aa0a85076394885"
    title: Input of the 2021 Gulf of Alaska pollock assessment
    originator: NOAA Alaska Fisheries Science Center; Alaska Department of Fish and Game
    licence: MIT
    period: 1970-2021
    address: https://github.com/afsc-assessments/GOApollock
