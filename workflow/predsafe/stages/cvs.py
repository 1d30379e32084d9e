"""The CVs of a variant by each method that was run. It needs no JAX."""

from predsafe.stages.job import Job
from predsafe.tables.store import read_table, write_table
from predsafe.uncertainty.cvs import compare_cvs


def tabulate_cvs(job: Job) -> None:
    tables = {name: read_table(path) for name, path in job.inputs.items()}
    write_table(compare_cvs(tables.pop("timeseries"), tables), job.outputs["cv"])
