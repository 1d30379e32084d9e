"""Fitting one variant."""

import logging

from predsafe.assessment import fit, load_model, save_fit, start_from
from predsafe.stages.job import Job
from predsafe.tables.store import read_json, read_table


def fit_model(job: Job) -> None:
    """Fit a variant and store it, whether or not it converged."""
    variant, folder = job.wildcards["variant"], job.outputs["summary"].parent
    model = load_model(job.case, variant, ledger=job.ledger)
    start = start_from(model, read_table(job.inputs["start"])) if "start" in job.inputs else None
    save_fit(model, fit(model, start), folder)
    stored, log = read_json(job.outputs["summary"]), logging.getLogger("predsafe")
    if stored["problems"]:
        log.warning("%s did not converge. %s", variant, " ".join(stored["problems"]))
    for warning in stored["warnings"]:
        log.warning("%s: %s", variant, warning)
