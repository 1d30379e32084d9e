"""Settings of the predation terms, one module each."""
