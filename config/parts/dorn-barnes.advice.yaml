# The averaging windows of the accepted 2024 assessment (afsc-assessments/GOApollock).
advice:
  summary_age: 3
  closure: 0.2 # pollock is prey of Steller sea lions
  recruitment_cv: sample # the harmonic mean would give a CV above 6, from failed year classes
  windows:
    recruitment: { since: 1978, end: -1 }
    selectivity: { start: -5, end: -1 }
    spawning_weight: { fleet: shelikof, latest: 5 }
    population_weight: { fleet: trawl, latest: 3 }
    fishery_weight: { start: 0 }
    recent_f: { start: -4 }
  # `specified` (past limits) and `apportionment` (area shares) come from the Council's record.
  # Until they are entered, the overfishing test and the table of areas are gaps in the chapter.
