"""The configuration of a case, one module per section."""
