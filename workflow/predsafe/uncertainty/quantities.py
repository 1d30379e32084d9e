"""The quantities whose uncertainty is followed, at any set of parameter values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from predsafe.advice.fit_tables import FitTables
from predsafe.assessment import Fit, Model, fitted, state_tables
from predsafe.assessment.fleets import FISH_PER_THOUSAND
from predsafe.assessment.results import uncertain
from predsafe.inference import delta

#: `m` is M1 + M2, averaged over ages.
SERIES = ("ssb_t", "recruits", "m", "total_biomass_t")
SERIES_KEYS = ["species", "quantity", "year"]
#: The median and the 95% interval.
QUANTILES = {"median": 0.5, "lower": 0.025, "upper": 0.975}


def by_year(model: Model, rates: np.ndarray) -> np.ndarray:
    """[year, cell] from rates [step, cell], over the steps in which a cell holds fish."""
    engine = model.engine
    steps = rates.reshape(engine.axes.n_years, -1, engine.axes.n_cells)
    return np.sum(steps * engine.biology.present, axis=1)


def total_m2(report: Mapping[str, Any]) -> np.ndarray:
    """[step, cell] the M2 of all predators."""
    return sum(
        (np.sum(np.asarray(m2), axis=1) for m2 in report["m2"]), 0 * np.asarray(report["m1"])
    )


def series(model: Model, report: Mapping[str, Any]) -> np.ndarray:
    """The yearly quantities of a `Model.report`, in the order of `series_labels`."""
    member = model.engine.axes.membership
    m = by_year(model, np.asarray(report["m1"]) + total_m2(report)) @ member / member.sum(axis=0)
    recruits = np.asarray(report["recruits"]) * FISH_PER_THOUSAND
    return np.array([report["ssb"], recruits, m, report["biomass"]]).transpose(2, 0, 1).ravel()


def series_labels(model: Model) -> pd.DataFrame:
    axes = model.engine.axes
    labels = [list(axes.species_names), list(SERIES), list(axes.years)]
    return pd.MultiIndex.from_product(labels, names=SERIES_KEYS).to_frame(index=False)


def series_cvs(model: Model, fit: Fit) -> np.ndarray:
    """Delta-method CVs of `series`, which are also the standard errors of their logs."""
    assert fit.covariance is not None

    def at(values: np.ndarray) -> np.ndarray:
        return series(model, model.structure.report(values, model.data))

    slopes = delta.jacobian(at, fit.values, uncertain(model, fit))
    return ratio(delta.standard_errors(slopes, fit.covariance), at(fit.values))


def ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """NaN where `below` is 0."""
    above, below = np.broadcast_arrays(above, below)
    return np.divide(above, below, out=np.full(above.shape, np.nan), where=below != 0)


def spread(draws: np.ndarray) -> dict[str, np.ndarray]:
    """The quantiles of draws [draw, ...]."""
    return dict(zip(QUANTILES, np.quantile(draws, list(QUANTILES.values()), axis=0), strict=True))


def series_table(model: Model, fit: Fit, draws: np.ndarray) -> pd.DataFrame:
    """The fit's estimates beside the spread of draws [draw, quantity] of them."""
    return series_labels(model).assign(
        estimate=series(model, model.report(fit.values)),
        **spread(draws),
        cv=ratio(draws.std(axis=0, ddof=1), draws.mean(axis=0)),
    )


class AdviceInputs:
    """Turns parameter values of one model into the tables that the advice reads."""

    def __init__(self, model: Model, values: np.ndarray) -> None:
        engine = model.engine
        species = list(engine.axes.species_names)
        self._model, self._fitted = model, fitted(model, values)
        self._summary = {
            "converged": True,
            "objective": 0.0,
            "species": species,
            "spawning_time": dict(zip(species, engine.biology.spawning_time, strict=True)),
        }

    def __call__(self, values: np.ndarray) -> FitTables:
        tables = state_tables(self._model, values)
        return FitTables.of(self._summary, {**tables, "fitted": self._fitted})
