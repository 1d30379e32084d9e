"""Rations, diet proportions, prey ages and the predation index."""
