include: [parts/goa-predators.local.yaml]

sources:
  assessment: {path: ../shared/data/goa-multispecies/upstream/GOA2018SS.rda}
