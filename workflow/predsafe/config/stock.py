"""How the stock's tables are assembled."""

from predsafe.config.base import Section


class StockSettings(Section):
    """How the stock's tables are assembled."""
