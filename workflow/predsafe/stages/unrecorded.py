"""Rerunning stale results when Snakemake's own records of them are gone.

Snakemake keeps each job's parameters under `.snakemake`. If that hidden folder was left behind in a
copy, or a record was cut short by a full disk, it goes by dates alone, and a changed setting would
leave the old result standing. The manifests hold the same fingerprint, so they take over.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from snakemake.persistence import PersistenceBase

from predsafe.provenance.hashing import manifest_path


def _is_stale(job: Any) -> bool:
    manifest = manifest_path(Path(job.output[0]))
    if not manifest.is_file():  # Put there by hand. The audit refuses it unless it is raw data.
        return False
    try:
        return bool(json.loads(manifest.read_bytes())["fingerprint"] != repr(job.params[0]))
    except (ValueError, KeyError, TypeError):
        return True


def fall_back_on_manifests() -> None:
    """Make Snakemake ask the manifests about every job that it has no record of."""
    recorded, code_changed = PersistenceBase.has_metadata, PersistenceBase.code_changed

    def changed(persistence: Any, job: Any, file: Any = None) -> Iterator[Any] | bool:
        if file is None and not recorded(persistence, job):
            return iter(job.output if _is_stale(job) else ())
        return code_changed(persistence, job, file)

    PersistenceBase.has_metadata = lambda persistence, job: True
    PersistenceBase.code_changed = changed
