"""The annual update."""

from predsafe.config.base import Section


class UpdateSettings(Section):
    """The annual update."""
