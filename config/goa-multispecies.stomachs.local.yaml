# goa-multispecies.stomachs.yaml, with local copies of the diet and survey tables.
include: [goa-multispecies.stomachs.yaml, parts/goa-diet.local.yaml]
