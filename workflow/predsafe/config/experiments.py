"""A simulation experiment."""

from predsafe.config.base import Section


class ExperimentSettings(Section):
    """A simulation experiment."""
