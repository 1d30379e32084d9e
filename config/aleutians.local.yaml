include: [aleutians.archive.yaml]

sources:
  assessment: {path: ../shared/data/aleutians/from-archive/Mlmak.dat}
