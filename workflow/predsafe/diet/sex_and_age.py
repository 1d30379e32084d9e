"""The sex and age of a fish of known length, from the specimens of all years together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from predsafe.config.predation_index import MultispeciesMember
from predsafe.diet.prey_ages import class_limits, slice_ages
from predsafe.diet.specimens import fit_curves
from predsafe.survey.growth import LengthWeight
from predsafe.survey.keys import key_matrix, length_bin

Floats = NDArray[np.float64]


def sexes_of(member: MultispeciesMember) -> list[str]:
    """The sexes that a species is modelled with, as the stock's tables name them."""
    return ["female", "male"] if member.sexes == 2 else ["all"]


def sex_shares(sex: ArrayLike, sexes: list[str]) -> Floats:
    """[fish, sex]: 1 for a fish's own sex, or equal parts if that is not one of `sexes`."""
    own = np.asarray(sex, dtype=object)[:, None] == np.array(sexes, dtype=object)[None, :]
    return np.where(own.any(axis=1, keepdims=True), own, 1 / len(sexes))


@dataclass(frozen=True)
class SexAgeKey:
    """A forward key to sex and age. Ages run from 0 to the plus age."""

    sexes: list[str]
    bin_mm: float
    first_bin: int
    counts: Floats  # [bin, sex, age]
    limits_mm: Floats  # where each age from 1 starts on the growth curve
    length_weight: LengthWeight

    def classes(self, length_mm: ArrayLike, sex: ArrayLike | None = None) -> Floats:
        """Probabilities [fish, sex, age]. Fish shorter than any specimen are sliced instead."""
        lengths = np.asarray(length_mm, dtype=float)
        n_bins, n_sexes, n_ages = self.counts.shape
        bins = length_bin(lengths, self.bin_mm) - self.first_bin
        rows = np.clip(bins, 0, n_bins - 1)
        by_sex = np.stack([key_matrix(self.counts[:, at])[rows] for at in range(n_sexes)], axis=1)
        joint = key_matrix(self.counts.reshape(n_bins, -1)).reshape(self.counts.shape)[rows]
        short = bins < 0
        by_sex[short] = slice_ages(lengths[short], self.limits_mm).reshape(-1, 1, n_ages)
        joint[short] = by_sex[short] / n_sexes
        if sex is None:
            return joint
        known = np.isin(np.asarray(sex, dtype=object), self.sexes)
        given_sex = by_sex * sex_shares(sex, self.sexes)[:, :, None]
        return np.where(known[:, None, None], given_sex, joint)


def sex_age_key(fish: pd.DataFrame, member: MultispeciesMember, bin_mm: float) -> SexAgeKey:
    """The key of one species' aged specimens. An unsexed fish counts half for each sex."""
    sexes, bins = sexes_of(member), length_bin(fish["length_mm"], bin_mm)
    ages = np.minimum(fish["age"].to_numpy(np.int64), member.plus_age)
    counts = np.zeros((np.ptp(bins) + 1, len(sexes), member.plus_age + 1))
    np.add.at(counts.transpose(0, 2, 1), (bins - bins.min(), ages), sex_shares(fish["sex"], sexes))
    growth, length_weight = fit_curves(fish)
    limits = class_limits(growth, member.plus_age, as_published=False)
    return SexAgeKey(sexes, bin_mm, int(bins.min()), counts, limits, length_weight)
