"""From a source's raw files to its clean table."""

import logging

from predsafe.stages.job import Job
from predsafe.tables.clean import gather_source
from predsafe.tables.problems import Problems
from predsafe.tables.store import read_table, write_table


def clean_table(job: Job) -> None:
    """Store the clean table of the source that the output is named after."""
    output = job.outputs["table"]
    hauls = read_table(job.inputs["hauls"]) if "hauls" in job.inputs else None
    problems = Problems()
    table = gather_source(job.case.sources, job.case.case, output.stem, problems, job.ledger, hauls)
    problems.raise_if_any()
    assert table is not None, "a table that cannot be read has a problem"
    for warning in problems:
        job.ledger.note(str(warning))
        logging.getLogger("predsafe").warning("%s", warning)
    write_table(table, output)
