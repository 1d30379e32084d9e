"""Bootstrap and MCMC."""

from predsafe.config.base import Section


class UncertaintySettings(Section):
    """Bootstrap and MCMC."""
