"""MLMAK."""

from predsafe.config.base import Section


class MlmakSettings(Section):
    """MLMAK."""
