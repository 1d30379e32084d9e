"""An input file."""

from predsafe.config.base import Section


class Source(Section):
    """An input file."""
