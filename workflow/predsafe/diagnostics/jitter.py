"""Refits from perturbed starting values, to find out whether the optimum is the best one."""

from typing import Any

from predsafe.advice.results import Results
from predsafe.advice.seeds import stream
from predsafe.assessment import Fit, jittered
from predsafe.config.diagnostics import Jitter
from predsafe.diagnostics.progress import with_progress
from predsafe.diagnostics.refits import SAME_OBJECTIVE, RefitLog, Subject


def jitter(subject: Subject, settings: Jitter) -> Results:
    """Count the starts that return to the fit, stop at a worse optimum, or find a better one."""
    model, base, log = subject.model, subject.base, RefitLog(subject)
    for number in with_progress(range(1, settings.starts + 1), f"Jitter of {subject.name}"):
        start = jittered(model, base, stream(subject.seed, "jitter", number), settings.sd)
        fit = log.run(f"start {number}", model, start)
        log.annotate(start=number, delta=fit.objective - base.objective, outcome=outcome(fit, base))
        if fit.converged:
            log.annotate(ssb_relative=subject.latest(subject.compare(model, fit)))
    outcomes = [row["outcome"] for row in log.rows]
    gains = [-row["delta"] for row in log.rows if row["outcome"] == "better"]
    record: dict[str, Any] = {
        "sd": settings.sd,
        **{name: outcomes.count(name) for name in ("same", "worse", "better")},
        "best_improvement": max(gains, default=0.0),
        "warnings": [],
    }
    if gains:
        record["warnings"] = [
            f"{len(gains)} of {settings.starts} starts lower the objective, by up to "
            f"{max(gains):.3g}: the fit is not the best optimum. Change its starting values."
        ]
    return log.results("jitter", record)


def outcome(fit: Fit, base: Fit) -> str:
    """A lower objective counts as better even unconverged, since it disproves the base fit."""
    if fit.objective < base.objective - SAME_OBJECTIVE:
        return "better"
    if not fit.converged:
        return "failed"
    return "worse" if fit.objective > base.objective + SAME_OBJECTIVE else "same"
