"""Whether each source's files are where the configuration says, before anything reads them."""

from pathlib import Path

from predsafe.config.case import Case
from predsafe.config.sources import Download
from predsafe.tables.download import altered_downloads
from predsafe.tables.limits import MAX_FILE_BYTES, SPLIT


def pending_downloads(case: Case) -> dict[Path, tuple[str, Download]]:
    """The files that are still to be fetched, each with the name of its source."""
    return {
        download.path: (name, download)
        for name, source in case.sources.items()
        for download in source.downloads(case.case, name)
        if not download.path.exists()
    }


def is_generated(case: Case, path: Path) -> bool:
    """Whether the workflow itself writes this file, so that it need not be there beforehand."""
    simulated = case.simulation is not None and path.is_relative_to(Path("raw_data", case.case))
    return simulated or path.is_relative_to(Path("processed", case.case))


def unusable_files(case: Case) -> dict[Path, str]:
    """What is wrong, and the remedy, for each file that is absent, too large or altered."""
    faults = altered_downloads(case.sources, case.case)
    for name, source in case.sources.items():
        files = source.files(case.case, name) if source.path else []
        if source.path and not files:
            faults[Path(source.path[0])] = f"holds no files. Add those of `sources.{name}`."
        for file in files:
            if not file.exists() and not is_generated(case, file):
                faults[file] = (
                    f"does not exist. Correct `sources.{name}.path`, which is relative to the "
                    "project folder."
                )
            elif file.exists() and file.stat().st_size > MAX_FILE_BYTES:
                faults[file] = f"is more than the limit of {MAX_FILE_BYTES / 1e6:,g} MB. {SPLIT}"
            elif {"{", "}"} & set(str(file)):
                faults[file] = "has a brace in its name, which Snakemake cannot follow. Rename it."
    return faults
