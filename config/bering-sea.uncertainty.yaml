# Give this after bering-sea.yaml to put MSM's posterior in the chapter: its suitabilities, its M2, and
# the chance that pollock falls below B20%.
uncertainty:
  mcmc: {variants: [msm], warmup: 200, draws: 1250, target_acceptance: 0.85}
