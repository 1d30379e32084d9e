# Printed names for the chapters on Gulf of Alaska pollock, as they stand inside a sentence.
report:
  stock_name: Gulf of Alaska pollock
  labels:
    shelikof: Shelikof Strait survey
    trawl: bottom trawl survey
    adfg: ADF&G trawl survey
    summer: summer acoustic survey
    age1: age-1 acoustic survey
    age2: age-2 acoustic survey
    spawn_timing: the timing of spawning
    arrowtooth: arrowtooth flounder
    halibut: Pacific halibut
    sea_lion: Steller sea lion
