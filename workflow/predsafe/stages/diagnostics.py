"""The diagnostics that refit the model."""

from predsafe.advice.fit_tables import main_species
from predsafe.assessment import load_fit, load_model
from predsafe.diagnostics.checks import run_check
from predsafe.diagnostics.refits import Subject, not_run
from predsafe.stages.job import Job
from predsafe.stages.results import store


def load_subject(job: Job) -> Subject:
    """The stored fit of the job's variant, ready to be refitted."""
    case, variant = job.case, job.wildcards["variant"]
    model = load_model(case, variant)
    species = main_species(list(model.engine.axes.species_names), case.advice)
    return Subject(
        variant, model, load_fit(model, job.inputs["summary"].parent), species, case.seed
    )


def check_fit(job: Job) -> None:
    """Make the checks that the rule names."""
    variant = job.wildcards["variant"]
    subject = None if job.case.variant(variant).predation.msvpa else load_subject(job)
    for name in job.params["checks"]:
        if subject is None:
            results = not_run(name, "An MSVPA has no likelihood to refit.")
        else:
            results = run_check(name, subject, job.case.diagnostics)
        store(results, job, f"{name} check of '{variant}'", f"{name}_record")
