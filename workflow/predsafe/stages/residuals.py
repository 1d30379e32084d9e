"""The one diagnostic that needs no refit, and so no JAX."""

from predsafe.diagnostics.residuals import analyse_residuals
from predsafe.stages.job import Job
from predsafe.stages.results import store
from predsafe.tables.store import read_table


def compute_residuals(job: Job) -> None:
    variant = job.wildcards["variant"]
    offset = job.case.variant(variant).likelihood.composition_offset
    results = analyse_residuals(read_table(job.inputs["fitted"]), job.case.seed, offset)
    store(results, job, f"residuals of '{variant}'")
