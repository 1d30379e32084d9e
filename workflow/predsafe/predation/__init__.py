"""Predation terms, one module each."""
