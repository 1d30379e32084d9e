"""Residuals, refit-based checks and simulation experiments."""
