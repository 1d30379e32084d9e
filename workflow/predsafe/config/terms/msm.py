"""MSM and MSVPA."""

from predsafe.config.base import Section


class MsmSettings(Section):
    """MSM and MSVPA."""
