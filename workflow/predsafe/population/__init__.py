"""The age-structured engine: dynamics, selectivity, observations and likelihoods."""
