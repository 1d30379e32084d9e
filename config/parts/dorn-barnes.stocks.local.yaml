sources:
  assessment: {path: ../shared/data/goa-assessment/pk21_9.txt}
