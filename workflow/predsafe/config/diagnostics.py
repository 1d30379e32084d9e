"""Diagnostics."""

from predsafe.config.base import Section


class DiagnosticsSettings(Section):
    """Diagnostics."""
