"""A process that carries out the workflow's jobs, one at a time.

Loading pandas and the configuration takes longer than many a job. On Linux a worker loads them once
and forks for each job, which so starts clean. Elsewhere forking is unsafe, and it does one job.
"""

import os
import pickle
import sys
import threading
from typing import TextIO

from predsafe.stages.launch import FINISHED, Request
from predsafe.stages.runner import carry_out


def _stop_when_orphaned() -> None:
    """Leave at once when the workflow's end of the pipe closes, so that no killed run writes."""
    if os.name == "nt":  # There, a pending read of standard input can stall the loading of DLLs.
        return

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _in_child(request: Request, channel: TextIO) -> int:
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    status = 1
    try:
        _stop_when_orphaned()
        status = carry_out(request, channel)
        sys.stdout.flush()
        sys.stderr.flush()
    finally:
        os._exit(status)


def main() -> int:
    """Read requests from standard input until it closes."""
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="utf-8")
    try:
        while True:
            request: Request = pickle.load(sys.stdin.buffer)
            if sys.platform != "linux":
                _stop_when_orphaned()
                return carry_out(request, channel)
            print(f"\n{FINISHED}{_in_child(request, channel)}", file=channel, flush=True)
    except (EOFError, BrokenPipeError, KeyboardInterrupt):  # The workflow has ended.
        os._exit(0)


if __name__ == "__main__":
    sys.exit(main())
