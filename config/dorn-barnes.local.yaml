# Reads the inputs from copies under ../shared/data, with no downloads.
include: [parts/goa-diet.local.yaml]

sources:
  assessment: {path: ../shared/data/goa-assessment/pk21_9.txt}
