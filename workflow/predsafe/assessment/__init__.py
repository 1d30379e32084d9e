"""A stock's tables and a variant's settings, joined into a model and fitted."""
