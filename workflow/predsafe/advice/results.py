"""The form in which advice and diagnostics are handed over for storing."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Results:
    """A record to store as JSON, and tables by name."""

    record: dict[str, Any]
    tables: dict[str, pd.DataFrame]


def stack(tables: list[pd.DataFrame], columns: str) -> pd.DataFrame:
    """Tables one below another with the named columns, which are there even with no rows."""
    filled = [table for table in tables if len(table)]
    joined = pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()
    return joined.reindex(columns=columns.split())
