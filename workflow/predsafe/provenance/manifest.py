"""Manifests: for each output, the inputs, settings, code and packages that made it.

The manifest of `models/x/summary.json` is `manifests/models/x/summary.json.manifest.json`. It holds
no clock time and no host name, so two runs on the same inputs give the same manifests.
"""

import json
import platform
import subprocess
import sys
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from predsafe.provenance.hashing import PACKAGE, checksums, combined
from predsafe.tables.ledger import Ledger
from predsafe.tables.store import read_json, write_json, write_table

MANIFESTS = Path("manifests")

#: The libraries that can change a result. Those that a step has loaded are recorded.
_LIBRARIES = (
    *("blackjax", "jax", "jaxlib", "jinja2", "matplotlib", "numpy", "openpyxl"),
    *("pandas", "pyarrow", "pydantic", "scipy", "weasyprint", "ziamath"),
)


def manifest_path(output: Path) -> Path:
    """Where the manifest of an output lies, relative to the project folder."""
    return MANIFESTS / output.parent / f"{output.name}.manifest.json"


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
    rows = None
    if ledger.entries:
        file = MANIFESTS / outputs[0].parent / f"{outputs[0].name}.ledger.parquet"
        write_table(ledger.rows(), file)
        (rows,) = _entries(checksums([file]))
    manifest = {
        **step,
        "inputs": [
            entry | ({"source": sources[entry["path"]]} if entry["path"] in sources else {})
            for entry in _entries(inputs)
        ],
        "outputs": _entries(checksums(outputs)),
        "ledger": {**ledger.summary(), "rows": rows},
        "code": {**code_version(), "sha256": combined(code), "files": code},
        "packages": package_versions(name for name in _LIBRARIES if name in sys.modules),
    }
    for output in outputs:
        write_json(manifest, manifest_path(output))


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
