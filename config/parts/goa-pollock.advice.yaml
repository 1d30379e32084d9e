# Averaging windows as in the accepted 2024 assessment (afsc-assessments/GOApollock).
advice:
  summary_age: 3
  closure: 0.2 # pollock is prey of Steller sea lions
  windows:
    recruitment: { since: 1978, end: -1 }
    selectivity: { start: -5, end: -1 }
    spawning_weight: { fleet: shelikof, latest: 5 }
    population_weight: { fleet: trawl, latest: 3 }
    fishery_weight: { start: 0 }
    recent_f: { start: -4 }
  # From Table 1 of the proposed 2025 and 2026 harvest specifications (Federal Register document
  # 2024-27896), which preceded this assessment. The overfishing test also needs 2023's `ofl_t`,
  # and is a gap in the chapter until that is entered from the Council's record.
  specified:
    2025: { ofl_t: 182891, abc_t: 157687, tac_t: 153745 }
  apportionment:
    source: >-
      The shares are those of the proposed 2025 harvest specifications (Federal Register document
      2024-27896). They have not been updated with this year's surveys.
    deductions: { Prince William Sound: 0.025 }
    shares: { 610: 0.209073, 620: 0.488985, 630: 0.272015, 640: 0.029926 }

diagnostics:
  profiles:
    trawl_catchability: { parameter: trawl_log_q }
