"""Predators as fisheries."""

from predsafe.config.base import Section


class HollowedSettings(Section):
    """Predators as fisheries."""
