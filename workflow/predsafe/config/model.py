"""The model."""

from predsafe.config.base import Section


class ModelSettings(Section):
    """The model."""
