"""MSASA."""

from predsafe.config.base import Section


class MsasaSettings(Section):
    """MSASA."""
