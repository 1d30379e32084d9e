# An overlay for goa-multispecies: the diets and rations of its three species come from raw
# stomachs and specimens, in place of the ready-made tables. Halibut and sea lions keep theirs.
#   snakemake --cores 2 --configfile config/goa-multispecies.yaml config/goa-multispecies.stomachs.yaml
include: [parts/goa-diet.yaml]

stock:
  from_stomachs: [diet, rations]

predation_index:
  multispecies:
    average: stomachs # Pooled by `mass`, pollock would be several times the ready-made share.
    # The foraging rates are those listed in the archive of Dorn & Barnes (2022).
    species:
      pollock:
        predator: WEP
        first_age: 1
        plus_age: 10
        length_edges_cm: [0, 10, 20, 30, 40, 50, 60, 80]
        foraging_rate: {values: [0.49, 0.56], from_cm: [40]}
      arrowtooth:
        predator: ATF
        first_age: 1
        plus_age: 21
        sexes: 2
        length_edges_cm: [0, 10, 20, 30, 40, 50, 60, 70, 90]
        foraging_rate: {values: [0.79, 1.07], from_cm: [40]}
      cod:
        predator: PC
        first_age: 1
        plus_age: 12
        length_edges_cm: [0, 10, 20, 30, 40, 50, 60, 70, 80, 110]
        foraging_rate: {values: [0.41, 0.47], from_cm: [55]}
