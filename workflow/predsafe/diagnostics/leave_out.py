"""Refits without each survey in turn."""

from predsafe.advice.results import Results
from predsafe.diagnostics.progress import with_progress
from predsafe.diagnostics.refits import RefitLog, Subject, not_run
from predsafe.errors import UserError


def leave_out(subject: Subject, chosen: list[str] | None = None) -> Results:
    """A survey's index and compositions go together. Fisheries stay, since their catch must."""
    fitted_to = subject.model.components
    surveys = [
        fleet.name
        for fleet in subject.model.structure.fleets
        if fleet.kind != "fishery"
        and any(f"{fleet.name}_{kind}" in fitted_to for kind in ("index", "ages", "lengths"))
    ]
    if unknown := [name for name in chosen or [] if name not in surveys]:
        raise UserError(
            f"diagnostics.leave_out names '{unknown[0]}', which is not a survey of "
            f"'{subject.name}'. Choose among: {', '.join(surveys) or 'none'}."
        )
    surveys = [name for name in surveys if chosen is None or name in chosen]
    if not surveys:
        return not_run("leave_out", "The model is fitted to no survey.")
    # Without a survey, the scale of the stock may be undetermined. Only the Hessian shows that.
    log, series = RefitLog(subject, hessian=True), []
    for survey in with_progress(surveys, f"Surveys left out of {subject.name}"):
        model = subject.model.without(survey)
        fit = log.run(f"without {survey}", model, left_out=survey)
        if fit.converged:
            series.append(subject.compare(model, fit).assign(left_out=survey))
            log.annotate(ssb_relative=subject.latest(series[-1]))
    changes = {row["left_out"]: row.get("ssb_relative") for row in log.rows}
    return log.results("leave_out", {"ssb_relative": changes}, leave_out=series)
