"""One trawl survey of the true population: hauls, catches, measured fish and specimens."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from predsafe.config.simulation import SimulationSettings
from predsafe.simulate import bank, biology
from predsafe.simulate.draws import patchiness, stream
from predsafe.simulate.population import TrueYear

NET_WIDTH_M = 16.0
TOW_KM = 1.5
#: Fish school: this share of hauls misses a species, and the rest vary by this CV.
MISSED_SHARE, CATCH_CV = 0.15, 0.7
#: Schools are sorted by age, so fish from one haul are not independent.
AGE_CLUSTER_CV = 0.6
PREY_MEASURED, PREY_AGED, PREDATORS_MEASURED = 60, 6, 15
CONDITION_SD = 0.08


@dataclass(frozen=True)
class Cruise:
    """What one survey brings home. The other tables refer to `hauls` by `haul`."""

    hauls: pd.DataFrame
    #: haul, species, number, weight_kg
    catches: pd.DataFrame
    #: Measured fish: haul, species, length_cm, weight_g, age (prey only), order (within its haul)
    fish: pd.DataFrame


def survey(settings: SimulationSettings, state: TrueYear, seed: int) -> Cruise:
    """Tow at random places in every stratum. Expected catch is density times area swept."""
    rng = stream(seed, "trawl", state.year)
    design = bank.strata(settings.bank)
    hauls = design.loc[design.index.repeat(settings.trawl.hauls_per_stratum)]
    hauls = hauls.reset_index(drop=True)
    places = bank.Places(
        rng.uniform(hauls.along_from, hauls.along_to),
        rng.uniform(hauls.across_from, hauls.across_to),
    )
    n = len(hauls)
    distance_km = np.round(TOW_KM * rng.uniform(0.85, 1.15, n), 3)
    hauls = hauls.assign(
        year=state.year,
        haul=np.arange(1, n + 1),
        longitude=places.longitude(settings.bank).round(5),
        latitude=places.latitude(settings.bank).round(5),
        depth_m=places.depth_m.round(),
        temperature_c=(places.temperature_c(state.temperature_c) + rng.normal(0, 0.3, n)).round(1),
        distance_km=distance_km,
        effort_km2=distance_km * NET_WIDTH_M / 1000,
    )
    effort_km2 = hauls.effort_km2.to_numpy()
    parts = [_prey(settings, state, places, effort_km2, rng)]
    parts += [
        _predator(settings, name, state, places, effort_km2, rng) for name in settings.predators
    ]
    catches, fish = (pd.concat(tables, ignore_index=True) for tables in zip(*parts, strict=True))
    fish["order"] = fish.groupby(["haul", "species"]).cumcount() + 1
    return Cruise(hauls, catches, fish)


def _schooling(rng: np.random.Generator, n: int) -> np.ndarray:
    met = rng.random(n) >= MISSED_SHARE
    return met * patchiness(rng, CATCH_CV, n) / (1 - MISSED_SHARE)


def _condition(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.lognormal(-(CONDITION_SD**2) / 2, CONDITION_SD, n)


def _prey(
    settings: SimulationSettings,
    state: TrueYear,
    places: bank.Places,
    effort_km2: np.ndarray,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    prey, n = settings.prey, len(effort_km2)
    ages, haul = biology.ages(prey), np.arange(1, n + 1)
    swept = bank.share_per_km2(prey, settings.bank, places) * effort_km2 * _schooling(rng, n)
    available = state.surveyed(settings.trawl.catchability, settings.trawl.selectivity)
    caught = rng.poisson(
        np.outer(swept, available) * patchiness(rng, AGE_CLUSTER_CV, (n, len(ages)))
    )
    samples = [rng.permutation(np.repeat(ages, row))[:PREY_MEASURED] for row in caught]
    age = np.concatenate(samples)
    length_cm = biology.prey_length_cm(prey, age + biology.MID_YEAR, rng.standard_normal(len(age)))
    catches = {
        "haul": haul,
        "species": prey.name,
        "number": caught.sum(axis=1),
        "weight_kg": caught @ biology.prey_weight_kg(prey),
    }
    fish = {
        "haul": np.repeat(haul, [len(sample) for sample in samples]),
        "species": prey.name,
        "length_cm": length_cm.round(),
        "weight_g": biology.weight_g(prey, length_cm) * _condition(rng, len(age)),
        "age": age,
    }
    return pd.DataFrame(catches), pd.DataFrame(fish)


def _predator(
    settings: SimulationSettings,
    name: str,
    state: TrueYear,
    places: bank.Places,
    effort_km2: np.ndarray,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    predator, truth, n = settings.predators[name], state.predation[name], len(effort_km2)
    present_g = truth.biomass_t * truth.relative_density * 1e6
    present = present_g / biology.predator_weights_g(predator).mean()
    swept = bank.share_per_km2(predator, settings.bank, places) * effort_km2 * _schooling(rng, n)
    number = rng.poisson(present * swept)
    haul = np.repeat(np.arange(1, n + 1), number)
    length_cm = biology.predator_length_cm(predator, rng.standard_normal(len(haul)))
    weight_g = biology.weight_g(predator, length_cm) * _condition(rng, len(haul))
    catches = {
        "haul": np.arange(1, n + 1),
        "species": name,
        "number": number,
        "weight_kg": np.bincount(haul - 1, weight_g, minlength=n) / 1000,
    }
    fish = pd.DataFrame(
        {"haul": haul, "species": name, "length_cm": length_cm, "weight_g": weight_g}
    )
    return pd.DataFrame(catches), fish.groupby("haul").head(PREDATORS_MEASURED)
