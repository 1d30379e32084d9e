"""Progress of a long job, on the terminal."""

import logging
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

#: A job that ends sooner than this shows nothing.
INTERVAL_S = 10.0


def with_progress(items: Sequence[Item], label: str) -> Iterator[Item]:
    """Yield the items, and now and then say how many are done and how long the rest will take."""
    started = shown = time.monotonic()
    for done, item in enumerate(items, start=1):
        yield item
        now = time.monotonic()
        if now - shown >= INTERVAL_S and done < len(items):
            left_s = (now - started) / done * (len(items) - done)
            logging.getLogger("predsafe.progress").info(
                "%s: %d of %d done, about %.0f s left", label, done, len(items), left_s
            )
            shown = now
