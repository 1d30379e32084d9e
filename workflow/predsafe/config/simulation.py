"""The simulated population."""

from predsafe.config.base import Section


class SimulationSettings(Section):
    """The simulated population."""
