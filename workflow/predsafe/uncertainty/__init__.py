"""The parametric bootstrap, the posterior and simulation experiments."""
