"""Pearson and one-step-ahead residuals, and their standard deviation (SDNR)."""

import numpy as np
import pandas as pd
from scipy import stats

from predsafe.advice.history import Floats
from predsafe.advice.results import Results, stack
from predsafe.advice.seeds import stream
from predsafe.diagnostics.layouts import COLUMNS
from predsafe.diagnostics.observations import (
    concentration,
    effective_size,
    is_composition,
    normalised,
    samples,
)
from predsafe.diagnostics.weights import mean_bins

#: Keeps a residual finite where the model expects nothing in a bin.
LEAST_PROPORTION = 1e-12
#: Each of these observations has its own F or state, so their SDNR is small by construction.
CLOSELY_FITTED = ("catch", "covariate")


def analyse_residuals(fitted: pd.DataFrame, seed: int, offset: float = 0.0) -> Results:
    """The residual tables of one fit, whose likelihood adds `offset` to every proportion."""
    layouts = COLUMNS["residuals"]
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in layouts}
    for component, rows in fitted.groupby("component", sort=False):
        table = _residuals(rows, offset, stream(seed, "residuals", str(component)))
        parts["residuals"].append(table)
        mixed = {key: None for key in ("species", "fleet") if rows[key].nunique() > 1}
        parts["sdnr"].append(table.head(1).assign(**mixed, **sdnr(table)))
        if is_composition(rows).all():
            parts["aggregated"].append(_aggregate(rows))
            parts["mean_bins"].append(mean_bins(rows))
    tables = {name: stack(parts[name], columns) for name, columns in layouts.items()}
    record = {
        "available": not fitted.empty,
        "reason": "The model has no likelihood." if fitted.empty else None,
        "outside_range": [r.component for r in tables["sdnr"].itertuples() if r.within is False],
    }
    return Results(record, tables)


def _residuals(rows: pd.DataFrame, offset: float, rng: np.random.Generator) -> pd.DataFrame:
    if is_composition(rows).all():
        as_fitted = rows.assign(**{key: rows[key] + offset for key in ("observed", "expected")})
        pearson, osa = pearson_residuals(as_fitted), one_step_ahead(as_fitted, rng)
    else:
        pearson = osa = standardised_residuals(rows)
    ranks = pd.Series(osa).rank(method="first")
    quantile = stats.norm.ppf((ranks - 0.5) / max(ranks.count(), 1))
    return rows.assign(pearson=pearson, osa=osa, normal_quantile=quantile)


def standardised_residuals(rows: pd.DataFrame) -> Floats:
    """(o - e) / sd, or (ln o - ln e - bias) / sd, for the rows of one component."""
    observed, expected, sd = (rows[key].to_numpy(float) for key in ("observed", "expected", "sd"))
    family = rows["family"].iloc[0]
    if family == "normal":
        return (observed - expected) / sd
    if family == "lognormal":
        return (np.log(observed / expected) - rows["log_bias"].fillna(0).to_numpy(float)) / sd
    raise ValueError(f"No residual is defined for the family '{family}'.")


def pearson_residuals(compositions: pd.DataFrame) -> Floats:
    """(o - p) / sqrt(p (1 - p) / n), with the effective n of a Dirichlet-multinomial."""
    p = normalised(compositions, "expected").clip(LEAST_PROPORTION, 1 - LEAST_PROPORTION)
    error = normalised(compositions, "observed") - p
    return error / np.sqrt(p * (1 - p) / effective_size(compositions))


def one_step_ahead(compositions: pd.DataFrame, rng: np.random.Generator) -> Floats:
    """Randomised quantile residuals, each bin given those before it (Trijoulet et al. 2023).

    The count in a bin is binomial out of the fish not yet counted, or beta-binomial under a
    Dirichlet-multinomial. If the model is right they are independent standard normals. The last
    bin follows from the others and gets NaN.
    """
    sample = samples(compositions).to_numpy()
    size = compositions["sample_size"].to_numpy(float)
    count = np.round(size * normalised(compositions, "observed"))
    p = normalised(compositions, "expected").clip(LEAST_PROPORTION)
    backwards = pd.DataFrame({"count": count, "p": p})[::-1]
    later = backwards.groupby(sample[::-1]).shift().groupby(sample[::-1]).cumsum()[::-1]
    free = later["p"].notna().to_numpy()
    x, rest = count[free], later["count"].to_numpy()[free]
    a, b, alpha = p[free], later["p"].to_numpy()[free], concentration(compositions)[free]
    if np.isinf(alpha).all():
        this, others = stats.binom(x + rest, a / (a + b)), stats.binom(x + rest, b / (a + b))
    else:
        this = stats.betabinom(x + rest, alpha * a, alpha * b)
        others = stats.betabinom(x + rest, alpha * b, alpha * a)
    # Each tail is summed on its own, since 1 - CDF loses the far upper one to rounding.
    mass, share = this.pmf(x), rng.random(len(x))
    below = (this.cdf(x - 1) + share * mass).clip(np.finfo(float).tiny, 1)
    above = (others.cdf(rest - 1) + (1 - share) * mass).clip(np.finfo(float).tiny, 1)
    residuals = np.full(len(compositions), np.nan)
    residuals[free] = np.where(below < above, stats.norm.ppf(below), stats.norm.isf(above))
    return residuals


def sdnr(residuals: pd.DataFrame) -> dict[str, float | bool | None]:
    """The SD of k residuals, and its 95% range sqrt(chi2(k - 1) / (k - 1)) if they are normal."""
    k, sd = residuals["osa"].count(), residuals["osa"].std()
    lower, upper = np.sqrt(stats.chi2.ppf([0.025, 0.975], k - 1) / max(k - 1, 1))
    judged = k > 1 and residuals["kind"].iloc[0] not in CLOSELY_FITTED
    return {
        "n": k,
        "mean": residuals["osa"].mean(),
        "sdnr": sd,
        "lower": lower,
        "upper": upper,
        "within": bool(lower <= sd <= upper) if judged else None,
        "pearson_sdnr": residuals["pearson"].std(),
    }


def _aggregate(compositions: pd.DataFrame) -> pd.DataFrame:
    """Observed and expected proportions over all years, weighted by sample size."""
    size = compositions["sample_size"].to_numpy(float)
    counts = compositions.assign(
        observed=size * normalised(compositions, "observed"),
        expected=size * normalised(compositions, "expected"),
    )
    keys = ["component", "kind", "species", "fleet", "sex", "bin"]
    totals = counts.groupby(keys, sort=False, dropna=False)[["observed", "expected"]].sum()
    table = (totals / totals.sum()).reset_index()
    order = pd.to_numeric(table["bin"], errors="coerce")
    return table.assign(order=order).sort_values(["sex", "order"], kind="stable")
