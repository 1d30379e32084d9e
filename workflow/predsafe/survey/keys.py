"""Forward age-length keys: the share of each age among the fish of a length bin."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from predsafe.errors import UserError

Floats = NDArray[np.float64]


def length_bin(length_mm: ArrayLike, bin_mm: float) -> NDArray[np.int64]:
    """Number of the bin [i * bin_mm, (i + 1) * bin_mm) in which each length lies."""
    # A length converted from cm can fall a rounding error short of its bin's edge.
    return np.floor(np.asarray(length_mm, dtype=float) / bin_mm + 1e-9).astype(np.int64)


def key_matrix(counts: Floats) -> Floats:
    """Turn aged fish [bin, age] into proportions that sum to 1 in every bin.

    An empty bin takes the fish of the nearest bin that has any, or of both if two are as near.
    """
    occupied = np.flatnonzero(counts.sum(axis=1) > 0)
    if not occupied.size:
        raise UserError("An age-length key needs at least one specimen with an age and a length.")
    bins = np.arange(len(counts))
    below = occupied[np.maximum(np.searchsorted(occupied, bins, side="right") - 1, 0)]
    above = occupied[np.minimum(np.searchsorted(occupied, bins), occupied.size - 1)]
    lead = (np.abs(above - bins) - np.abs(bins - below))[:, None]
    borrowed = counts[below] * (lead >= 0) + counts[above] * (lead <= 0)
    return borrowed / borrowed.sum(axis=1, keepdims=True)


def age_length_keys(
    specimens: pd.DataFrame,
    bin_mm: float,
    first_age: int = 0,
    plus_age: int | None = None,
    years: Iterable[int] | None = None,
) -> pd.DataFrame:
    """One key for each year, from specimens with `year`, `length_mm` and `age`.

    Every key spans the lengths aged in any year. A year of `years` with no aged fish takes the
    key of all years together. Rows that do not rest on the bin's own fish are marked `filled`.
    """
    if specimens.empty:
        raise UserError("An age-length key needs at least one specimen with an age and a length.")
    bins = length_bin(specimens["length_mm"], bin_mm)
    ages = np.clip(specimens["age"].to_numpy(dtype=np.int64), first_age, plus_age)
    aged_years, year_index = np.unique(specimens["year"].to_numpy(np.int64), return_inverse=True)
    counts = np.zeros((aged_years.size, np.ptp(bins) + 1, ages.max() + 1))
    np.add.at(counts, (year_index, bins - bins.min(), ages), 1)
    by_year = dict(zip(aged_years.tolist(), counts, strict=True))

    keys = []
    for year in sorted(by_year if years is None else set(years)):
        own = by_year.get(year)
        proportion = key_matrix(counts.sum(axis=0) if own is None else own)
        aged = np.zeros(len(proportion)) if own is None else own.sum(axis=1)
        row, age = np.nonzero(proportion)
        key = {
            "year": year,
            "length_mm": (row + bins.min()) * float(bin_mm),
            "age": age,
            "proportion": proportion[row, age],
            "specimens": aged[row].astype(int),
            "filled": aged[row] == 0,
        }
        keys.append(pd.DataFrame(key))
    return pd.concat(keys, ignore_index=True)


def ages_given_length(key: pd.DataFrame, length_mm: ArrayLike, bin_mm: float) -> Floats:
    """Look lengths up in one year's key: [length, age from 0]. Its end bins take any beyond."""
    bins = length_bin(key["length_mm"], bin_mm)
    matrix = np.zeros((np.ptp(bins) + 1, int(key["age"].max()) + 1))
    matrix[bins - bins.min(), key["age"].to_numpy(np.int64)] = key["proportion"]
    return matrix[np.clip(length_bin(length_mm, bin_mm), bins.min(), bins.max()) - bins.min()]


def numbers_at_age(keys: pd.DataFrame, at_length: pd.DataFrame, bin_mm: float) -> pd.DataFrame:
    """N[y, a] = sum over lengths of N[y, l] * key[y, l, a], from `year, length_mm, numbers`."""
    ages = np.arange(keys["age"].min(), keys["age"].max() + 1)
    rows = []
    for year, fish in at_length.groupby("year"):
        key = keys[keys["year"] == year]
        if key.empty:
            raise UserError(f"{year} has lengths but no age-length key. Add its aged specimens.")
        total = fish["numbers"].to_numpy(float) @ ages_given_length(key, fish["length_mm"], bin_mm)
        rows += [(year, age, total[age] if age < total.size else 0.0) for age in ages]
    return pd.DataFrame(rows, columns=["year", "age", "numbers"])
