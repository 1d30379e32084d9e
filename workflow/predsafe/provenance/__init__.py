"""Manifests, lineage, verification and comparison of runs."""
