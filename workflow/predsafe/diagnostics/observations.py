"""The table of fitted observations, one row a number, as every diagnostic reads it."""

import numpy as np
import pandas as pd

from predsafe.advice.history import Floats

COMPOSITION_FAMILIES = ("multinomial", "dirichlet_multinomial")
#: Together these name one observation, or one whole composition.
SAMPLE = ["component", "year", "row"]


def is_composition(fitted: pd.DataFrame) -> pd.Series:
    return fitted["family"].isin(COMPOSITION_FAMILIES)


def samples(fitted: pd.DataFrame) -> pd.Series:
    """A number for each row that is shared by the bins of one composition."""
    return fitted.groupby(SAMPLE, sort=False, dropna=False).ngroup()


def normalised(compositions: pd.DataFrame, column: str) -> Floats:
    """A column of proportions, scaled to sum to 1 in each composition."""
    totals = compositions[column].groupby(samples(compositions)).transform("sum")
    return (compositions[column] / totals).to_numpy(float)


def concentration(compositions: pd.DataFrame) -> Floats:
    """The sum of a Dirichlet-multinomial's alphas, theta n. It is infinite for a multinomial."""
    total = compositions["theta"].to_numpy(float) * compositions["sample_size"].to_numpy(float)
    return np.where(compositions["family"] == "dirichlet_multinomial", total, np.inf)


def effective_size(compositions: pd.DataFrame) -> Floats:
    """The multinomial sample size with the same variance: n (1 + a) / (n + a), a being theta n."""
    n, inverse = compositions["sample_size"].to_numpy(float), 1 / concentration(compositions)
    return n * (1 + inverse) / (1 + n * inverse)


def has_ordered_bins(compositions: pd.DataFrame) -> pd.Series:
    """Which rows are of ages or lengths, whose mean is meaningful, unlike that of prey species."""
    numeric = pd.to_numeric(compositions["bin"], errors="coerce").notna()
    return numeric & compositions["kind"].astype(str).str.endswith(("ages", "lengths"))
