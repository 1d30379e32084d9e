"""Clearing the lock that a killed run leaves, so that running again just works."""

import shutil
import socket
from pathlib import Path

import psutil


def clear_stale_locks(state: Path = Path(".snakemake")) -> None:
    """Sign this run in, and remove Snakemake's locks if every earlier run is known to be dead.

    A run on another computer cannot be seen from here, so its locks are left alone.
    """
    runs = state / "runs"
    runs.mkdir(parents=True, exist_ok=True)
    host = socket.gethostname()
    this = psutil.Process()
    own = runs / f"{this.pid} {round(this.create_time())} {host}"
    own.touch()
    locks = state / "locks"
    locked = locks.is_dir() and any(locks.iterdir())
    others_may_live = False
    for entry in runs.iterdir():
        fields = entry.name.split(" ", 2)
        if entry == own or len(fields) != 3:
            continue
        pid, started, where = fields
        if _is_running(int(pid), int(started)) if where == host else locked:
            others_may_live = True
        else:
            entry.unlink(missing_ok=True)
    if locked and not others_may_live:
        shutil.rmtree(locks, ignore_errors=True)
        locks.mkdir(exist_ok=True)


def _is_running(pid: int, started: int) -> bool:
    try:
        process = psutil.Process(pid)
        same = abs(process.create_time() - started) < 60  # Process numbers are reused.
        return same and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True
