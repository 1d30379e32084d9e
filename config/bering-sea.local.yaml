sources:
  assessment: {path: ../shared/data/ebs/upstream/BS2017MS.rda}
  single_species: {path: ../shared/data/ebs/upstream/BS2017SS.rda}
