"""Composition weights, iterated until the fit agrees with them. The base fit keeps its own."""

from typing import Any

import pandas as pd

from predsafe.advice.results import Results
from predsafe.assessment import fitted
from predsafe.config.diagnostics import Reweighting
from predsafe.diagnostics.observations import is_composition
from predsafe.diagnostics.progress import with_progress
from predsafe.diagnostics.refits import RefitLog, Subject, not_run
from predsafe.diagnostics.weights import METHODS, why_unweighted


def reweight(subject: Subject, settings: Reweighting) -> Results:
    """Each method's multipliers of the sample sizes, and what they do to the estimates."""
    compositions = _compositions(fitted(subject.model, subject.base.values))
    if not compositions:
        return not_run("reweighting", "The model is fitted to no compositions.")
    log, methods, steps, series = RefitLog(subject), {}, [], []
    for method in settings.methods:
        reasons = {name: why_unweighted(method, rows) for name, rows in compositions.items()}
        weighted = {name: rows for name, rows in compositions.items() if reasons[name] is None}
        record, history, last = _iterate(log, method, weighted, settings)
        methods[method] = {**record, "skipped": {k: why for k, why in reasons.items() if why}}
        steps.append(history.assign(method=method))
        series.append(last.assign(method=method))
    if not any(len(history) for history in steps):
        reasons = dict.fromkeys(why for one in methods.values() for why in one["skipped"].values())
        return not_run("reweighting", " ".join(["No composition can be reweighted.", *reasons]))
    return log.results(
        "reweighting", {"methods": methods}, reweighting=steps, reweighting_series=series
    )


def _compositions(observations: pd.DataFrame) -> dict[str, pd.DataFrame]:
    by_component = observations[is_composition(observations)].groupby("component", sort=False)
    return {str(name): rows for name, rows in by_component}


def _iterate(
    log: RefitLog, method: str, compositions: dict[str, pd.DataFrame], settings: Reweighting
) -> tuple[dict[str, Any], pd.DataFrame, pd.DataFrame]:
    """The record, the weights at each iteration, and the series of the last converged fit."""
    subject = log.subject
    model, fit = subject.model, subject.base
    multipliers, history = dict.fromkeys(compositions, 1.0), []
    iterations = range(settings.max_iterations + 1)
    for iteration in with_progress(iterations, f"Reweighting of {subject.name} ({method})"):
        weights = {name: METHODS[method](compositions[name]) for name in multipliers}
        history += [(iteration, name, multipliers[name], weights[name]) for name in weights]
        settled = all(abs(weight - 1) <= settings.tolerance for weight in weights.values())
        if settled or iteration == settings.max_iterations:
            break
        wanted = {name: multipliers[name] * weights[name] for name in weights}
        tried = subject.model.reweight(wanted)
        label = f"{method}, iteration {iteration + 1}"
        attempt = log.run(label, tried, fit.values, method=method, iteration=iteration + 1)
        if not attempt.converged:
            break
        model, fit, multipliers = tried, attempt, wanted
        compositions = _compositions(fitted(model, fit.values))
    series = subject.compare(model, fit)
    record = {
        "iterations": iteration,
        "settled": settled,
        "multipliers": multipliers,
        "ssb_relative": subject.latest(series) if multipliers else None,
    }
    table = pd.DataFrame(history, columns=["iteration", "component", "multiplier", "weight"])
    return record, table, series if multipliers else series.iloc[:0]
