"""The predation index."""

from predsafe.config.base import Section


class PredationIndexSettings(Section):
    """The predation index."""
