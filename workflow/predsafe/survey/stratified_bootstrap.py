"""Input sample sizes: how many independent fish a survey's compositions are worth."""

from dataclasses import replace

import numpy as np

from predsafe.config.survey import SurveySettings
from predsafe.survey.stratified_sample import Sample, key, numbers_at_length


def compositions(
    sample: Sample, first_age: int, times: np.ndarray | None = None
) -> dict[str, np.ndarray]:
    """Proportions at `length` and at `age`, leaving out a kind that has no fish."""
    at_length = numbers_at_length(sample, times)
    numbers = {"length": at_length}
    if sample.aged_haul.size and (times is None or times[sample.aged_haul].any()):
        numbers["age"] = (at_length @ key(sample, times))[first_age:]
    return {kind: n / n.sum() for kind, n in numbers.items() if n.sum() > 0}


def input_sample_sizes(
    sample: Sample, settings: SurveySettings, rng: np.random.Generator
) -> dict[str, tuple[float, int]]:
    """For each kind of composition: its sample size, and the replicates that had fish.

    A replicate p* of the composition p has the realised sample size sum p (1 - p) / sum (p* - p)^2
    (McAllister & Ianelli 1997), and the input sample size is the harmonic mean of those. It is
    NaN if the replicates do not vary.
    """
    observed = compositions(sample, settings.first_age)
    errors: dict[str, list[float]] = {kind: [] for kind in observed}
    for _ in range(settings.replicates):
        if settings.resample_fish:
            drawn = compositions(_hauls_and_fish(sample, rng), settings.first_age)
        else:
            drawn = compositions(sample, settings.first_age, _haul_weights(sample, rng))
        for kind in drawn.keys() & observed.keys():
            errors[kind].append(float(np.sum((drawn[kind] - observed[kind]) ** 2)))
    sizes = {}
    for kind, p in observed.items():
        error = np.mean(errors[kind]) if errors[kind] else 0.0
        size = p @ (1 - p) / error if error > np.finfo(float).eps else np.nan
        sizes[kind] = (float(size), len(errors[kind]))
    return sizes


def _draw_hauls(sample: Sample, draws: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """`draws[h]` hauls from each stratum h, with replacement."""
    hauls = np.bincount(sample.stratum)
    stratum = np.repeat(np.arange(len(hauls)), draws)
    first = np.cumsum(hauls) - hauls
    return np.argsort(sample.stratum, kind="stable")[first[stratum] + rng.integers(hauls[stratum])]


def _haul_weights(sample: Sample, rng: np.random.Generator) -> np.ndarray:
    """Draw n - 1 of a stratum's n hauls, which makes the bootstrap variance unbiased."""
    hauls = np.bincount(sample.stratum)
    draws = np.maximum(hauls - 1, 1)
    times = np.bincount(_draw_hauls(sample, draws, rng), minlength=len(sample.stratum))
    return times * (hauls / draws)[sample.stratum]


def _hauls_and_fish(sample: Sample, rng: np.random.Generator) -> Sample:
    """Draw n of a stratum's n hauls, then the measured and the aged fish of each anew."""
    drawn = _draw_hauls(sample, np.bincount(sample.stratum), rng)
    measured = sample.measured[drawn]
    counts = measured.sum(axis=1)
    some = counts > 0
    measured[some] = rng.multinomial(
        np.ceil(counts[some]).astype(int), measured[some] / counts[some, None]
    )
    aged = np.bincount(sample.aged_haul, minlength=len(sample.stratum))
    haul = np.repeat(np.arange(len(drawn)), aged[drawn])
    fish = (np.cumsum(aged) - aged)[drawn[haul]] + rng.integers(aged[drawn[haul]])
    return replace(
        sample,
        stratum=sample.stratum[drawn],
        fish_per_km2=sample.fish_per_km2[drawn],
        measured=measured,
        aged_haul=haul,
        aged_cell=sample.aged_cell[fish],
    )
