"""Whether the model forecasts an index better than its previous value does."""

import numpy as np
import pandas as pd

SERIES = ["component", "species", "fleet"]


def with_naive_forecasts(indices: pd.DataFrame) -> pd.DataFrame:
    """The observations that have one in an earlier year, with that one as `naive`."""
    latest = indices.groupby([*SERIES, "year"], dropna=False)["observed"].last().reset_index()
    earlier = latest.groupby(SERIES, dropna=False)[["year", "observed"]].shift()
    naive = latest[[*SERIES, "year"]].assign(naive_year=earlier["year"], naive=earlier["observed"])
    table = indices.merge(naive.dropna(subset="naive"), on=[*SERIES, "year"])
    return table.astype({"year": int, "naive_year": int})


def hindcast_skill(hindcast: pd.DataFrame) -> pd.DataFrame:
    """Mean absolute scaled error: mean |ln(predicted / observed)| / mean |ln(naive / observed)|.

    Below 1, the model does better than assuming no change.
    """
    if hindcast.empty:
        return pd.DataFrame(columns=[*SERIES, "mase"])
    errors = hindcast.assign(
        mae=np.abs(np.log(hindcast["predicted"] / hindcast["observed"])),
        naive_mae=np.abs(np.log(hindcast["naive"] / hindcast["observed"])),
    ).groupby(SERIES, sort=False, dropna=False)
    skill = errors[["mae", "naive_mae"]].mean().assign(n=errors.size()).reset_index()
    return skill.assign(mase=skill["mae"] / skill["naive_mae"])
