"""The chapter."""

from predsafe.config.base import Section


class ReportSettings(Section):
    """The chapter."""
