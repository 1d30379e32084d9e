include: [goa-predators.local.yaml]
sources:
  assessment: {path: ../shared/data/goa-assessment/pk24_12.txt}
