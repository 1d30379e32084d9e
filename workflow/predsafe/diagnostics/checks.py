"""The refit-based checks, by name."""

from collections.abc import Callable

from predsafe.advice.results import Results
from predsafe.config.diagnostics import DiagnosticsSettings
from predsafe.diagnostics.jitter import jitter
from predsafe.diagnostics.leave_out import leave_out
from predsafe.diagnostics.profiles import profiles
from predsafe.diagnostics.refits import Subject, not_run
from predsafe.diagnostics.retrospective import retrospective
from predsafe.diagnostics.reweighting import reweight
from predsafe.diagnostics.self_test import self_test

_CHECKS: dict[str, Callable[[Subject, DiagnosticsSettings], Results]] = {
    "retrospective": lambda subject, settings: retrospective(subject, settings.peels),
    "reweighting": lambda subject, settings: reweight(subject, settings.reweighting),
    "profiles": lambda subject, settings: profiles(subject, settings.profiles),
    "jitter": lambda subject, settings: jitter(subject, settings.jitter),
    "self_test": lambda subject, settings: self_test(subject, settings.self_test),
    "leave_out": lambda subject, settings: leave_out(subject, settings.leave_out),
}


def run_check(name: str, subject: Subject, settings: DiagnosticsSettings) -> Results:
    """One check. Only the jitter runs on an unconverged fit, since it may find the optimum."""
    if not subject.base.converged and name != "jitter":
        return not_run(name, " ".join(["The fit did not converge.", *subject.base.problems]))
    return _CHECKS[name](subject, settings)
