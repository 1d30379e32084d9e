"""Coefficients of variation by each method, side by side."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from predsafe.advice.results import stack
from predsafe.uncertainty import layouts


def compare_cvs(timeseries: pd.DataFrame, spreads: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The CVs of a fit's standard errors, then those of each method's table of `series`."""

    def cv(name: str, error: str) -> pd.Series:
        return timeseries[error] / timeseries[name].replace(0, np.nan)

    asymptotic = {
        "ssb_t": cv("ssb_t", "ssb_se_t"),
        "recruits": timeseries["recruits_log_se"],
        "total_biomass_t": cv("total_biomass_t", "total_biomass_se_t"),
    }
    tables = [
        timeseries.assign(method="asymptotic", quantity=quantity, cv=values)
        for quantity, values in asymptotic.items()
    ]
    for method, table in spreads.items():
        tables.append(table[table["quantity"].isin(list(asymptotic))].assign(method=method))
    return stack([table.dropna(subset="cv") for table in tables], layouts.CV)
