"""Likelihood profiles by component."""

import difflib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import norm

from predsafe.advice.history import Floats
from predsafe.advice.results import Results
from predsafe.config.diagnostics import Profile
from predsafe.diagnostics.progress import with_progress
from predsafe.diagnostics.refits import SAME_OBJECTIVE, RefitLog, Subject, not_run
from predsafe.errors import UserError

#: Profiled when the configuration names none: it sets the scale of the population.
SCALE_PARAMETER = "mean_log_recruits"


def profiles(
    subject: Subject, parameters: pd.DataFrame, settings: Mapping[str, Profile] | None
) -> Results:
    """Refit with one parameter held at each value of a grid. `parameters` is the fit's table."""
    parameters = parameters.assign(index=parameters["index"].map(_label))
    if settings is None:
        settings = _default(parameters, subject.species)
    if not settings:
        return not_run("profiles", "No profile is configured (diagnostics.profiles).")
    chosen = {name: _find(name, profile, parameters) for name, profile in settings.items()}
    grids = {name: _grid(name, settings[name], row) for name, row in chosen.items()}
    log, records, tables = RefitLog(subject), {}, []
    for name, row in chosen.items():
        table = _profile(log, name, row, grids[name])
        records[name] = _record(table, row, subject.base.objective)
        tables.append(table.assign(profile=name, parameter=row["parameter"], index=row["index"]))
    log.rows.sort(key=lambda row: (list(chosen).index(row["profile"]), row["value"]))
    warnings = [
        f"The profile '{name}' has an objective below the fit's, which is not the best optimum."
        for name, record in records.items()
        if record["better_optimum"]
    ]
    return log.results("profiles", {"profiles": records, "warnings": warnings}, profiles=tables)


def _default(parameters: pd.DataFrame, species: str) -> dict[str, Profile]:
    for row in parameters[parameters["se"] > 0].to_dict("records"):
        if row["parameter"] == SCALE_PARAMETER and row["index"] in ("", species):
            return {SCALE_PARAMETER: Profile(parameter=SCALE_PARAMETER, index=row["index"] or None)}
    return {}


def _label(index: Any) -> str:
    return "" if pd.isna(index) else str(index)


def _find(name: str, profile: Profile, parameters: pd.DataFrame) -> pd.Series:
    """The parameter's row in the fit's table."""
    where = f"diagnostics.profiles.{name}"
    rows = parameters[parameters["parameter"] == profile.parameter]
    if rows.empty:
        near = difflib.get_close_matches(profile.parameter, parameters["parameter"].unique())
        raise UserError(
            f"{where}: the model has no parameter '{profile.parameter}'. "
            + (f"Did you mean {' or '.join(near)}?" if near else "See its parameters.csv.")
        )
    indices = rows["index"].tolist()
    if profile.index is not None:
        rows = rows[rows["index"] == str(profile.index)]
    if len(rows) != 1:
        listed = indices if len(indices) <= 8 else [*indices[:3], "...", indices[-1]]
        remedy = f"Set `index` to one of: {', '.join(listed)}." if any(indices) else "Drop `index`."
        raise UserError(f"{where} does not pick one value of {profile.parameter}. {remedy}")
    return rows.iloc[0]


def _grid(name: str, profile: Profile, row: pd.Series) -> Floats:
    if profile.values is not None:
        return np.unique(profile.values)
    if not row["se"] > 0:
        raise UserError(
            f"diagnostics.profiles.{name}: {profile.parameter} has no standard error from which "
            "to lay out a grid. Give `values`."
        )
    steps = np.arange(profile.points) * 2 / (profile.points - 1) - 1
    return row["value"] + profile.span_se * row["se"] * steps


def _profile(log: RefitLog, name: str, row: pd.Series, grid: Floats) -> pd.DataFrame:
    """Work outwards from the estimate, starting each refit from its converged neighbour."""
    subject, points = log.subject, []
    starts = {True: subject.base.values, False: subject.base.values}
    outwards = sorted(grid.tolist(), key=lambda value: abs(value - row["value"]))
    for value in with_progress(outwards, f"Profile {name} of {subject.name}"):
        side = bool(value > row["value"])
        model = subject.model.fix(row["parameter"], value, index=row["index"] or None)
        fit = log.run(f"{name} at {value:.4g}", model, starts[side], profile=name, value=value)
        if fit.converged:
            starts[side] = fit.values
            log.annotate(ssb_t=subject.latest(subject.compare(model, fit), "ssb_t"))
            parts = {"total": fit.objective, **fit.components}
            points += [(value, component, nll) for component, nll in parts.items()]
    table = pd.DataFrame(points, columns=["value", "component", "nll"])
    table = table.sort_values("value", kind="stable")
    return table.assign(delta=table["nll"] - table.groupby("component")["nll"].transform("min"))


def _record(table: pd.DataFrame, row: pd.Series, base_objective: float) -> dict[str, Any]:
    total = table[table["component"] == "total"]
    values = np.append(total["value"].to_numpy(float), row["value"])
    objectives = np.append(total["nll"].to_numpy(float), base_objective)
    lower, upper = profile_interval(values, objectives)
    return {
        "parameter": row["parameter"],
        "index": row["index"] or None,
        "estimate": row["value"],
        "se": row["se"],
        "lower": lower,
        "upper": upper,
        # A lower objective is no fault where the fit held the parameter fixed.
        "better_optimum": bool(
            row["status"] != "fixed" and objectives.min() < base_objective - SAME_OBJECTIVE
        ),
    }


def profile_interval(values: Floats, objectives: Floats) -> tuple[float | None, float | None]:
    """Where the objective first rises 1.92 above its least value: a 95% interval.

    The square root of the rise is interpolated, which is exact for a quadratic. A side on which
    the grid ends too soon gives None.
    """
    order = np.argsort(values)
    values, root = values[order], np.sqrt(2 * (objectives[order] - objectives.min()))
    best, level = int(root.argmin()), norm.ppf(0.975)

    def crossing(side: slice) -> float | None:
        beyond = np.flatnonzero(root[side] >= level)
        if not beyond.size:
            return None
        pair = slice(beyond[0] - 1, beyond[0] + 1)
        return float(np.interp(level, root[side][pair], values[side][pair]))

    return crossing(slice(best, None, -1)), crossing(slice(best, None))
