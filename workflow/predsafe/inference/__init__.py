"""Optimiser, Laplace approximation, delta method and MCMC. Knows no fish."""
