"""Simulate a case's raw tables from a known population."""

from predsafe.simulate.raw import write_raw
from predsafe.stages.job import Job


def simulate_raw_data(job: Job) -> None:
    """Write the raw tables and the truth beside the README that says they are simulated."""
    case = job.case
    assert case.simulation is not None
    write_raw(case.simulation, case.year, case.seed, job.outputs["readme"].parent)
    job.ledger.note("These tables are simulated. The stock and its predators do not exist.")
