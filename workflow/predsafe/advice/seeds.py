"""Random streams that depend on what they are for, and not on what was drawn before."""

import hashlib

import numpy as np


def stream(seed: int, *purpose: str | int) -> np.random.Generator:
    """The generator for one purpose, such as `("jitter", 17)`.

    Each replicate has its own, so no result depends on how the work is divided into jobs.
    """
    digest = hashlib.sha256("\0".join(map(str, purpose)).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16], "big")])
