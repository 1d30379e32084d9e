"""Make a fleet's data from the hauls of a stratified survey."""

from predsafe.errors import UserError
from predsafe.stages.job import Job
from predsafe.survey.stratified import estimate_survey
from predsafe.survey.stratified_fleet import fleet_tables
from predsafe.tables.store import read_table, write_table


def estimate_stratified_survey(job: Job) -> None:
    """Write the survey's estimates, and the same in the tidy stock format."""
    case = job.case
    assert case.survey is not None
    if missing := sorted({"hauls", "strata"} - set(job.inputs)):
        raise UserError(
            f"The `survey` section needs {' and '.join(missing)} under `sources`. "
            "Add the files there, or remove the section."
        )
    tables = {name: read_table(path) for name, path in job.inputs.items()}
    estimates = estimate_survey(tables, case.survey, case.year, case.seed, job.ledger)
    for name, table in (estimates | fleet_tables(estimates, case.survey, job.ledger)).items():
        write_table(table, job.outputs[name])
