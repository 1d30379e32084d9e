"""Simulated raw tables from a known population."""
