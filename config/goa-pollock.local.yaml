# Reads the inputs from copies under ../shared/data, with no downloads.
include: [parts/goa-diet.local.yaml, parts/goa-predators.local.yaml]

sources:
  assessment: {path: ../shared/data/goa-assessment/pk24_12.txt}
