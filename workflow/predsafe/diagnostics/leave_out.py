"""Refits without each survey in turn."""

from predsafe.advice.results import Results
from predsafe.assessment import fitted
from predsafe.diagnostics.progress import with_progress
from predsafe.diagnostics.refits import RefitLog, Subject, not_run


def leave_out(subject: Subject) -> Results:
    """A survey's index and compositions go together. Fisheries stay, since their catch must."""
    rows = fitted(subject.model, subject.base.values)
    fisheries = set(rows.loc[rows["kind"] == "catch", "fleet"])
    sampled = rows.loc[rows["kind"].isin(["index", "ages", "lengths"]), "fleet"].unique()
    surveys = [fleet for fleet in sampled if fleet not in fisheries]
    if not surveys:
        return not_run("leave_out", "The model is fitted to no survey.")
    log, series = RefitLog(subject), []
    for survey in with_progress(surveys, f"Surveys left out of {subject.name}"):
        model = subject.model.without(survey)
        fit = log.run(f"without {survey}", model, left_out=survey)
        if fit.converged:
            series.append(subject.compare(model, fit).assign(left_out=survey))
            log.annotate(ssb_relative=subject.latest(series[-1]))
    changes = {row["left_out"]: row.get("ssb_relative") for row in log.rows}
    return log.results("leave_out", {"ssb_relative": changes}, leave_out=series)
