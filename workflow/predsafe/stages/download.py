"""Fetch a pinned source."""

from predsafe.stages.job import Job
from predsafe.tables.download import fetch


def download_source(job: Job) -> None:
    """Download one file of a source."""
    name = job.wildcards["source"]
    for download in job.case.sources[name].downloads(job.case.case, name):
        if download.path == job.outputs["file"]:
            fetch(download, name)
            job.details.update({"url": download.url, download.algorithm: download.checksum})
