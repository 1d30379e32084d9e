"""Storing the results of an advice, diagnostics or uncertainty stage."""

import logging

from predsafe.advice.results import Results
from predsafe.stages.job import Job
from predsafe.tables.store import write_json, write_table


def store(results: Results, job: Job, subject: str, record_name: str = "record") -> None:
    """Write each table, then the record, and warn of whatever could not be made."""
    for name, table in results.tables.items():
        write_table(table, job.outputs[name])
    write_json(results.record, job.outputs[record_name])
    record, log = results.record, logging.getLogger("predsafe")
    if not record["available"]:
        log.warning("No %s. %s", subject, record["reason"])
    elif record.get("failed"):
        log.warning(
            "%d of %d refits failed in the %s.", record["failed"], record["refits"], subject
        )
    for remark in [*record.get("notes", []), *record.get("warnings", [])]:
        log.warning("In the %s: %s", subject, remark)
