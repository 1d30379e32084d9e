"""Sampling error of the index, from resampling hauls within years."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from predsafe.config.predation_index import PredationIndexSettings
from predsafe.diet.components import HaulSums, fill_years
from predsafe.diet.distribution import Distribution, cell_density
from predsafe.diet.samples import Samples
from predsafe.errors import UserError
from predsafe.tables.ledger import Ledger

Floats = NDArray[np.float64]


def resample_hauls(
    years: NDArray[np.int64], sampled: NDArray[np.bool_], replicates: int, seed: int
) -> Iterator[Floats]:
    """How often each haul is drawn, for each replicate. Only `sampled` hauls are drawn.

    Each year has a random stream of its own, so adding a year leaves the others' draws alone.
    """
    strata = [
        (np.flatnonzero(sampled & (years == year)), np.random.default_rng([seed, year]))
        for year in np.unique(years[sampled])
    ]
    for _ in range(replicates):
        drawn = np.concatenate([rng.choice(hauls, hauls.size) for hauls, rng in strata])
        yield np.bincount(drawn, minlength=years.size).astype(float)


def _replicates(
    sums: HaulSums,
    distribution: Distribution,
    estimate: pd.DataFrame,
    draws: Iterator[Floats],
    as_published: bool,
) -> Floats:
    """One predator's tonnes [replicate, year]. A replicate whose GAM failed is NaN."""
    density = distribution.cells["density"].to_numpy()
    biomass = estimate["biomass_t"].to_numpy()
    fixed_diet = estimate["diet_filled"].to_numpy() & as_published
    diet = estimate["diet_proportion"].to_numpy()
    tonnes = []
    for times in draws:
        converged = True
        if distribution.fit is not None and distribution.hauls is not None:
            presence, log_cpue, converged = distribution.fit.resampled(times[distribution.hauls])
            density = cell_density(presence, log_cpue, as_published)
        parts = fill_years(sums.components(times, density))
        parts[2, fixed_diet] = diet[fixed_diet]
        tonnes.append(biomass * parts.prod(axis=0) if converged else np.full(biomass.size, np.nan))
    return np.array(tonnes)


def bootstrap_index(
    sums: Mapping[str, HaulSums],
    distributions: Mapping[str, Distribution],
    components: pd.DataFrame,
    samples: Samples,
    settings: PredationIndexSettings,
    seed: int,
    ledger: Ledger,
) -> pd.DataFrame:
    """CV and 95% interval of the tonnes eaten, by year, for each predator and for `all`.

    All predators see the same draws, since they share hauls. Rations, diets and the trawl GAMs
    are recomputed; biomass, bioenergetics and the other densities are taken as known.
    """
    sampled = samples.places["surveyed"].to_numpy(bool, copy=True)
    for each in sums.values():
        sampled[each.haul] = True
    years = samples.places["year"].to_numpy()
    estimates, replicates = {}, {}
    for name in sums:
        own = components[components["predator"] == name]
        draws = resample_hauls(years, sampled, settings.replicates, seed)
        estimates[name] = own["tonnes"].to_numpy()
        replicates[name] = _replicates(
            sums[name], distributions[name], own, draws, settings.as_published
        )
    estimates["all"] = np.sum(list(estimates.values()), axis=0)
    replicates["all"] = np.sum(list(replicates.values()), axis=0)

    usable = np.isfinite(replicates["all"]).all(axis=1)
    if usable.sum() < 2:
        raise UserError(
            "Fewer than 2 resamples of the hauls gave an index. Raise "
            "`predation_index.replicates`, or remove predators that very few hauls sampled."
        )
    if not usable.all():
        ledger.note(
            f"{np.sum(~usable)} of {usable.size} bootstrap replicates were left out: a density "
            "model did not converge, or no stomach of a predator was drawn."
        )
    tables = []
    for name, tonnes in replicates.items():
        mean, sd = tonnes[usable].mean(axis=0), tonnes[usable].std(axis=0, ddof=1)
        lower, upper = np.quantile(tonnes[usable], [0.025, 0.975], axis=0)
        table = {
            "year": samples.years,
            "predator": name,
            "tonnes": estimates[name],
            "cv": np.divide(sd, mean, out=np.full(mean.size, np.nan), where=mean > 0),
            "lower_t": lower,
            "upper_t": upper,
            "replicates": int(usable.sum()),
        }
        tables.append(pd.DataFrame(table))
    return pd.concat(tables).sort_values("year", kind="stable", ignore_index=True)
