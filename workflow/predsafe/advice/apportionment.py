"""The ABC by area and season, in whole tonnes that add up to it."""

import numpy as np
import pandas as pd

from predsafe.advice.history import Floats, Integers
from predsafe.config.advice import Apportionment


def whole_parts(total: int, shares: Floats) -> Integers:
    """Hamilton's method: round each part down, then give what is left to the largest remainders."""
    exact = total * shares / shares.sum()
    parts = np.floor(exact).astype(np.int64)
    parts[np.argsort(parts - exact, kind="stable")[: total - parts.sum()]] += 1
    return parts


def apportion(abc_t: float, settings: Apportionment) -> pd.DataFrame:
    """One row per deduction and per area and season. `share` is of the whole ABC."""
    cells = settings.cells()
    scale = (1 - sum(settings.deductions.values())) / sum(share for _, _, share in cells)
    table = pd.DataFrame(
        [(name, "", "deduction", share) for name, share in settings.deductions.items()]
        + [(area, season, "area", share * scale) for area, season, share in cells],
        columns=["area", "season", "kind", "share"],
    )
    return table.assign(abc_t=whole_parts(round(abc_t), table["share"].to_numpy(float)))
