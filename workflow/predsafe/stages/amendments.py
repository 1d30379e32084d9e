"""Where predsafe changes what Snakemake does. tests/workflow/test_reruns.py covers each."""

import inspect
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from snakemake.persistence import PersistenceBase
from snakemake.settings import types as snakemake_settings

from predsafe.provenance.hashing import manifest_path


def leave_config_files_unread() -> None:
    """Stop Snakemake from reading each --configfile itself, before the workflow does.

    It takes UTF-8 only, and meets any other encoding, or a mistyped name, with a traceback. The
    default profile calls this, since nothing else of a project is read early enough.
    """
    snakemake_settings.load_configfile = lambda path: {}


def record_fingerprints_afresh() -> None:
    """Make Snakemake record a finished job's fingerprint as it is then.

    It would reuse the one from when it planned the run, before earlier jobs had made the inputs.
    """
    PersistenceBase._params = inspect.unwrap(PersistenceBase._params)


def _is_stale(job: Any) -> bool:
    manifest = manifest_path(Path(job.output[0]))
    if not manifest.is_file():  # Put there by hand. The audit refuses it unless it is raw data.
        return False
    try:
        return bool(json.loads(manifest.read_bytes())["fingerprint"] != repr(job.params[0]))
    except (ValueError, KeyError, TypeError):
        return True


def fall_back_on_manifests() -> None:
    """Make Snakemake ask the manifests about every job that it has no record of.

    It keeps each job's parameters under `.snakemake`. If that hidden folder was left behind in a
    copy, or a record was cut short by a full disk, it would go by dates alone, and a changed
    setting would leave the old result standing.
    """
    recorded, code_changed = PersistenceBase.has_metadata, PersistenceBase.code_changed

    def changed(persistence: Any, job: Any, file: Any = None) -> Iterator[Any] | bool:
        if file is None and not recorded(persistence, job):
            return iter(job.output if _is_stale(job) else ())
        return code_changed(persistence, job, file)

    PersistenceBase.has_metadata = lambda persistence, job: True
    PersistenceBase.code_changed = changed
