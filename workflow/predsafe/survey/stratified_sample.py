"""One survey's measured and aged fish, raised to the population (Wakabayashi et al. 1985)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from predsafe.config.survey import SurveySettings
from predsafe.survey.keys import key_matrix, length_bin


@dataclass(frozen=True)
class Sample:
    """Arrays over hauls, the lengths that were measured, and the aged fish in order of haul."""

    #: [haul], numbered from 0
    stratum: np.ndarray
    #: [stratum]
    area_km2: np.ndarray
    #: [haul]
    fish_per_km2: np.ndarray
    #: [length], and the row of the key that serves each
    length_mm: np.ndarray
    key_row: np.ndarray
    #: [haul, length]
    measured: np.ndarray
    #: [aged fish]: its haul, and its cell in the flattened key
    aged_haul: np.ndarray
    aged_cell: np.ndarray
    #: Rows, and ages from 0 to the plus age
    key_shape: tuple[int, int]

    @classmethod
    def of(
        cls, tows: pd.DataFrame, lengths: pd.DataFrame, aged: pd.DataFrame, settings: SurveySettings
    ) -> Self:
        """Gather one year's rows. Sexes are pooled."""
        hauls = pd.Index(tows["haul_id"])
        _, first, stratum = np.unique(
            tows["stratum"].to_numpy(str), return_index=True, return_inverse=True
        )
        length_mm, column = np.unique(lengths["length_mm"].to_numpy(float), return_inverse=True)
        measured = np.zeros((len(hauls), len(length_mm)))
        cells = (hauls.get_indexer(pd.Index(lengths["haul_id"])), column)
        np.add.at(measured, cells, lengths["frequency"].to_numpy(float))

        aged_haul = hauls.get_indexer(pd.Index(aged["haul_id"]))
        order = np.argsort(aged_haul, kind="stable")
        key_row = length_bin(length_mm, settings.key_bin_mm)
        aged_row = length_bin(aged["length_mm"], settings.key_bin_mm)
        age = np.minimum(aged["age"].to_numpy(int), settings.plus_age)
        shape = (int(np.concatenate([key_row, aged_row]).max(initial=0)) + 1, settings.plus_age + 1)
        aged_cell = np.ravel_multi_index((aged_row, age), shape)
        return cls(
            stratum=stratum,
            area_km2=tows["area_km2"].to_numpy(float)[first],
            fish_per_km2=tows["cpue_n_km2"].to_numpy(float),
            length_mm=length_mm,
            key_row=key_row,
            measured=measured,
            aged_haul=aged_haul[order],
            aged_cell=aged_cell[order],
            key_shape=shape,
        )

    @property
    def with_lengths(self) -> np.ndarray:
        """Which hauls have both a catch and measured fish."""
        return (self.measured.sum(axis=1) > 0) & (self.fish_per_km2 > 0)


def numbers_at_length(sample: Sample, times: np.ndarray | None = None) -> np.ndarray:
    """N[l] = sum over strata of A mean(CPUE) P[l], P being the hauls' lengths weighted by CPUE.

    Hauls with no lengths thus take their stratum's, and a stratum with none takes the survey's.
    `times` is how much each haul counts, in a bootstrap.
    """
    times = np.ones(len(sample.stratum)) if times is None else times
    member = np.equal.outer(np.arange(len(sample.area_km2)), sample.stratum)
    density = times * sample.fish_per_km2
    abundance = sample.area_km2 * (member @ density) / (member @ times)
    in_strata = _shares((member * density) @ _shares(sample.measured))
    return abundance.sum() * _shares(abundance @ in_strata)


def key(sample: Sample, times: np.ndarray | None = None) -> np.ndarray:
    """The survey's forward age-length key at each measured length: [length, age from 0]."""
    weights = None if times is None else times[sample.aged_haul]
    counts = np.bincount(sample.aged_cell, weights, minlength=int(np.prod(sample.key_shape)))
    return key_matrix(counts.reshape(sample.key_shape).astype(float))[sample.key_row]


def _shares(counts: np.ndarray) -> np.ndarray:
    total = counts.sum(axis=-1, keepdims=True)
    return np.divide(counts, total, out=np.zeros_like(counts), where=total > 0)
