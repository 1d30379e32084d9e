"""Random numbers that belong to one purpose and one year."""

import zlib

import numpy as np


def stream(seed: int, purpose: str, year: int) -> np.random.Generator:
    """A generator of its own, so that adding a year leaves every earlier draw as it was."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode()), year])


def patchiness(rng: np.random.Generator, cv: float, size: int | tuple[int, ...]) -> np.ndarray:
    """Gamma multipliers with mean 1."""
    return rng.gamma(1 / cv**2, cv**2, size)
