"""Harvest advice."""

from predsafe.config.base import Section


class AdviceSettings(Section):
    """Harvest advice."""
