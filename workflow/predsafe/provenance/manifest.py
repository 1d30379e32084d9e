"""Manifests: for each output, the inputs, settings, code and packages that made it.

The manifest of `models/x/summary.json` is `manifests/models/x/summary.json.manifest.json`. It holds
no clock time and no host name, so two runs on the same inputs give the same manifests.
"""

import json
import platform
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from predsafe.errors import UserError
from predsafe.provenance.hashing import MANIFESTS, PACKAGE, checksums, combined, manifest_path
from predsafe.tables.ledger import Ledger
from predsafe.tables.store import read_json, write_json, write_table

#: The libraries that can change a result. Those that a step has loaded are recorded.
_LIBRARIES = (
    *("blackjax", "jax", "jaxlib", "jinja2", "matplotlib", "numpy", "openpyxl"),
    *("pandas", "pyarrow", "pydantic", "scipy", "weasyprint", "ziamath"),
)


def find_manifest(file: str) -> dict[str, Any] | None:
    """The manifest of the step that wrote `file`, alone or in a folder; None for raw data."""
    path = Path(file)
    if path.is_absolute() or ".." in path.parts:
        return None
    for output in [path, *path.parents[:-1]]:
        if manifest_path(output).is_file():
            manifest = read_json(manifest_path(output))
            if any(entry["path"] == file for entry in manifest["outputs"]):
                return manifest
    return None


def write_manifests(
    step: Mapping[str, Any],
    inputs: Mapping[str, str],
    outputs: list[Path],
    code: dict[str, str],
    ledger: Ledger,
    sources: Mapping[str, Mapping[str, Any]],
) -> None:
    """Write the same manifest for each output of a step, and the rows of its ledger once.

    `inputs` and `code` map paths to checksums; `sources` maps raw files to their credits.
    """
    rows = _write_ledger(ledger, MANIFESTS / outputs[0].parent / f"{outputs[0].name}.ledger")
    manifest = {
        **step,
        "inputs": [
            entry | ({"source": sources[entry["path"]]} if entry["path"] in sources else {})
            for entry in _entries(inputs)
        ],
        "outputs": _entries(checksums(outputs)),
        "ledger": {**ledger.summary(), "files": rows},
        "code": {**code_version(), "sha256": combined(code), "files": code},
        "packages": package_versions(name for name in _LIBRARIES if name in sys.modules),
    }
    for output in outputs:
        write_json(manifest, manifest_path(output))


def _write_ledger(ledger: Ledger, folder: Path) -> list[dict[str, Any]]:
    """Store the dropped and the filled rows of each table, each row behind its reason."""
    shutil.rmtree(folder, ignore_errors=True)
    parts: dict[tuple[str, str], list[pd.DataFrame]] = {}
    for entry in ledger.entries:
        keyed = any(name and name not in entry.rows for name in entry.rows.index.names)
        rows = entry.rows.reset_index(drop=not keyed)
        rows = rows[sorted(rows, key=lambda column: column not in ("file", "row"))]
        why = {"ledger_reason": entry.reason, "ledger_column": entry.column}
        front = pd.DataFrame({key: text for key, text in why.items() if text}, index=rows.index)
        parts.setdefault((entry.table, entry.action), []).append(pd.concat([front, rows], axis=1))
    files = []
    for number, ((table, action), frames) in enumerate(parts.items(), start=1):
        file = folder / f"{number}-{slug(table)}-{action}.csv"
        write_table(pd.concat(frames, ignore_index=True), file)
        files.append({"table": table, "action": action, **_entries(checksums([file]))[0]})
    return files


def slug(text: str) -> str:
    """Text reduced to what is safe in a file name and a web address."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", text)[:80]


def refuse_edited(inputs: Mapping[str, str]) -> None:
    """Stop if a stored result is no longer what its step wrote. Raw data are the user's to edit."""
    written: dict[str, str] = {}
    for path, digest in inputs.items():
        if is_raw(path):
            continue
        if path not in written and (manifest := find_manifest(path)):
            written |= {entry["path"]: entry["sha256"] for entry in manifest["outputs"]}
        if written.get(path, digest) != digest:
            raise UserError(
                f"{path} has been changed since it was made. Results cannot be edited: change the "
                f"raw data or the settings instead. To make it again, delete {_output_of(path)} "
                "and run again."
            )


def is_raw(file: str) -> bool:
    """Whether a file lies where raw data are kept, even if a step downloaded or simulated it."""
    return file.startswith("raw_data/")


def manifests_of(files: Iterable[str]) -> list[str]:
    """The paths of the manifests that describe `files`."""
    return list(dict.fromkeys(manifest_path(Path(_output_of(file))).as_posix() for file in files))


def _output_of(file: str) -> str:
    """The file itself, or the folder that its step wrote as a whole."""
    outputs = [Path(file), *Path(file).parents[:-1]]
    return next(path for path in outputs if manifest_path(path).is_file()).as_posix()


def _entries(digests: Mapping[str, str]) -> list[dict[str, Any]]:
    return [
        {"path": path, "sha256": digest, "bytes": Path(path).stat().st_size}
        for path, digest in digests.items()
    ]


def package_versions(names: Iterable[str]) -> dict[str, str]:
    """The versions of Python and of the named libraries."""
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in names}}


def code_version() -> dict[str, str | None]:
    """The package's version, and its git commit where it runs from or was installed from git."""
    package = metadata.distribution("predsafe")
    origin = json.loads(package.read_text("direct_url.json") or "{}")
    commit = origin.get("vcs_info", {}).get("commit_id")
    checkout = PACKAGE.parents[1]
    if commit is None and (checkout / ".git").exists():
        try:
            command = ["git", "-C", str(checkout), "rev-parse", "HEAD"]
            commit = subprocess.run(command, capture_output=True, text=True).stdout.strip() or None
        except OSError:
            commit = None
    return {"version": package.version, "commit": commit}
