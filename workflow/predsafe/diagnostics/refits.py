"""What the refit-based checks share: the fit under test, and an account of every refit."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from predsafe.advice.results import Results, stack
from predsafe.assessment import Fit, Model, refit, timeseries
from predsafe.diagnostics.layouts import COLUMNS

#: The quantities that the checks follow, and their columns in a time series.
QUANTITIES = {"ssb": "ssb_t", "recruits": "recruits", "f": "f"}
#: Objectives closer than this are the same optimum.
SAME_OBJECTIVE = 1e-3


@dataclass(frozen=True)
class Subject:
    """A fitted variant. `species` is the one that a check's headline figures are for."""

    name: str
    model: Model
    base: Fit
    species: str
    seed: int

    @cached_property
    def series(self) -> pd.DataFrame:
        return timeseries(self.model, self.base.values).set_index(["species", "year"])

    @property
    def last_year(self) -> int:
        return int(self.series.index.get_level_values("year").max())

    def compare(self, model: Model, fit: Fit) -> pd.DataFrame:
        """A refit's time series, with each quantity's relative difference from the base fit's."""
        series = timeseries(model, fit.values)
        rows = self.series.index.get_indexer(pd.MultiIndex.from_frame(series[["species", "year"]]))
        columns = {key: series[key].to_numpy() for key in ("species", "year")}
        for quantity, column in QUANTITIES.items():
            now, base = series[column].to_numpy(float), self.series[column].to_numpy(float)[rows]
            ratio = np.divide(now, base, out=np.full(len(now), np.nan), where=base > 0)
            columns |= {column: now, f"{quantity}_relative": ratio - 1}
        return pd.DataFrame(columns)

    def latest(self, series: pd.DataFrame, column: str = "ssb_relative") -> float:
        """The main species' value in the last year of a series."""
        return float(series[column].to_numpy()[series["species"].to_numpy() == self.species][-1])


@dataclass
class RefitLog:
    """The refits of one check. None is dropped: a failure keeps its row and its cause."""

    subject: Subject
    hessian: bool = False  # also require that the data determine every parameter
    rows: list[dict[str, Any]] = field(default_factory=list)

    def run(self, label: str, model: Model, start: np.ndarray | None = None, **keys: Any) -> Fit:
        """Refit from `start`, or from the base fit. `keys` identify the refit in the table."""
        fit = refit(model, self.subject.base, start, self.hessian)
        self.rows.append(
            {
                **keys,
                "refit": label,
                "converged": fit.converged,
                "objective": fit.objective,
                "max_gradient": fit.max_gradient,
                "problem": " ".join(fit.problems),
            }
        )
        return fit

    def annotate(self, **columns: Any) -> None:
        """Add columns to the latest refit's row."""
        self.rows[-1].update(columns)

    def results(self, check: str, record: dict[str, Any], **tables: list[pd.DataFrame]) -> Results:
        """The check's record and tables, with the count and the table of its refits."""
        failures = [
            {"refit": row["refit"], "problem": row["problem"]}
            for row in self.rows
            if not row["converged"]
        ]
        counts = {"refits": len(self.rows), "failed": len(failures), "failures": failures}
        tables[f"{check}_fits"] = [pd.DataFrame(self.rows)]
        return Results(
            {
                "available": True,
                "reason": None,
                "species": self.subject.species,
                **counts,
                **record,
            },
            {name: stack(tables[name], columns) for name, columns in COLUMNS[check].items()},
        )


def not_run(check: str, reason: str) -> Results:
    """The results of a check that cannot be made: the reason, and tables with no rows."""
    record = {"available": False, "reason": reason, "refits": 0, "failed": 0, "failures": []}
    return Results(record, {name: stack([], columns) for name, columns in COLUMNS[check].items()})
