"""The workflow's side of a job: what decides that it must run, and starting its process.

Snakemake imports this module on every run, so it imports nothing heavy.
"""

import errno
import hashlib
import json
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from predsafe.config.case import Case
from predsafe.provenance.hashing import checksums, code_checksums, combined

#: How a worker's lines to the workflow start.
NOTICE, FAILURE, FINISHED = "notice ", "failure ", "finished "

_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class JobFailed(Exception):
    """A job ended without its outputs. The message is fit to show to the user."""


@dataclass(frozen=True)
class Request:
    """All that a job's process needs to know."""

    rule: str
    stage: str
    case: Case
    keys: list[str]
    fingerprint: str
    code: dict[str, str]
    inputs: dict[str, str | list[str]]
    outputs: dict[str, str | list[str]]
    folders: list[str]
    wildcards: dict[str, str]
    params: dict[str, Any]
    threads: int
    log: str


def setting(case: Case, key: str, wildcards: Mapping[str, str]) -> Any:
    """The value at a dotted key, or None. Variants come resolved, with `model` laid under them."""
    if key == "variant":
        return case.variant(wildcards["variant"])
    first, *rest = key.split(".")
    value = getattr(case, first)
    if first == "variants":
        value = {name: case.variant(name) for name in case.variants if rest[:1] in ([], [name])}
    for part in rest:
        if value is not None:
            value = value.get(part) if isinstance(value, Mapping) else getattr(value, part)
    return value


def settings(case: Case, keys: list[str], wildcards: Mapping[str, str]) -> dict[str, Any]:
    """The settings that a rule declares, as plain JSON values."""
    return {key: to_jsonable_python(setting(case, key, wildcards)) for key in keys}


class Fingerprint(dict[str, Any]):
    """The rule parameter whose change reruns a job: hashes of its settings, code and inputs.

    Snakemake alone misses an edited module, and an input replaced by a file with an older date.
    It compares and records the `repr`, so the inputs are hashed there: when the parameter is made,
    they may not exist yet.
    """

    def __repr__(self) -> str:
        inputs = combined(checksums(map(Path, self["inputs"])))[:16]
        return f"{self['stage']}(settings {self['settings']}, code {self['code']}, inputs {inputs})"


def fingerprint(case: Case, stage: str, *keys: str) -> Callable[..., Fingerprint]:
    """The first parameter of a rule that runs `stages.<stage>` and reads the settings `keys`."""

    # Snakemake does not track a parameter whose function names `input` as an argument.
    def parameter(wildcards: Any, **job: Any) -> Fingerprint:
        named = dict(wildcards.items())
        filled = [key.format(**named) for key in keys]
        values = json.dumps(settings(case, filled, named))
        return Fingerprint(
            stage=stage,
            keys=filled,
            settings=hashlib.sha256(values.encode()).hexdigest()[:16],
            code=combined(_code(case, stage, filled, named))[:16],
            inputs=[str(path) for path in job["input"]],
        )

    return parameter


def _code(case: Case, stage: str, keys: list[str], wildcards: dict[str, str]) -> dict[str, str]:
    values = [setting(case, key, wildcards) for key in keys]
    sections = [type(value).__module__ for value in values if isinstance(value, BaseModel)]
    module = "predsafe.stages." + stage.rpartition(".")[0]
    return code_checksums([module, *sections])


def request_for(case: Case, rule: Mapping[str, Any], patterns: Iterable[Any]) -> Request:
    """Describe a job, given the local names of its rule's `run` block and its output patterns."""
    declared = rule["params"][0]
    wildcards = dict(rule["wildcards"].items())
    return Request(
        rule=str(rule["rule"]),
        stage=declared["stage"],
        case=case,
        keys=declared["keys"],
        fingerprint=repr(declared),
        code=_code(case, declared["stage"], declared["keys"], wildcards),
        inputs=_named_paths(rule["input"]),
        outputs=_named_paths(rule["output"]),
        folders=[
            str(path)
            for path, pattern in zip(rule["output"], patterns, strict=True)
            if pattern.is_directory
        ],
        wildcards=wildcards,
        params=dict(rule["params"].items()),
        threads=rule["threads"],
        log=str(rule["log"][0]),
    )


def _named_paths(files: Any) -> dict[str, str | list[str]]:
    # Snakemake's paths are subclasses of str that drag the whole workflow along when pickled.
    named: dict[str, str | list[str]] = {
        name: Path(value).as_posix()
        if isinstance(value, str)
        else [Path(path).as_posix() for path in value]
        for name, value in files.items()
    }
    listed = {
        path for value in named.values() for path in ([value] if isinstance(value, str) else value)
    }
    if unnamed := [path for file in files if (path := Path(file).as_posix()) not in listed]:
        named["unnamed"] = unnamed
    return named


def project_path(path: Path) -> str:
    """A path as manifests give it: relative if it lies in the project folder, and with slashes."""
    full = Path(os.path.abspath(path))
    return (full.relative_to(Path.cwd()) if full.is_relative_to(Path.cwd()) else full).as_posix()


def environment() -> dict[str, str]:
    """The environment of a job: one BLAS thread, UTF-8, and JAX's cache inside the project."""
    defaults = {
        "JAX_COMPILATION_CACHE_DIR": str(Path(".jax_cache").absolute()),
        "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0",
        "MPLBACKEND": "Agg",
    }
    fixed = dict.fromkeys(_BLAS_THREADS, "1") | {"PYTHONUTF8": "1", "PYTHONHASHSEED": "0"}
    return {**defaults, **os.environ, **fixed}


def is_disk_full(error: BaseException | None) -> bool:
    """Whether an exception, or one that it was raised from, is for lack of room."""
    while error is not None:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
            return True
        error = error.__cause__ or error.__context__
    return False


_idle_workers: "SimpleQueue[subprocess.Popen[bytes]]" = SimpleQueue()


def _worker() -> "subprocess.Popen[bytes]":
    with suppress(Empty):
        while True:
            if (idle := _idle_workers.get_nowait()).poll() is None:
                return idle
    command = [sys.executable, "-P", "-m", "predsafe.stages.worker"]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment())


def launch(request: Request, show: Callable[[str], None]) -> None:
    """Run a job in a process of its own, passing its warnings and progress to `show`.

    The request travels through a pipe, so no shell sees any name. The pipe stays open while the
    job runs: when it closes, the job knows that the workflow was killed, and stops.
    """
    worker, failure = _worker(), None
    assert worker.stdin is not None and worker.stdout is not None
    with suppress(BrokenPipeError):  # A worker that could not start is reported below.
        pickle.dump(request, worker.stdin)
        worker.stdin.flush()
    for raw in worker.stdout:
        line = raw.decode(errors="replace")
        if line.startswith(FAILURE):
            failure = json.loads(line.removeprefix(FAILURE))
        elif line.startswith(NOTICE):
            show(json.loads(line.removeprefix(NOTICE)))
        elif line.startswith(FINISHED):
            status = int(line.removeprefix(FINISHED))
            _idle_workers.put(worker)
            break
    else:
        status = worker.wait()
    if status != 0:
        raise JobFailed(
            failure
            or f"The step {request.rule} was stopped (exit status {status}), perhaps for lack of "
            f"memory. See {request.log}, then run again: finished steps are kept."
        )
