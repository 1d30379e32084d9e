# Give this after aleutians.yaml to use the authors' own input file, which has all the diet data.

sources:
  assessment:
    path: null
    url: https://raw.githubusercontent.com/kellijohnson-NOAA/msamak/1be4fdaa90cd41c85f6b8167a484d81ffda4b366/DK/Mlmak.dat
    sha256: "3d0d2f1b846a5928e4401a8fe6218bffcd8c0bfe5e1477dcd52f59cd96557cd7"
    title: Input file of MLMAK, February 2007
    address: https://github.com/kellijohnson-NOAA/msamak

stock:
  format: mlmak
  species_names: {1: pollock, 2: mackerel, 3: cod}
  fleet_names:
    fishery1: pollock_fishery
    fishery2: mackerel_fishery
    fishery3: cod_trawl
    fishery4: cod_pot
    fishery5: cod_longline
    survey1: pollock_survey
    survey2: mackerel_survey
    survey3: cod_survey
