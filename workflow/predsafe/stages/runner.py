"""Running one stage, with a log, a ledger and a manifest."""

import importlib
import json
import logging
import os
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, TextIO

from predsafe.config.case import Case
from predsafe.errors import UserError
from predsafe.provenance.hashing import checksums, manifest_path
from predsafe.provenance.manifest import refuse_edited, write_manifests
from predsafe.provenance.sources import describe_sources
from predsafe.stages.job import Job
from predsafe.stages.launch import FAILURE, NOTICE, Request, is_disk_full, settings

logger = logging.getLogger("predsafe")


class _WatchedCase(Case):
    """A case that notes which of its top-level keys are read."""

    keys_read: ClassVar[set[str]] = set()

    def __getattribute__(self, name: str) -> Any:
        if name in Case.model_fields:
            _WatchedCase.keys_read.add(name)
        return super().__getattribute__(name)


class _Terminal(logging.Handler):
    """Passes warnings and progress on to the workflow, which shows them."""

    def __init__(self, channel: TextIO) -> None:
        super().__init__()
        self.channel = channel
        self.warnings: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self.warnings.append(record.getMessage())
        if record.levelno >= logging.WARNING or record.name == "predsafe.progress":
            print(NOTICE + json.dumps(record.getMessage()), file=self.channel, flush=True)


def run(request: Request, warnings: list[str]) -> None:
    """Call the stage, then record what it read and wrote, and the `warnings` given meanwhile."""
    job = _job(request)
    outputs = [path for paths in job.output_lists.values() for path in paths]
    for path in outputs:
        manifest_path(path).unlink(missing_ok=True)
    for folder in request.folders:
        Path(folder).mkdir(parents=True, exist_ok=True)
    inputs = checksums(path for paths in job.input_lists.values() for path in paths)
    refuse_edited(inputs)
    module, _, function = request.stage.rpartition(".")
    getattr(importlib.import_module(f"predsafe.stages.{module}"), function)(job)
    _refuse_changed(inputs)
    _warn_of_undeclared_keys(request)
    step = {
        "rule": request.rule,
        "stage": request.stage,
        "wildcards": request.wildcards,
        "case": request.case.case,
        "seed": request.case.seed if "seed" in request.keys else None,
        "settings": settings(request.case, request.keys, request.wildcards),
        "fingerprint": request.fingerprint,
        "parameters": request.params,
        "details": job.details,
        "warnings": warnings,
    }
    write_manifests(step, inputs, outputs, request.code, job.ledger, describe_sources(request.case))


def _job(request: Request) -> Job:
    def single(files: dict[str, str | list[str]]) -> dict[str, Path]:
        return {name: Path(value) for name, value in files.items() if isinstance(value, str)}

    def listed(files: dict[str, str | list[str]]) -> dict[str, list[Path]]:
        return {
            name: [Path(path) for path in ([value] if isinstance(value, str) else value)]
            for name, value in files.items()
        }

    case = _WatchedCase.model_construct(request.case.model_fields_set, **dict(request.case))
    _WatchedCase.keys_read.clear()
    return Job(
        case=case,
        inputs=single(request.inputs),
        outputs=single(request.outputs),
        input_lists=listed(request.inputs),
        output_lists=listed(request.outputs),
        wildcards=request.wildcards,
        params=request.params,
        threads=request.threads,
    )


def _refuse_changed(inputs: dict[str, str]) -> None:
    now = checksums(map(Path, inputs))
    if changed := [path for path, digest in inputs.items() if now.get(path) != digest]:
        raise UserError(f"{', '.join(changed)} changed while being read. Run again.")


def _warn_of_undeclared_keys(request: Request) -> None:
    declared = {"case", *(key.partition(".")[0] for key in request.keys)}
    if declared & {"variant", "variants"}:
        # A model asks only whether there is a predation index, and that shows in its inputs.
        declared |= {"year", "model", "variants", "predation_index"}
    if undeclared := sorted(_WatchedCase.keys_read - declared):
        logger.warning(
            "The rule %s reads settings that it does not declare (%s): changing them will not "
            "rerun it.",
            request.rule,
            ", ".join(undeclared),
        )


def explain(error: BaseException, request: Request) -> str:
    """What to tell the user about an exception from a stage."""
    if isinstance(error, UserError):
        return str(error)
    if is_disk_full(error):
        return (
            f"The disk is full: {request.rule} could not write its results. "
            "Free some space and run again; finished steps are kept."
        )
    if isinstance(error, PermissionError):
        return (
            f"{error.filename} cannot be opened. Close any program that has it open, "
            "check its permissions, and run again."
        )
    if isinstance(error, MemoryError):
        return f"{request.rule} ran out of memory. Run again with fewer --cores."
    return (
        f"{request.rule} failed unexpectedly ({type(error).__name__}: {error}). "
        f"The traceback is in {request.log}."
    )


def _start_log(path: Path, terminal: _Terminal) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as log:
        os.dup2(log.fileno(), sys.stdout.fileno())
        os.dup2(log.fileno(), sys.stderr.fileno())
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.captureWarnings(True)
    logger.setLevel(logging.INFO)
    logger.addHandler(terminal)


def carry_out(request: Request, channel: TextIO) -> int:
    """Run a job in this process, reporting to the workflow on `channel`. Returns its status."""
    try:
        terminal = _Terminal(channel)
        _start_log(Path(request.log), terminal)
        started = time.monotonic()
        logger.info("Started %s", request.stage)
        run(request, terminal.warnings)
        logger.info("Finished in %.1f s", time.monotonic() - started)
    except KeyboardInterrupt:
        return 1
    except Exception as error:
        print(FAILURE + json.dumps(explain(error, request)), file=channel, flush=True)
        with suppress(OSError):  # The log may lie on the disk that is full.
            known = isinstance(error, UserError)
            print(error if known else traceback.format_exc(), file=sys.stderr, flush=True)
        return 1
    return 0
