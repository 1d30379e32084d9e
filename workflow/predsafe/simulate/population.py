"""The true population. Plain numpy, and no code in common with the models fitted to it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from predsafe.config.simulation import Logistic, SimulationSettings
from predsafe.errors import UserError
from predsafe.simulate import biology
from predsafe.simulate.bank import assessed_share
from predsafe.simulate.draws import stream

MOST_YEARS = 200


@dataclass(frozen=True)
class Predation:
    """One predator in one year. The tonnes it eats are the product of the four scalars."""

    biomass_t: float
    relative_density: float
    ration: float
    diet_proportion: float
    m2: np.ndarray
    numbers_eaten: np.ndarray


@dataclass(frozen=True)
class TrueYear:
    """The state of one year. Arrays run over ages; `numbers` is on 1 January."""

    year: int
    temperature_c: float
    numbers: np.ndarray
    f: np.ndarray
    z: np.ndarray
    predation: dict[str, Predation]

    @property
    def numbers_caught(self) -> np.ndarray:
        """C = F N (1 - exp(-Z)) / Z (Baranov 1918)."""
        return self.f * self.numbers * -np.expm1(-self.z) / self.z

    def numbers_at(self, time: float) -> np.ndarray:
        """Survivors when a fraction `time` of the year has gone."""
        return self.numbers * np.exp(-time * self.z)

    def surveyed(self, catchability: float, curve: Logistic) -> np.ndarray:
        """The numbers at age that a mid-year survey finds on average."""
        selected = biology.selectivity(curve, np.arange(1, len(self.numbers) + 1))
        return catchability * selected * self.numbers_at(biology.MID_YEAR)


def project(settings: SimulationSettings, last_year: int, seed: int) -> list[TrueYear]:
    """Run the stock forward from its unfished equilibrium under the first year's predators.

    Z = F + M1 + sum of M2, and a predator's M2 is proportional to its biomass in the
    assessment area and to its ration, which follows the temperature.
    """
    first = settings.trawl.first_year
    if not first <= last_year < settings.first_year + MOST_YEARS:
        raise UserError(
            f"The simulation cannot end in {last_year}. Set `year` between {first}, the first "
            f"trawl survey, and {settings.first_year + MOST_YEARS - 1}."
        )
    prey, fishery = settings.prey, settings.fishery
    m1 = np.array(prey.residual_mortality)
    selected = biology.selectivity(fishery.selectivity, biology.ages(prey))
    history: list[TrueYear] = []
    for year in range(settings.first_year, last_year + 1):
        warm, recruitment, effort = stream(seed, "population", year).standard_normal(3)
        temperature = settings.bank.temperature_c + settings.bank.temperature_sd_c * warm
        m2 = {name: _m2(settings, name, year, temperature) for name in settings.predators}
        m = m1 + sum(m2.values())
        if history:
            recruits = prey.mean_recruits * np.exp(prey.recruitment_sd * recruitment)
            numbers = _one_year_on(history[-1], recruits)
        else:
            numbers = _equilibrium(prey.mean_recruits, m)
        f = _between(fishery.f, year) * np.exp(fishery.f_sd * effort) * selected
        mean_numbers = numbers * -np.expm1(-(m + f)) / (m + f)
        predation = {
            name: _predation(settings, name, year, temperature, rate, mean_numbers)
            for name, rate in m2.items()
        }
        history.append(TrueYear(year, temperature, numbers, f, m + f, predation))
    return history


def _between(knots: Mapping[int, float], year: int) -> float:
    years = sorted(knots)
    return float(np.interp(year, years, [knots[known] for known in years]))


def _equilibrium(recruits: float, m: np.ndarray) -> np.ndarray:
    numbers = recruits * np.exp(-np.concatenate([[0], np.cumsum(m[:-1])]))
    numbers[-1] /= -np.expm1(-m[-1])
    return numbers


def _one_year_on(past: TrueYear, recruits: float) -> np.ndarray:
    survivors = past.numbers_at(1)
    return np.concatenate([[recruits], survivors[:-2], [survivors[-2:].sum()]])


def _m2(settings: SimulationSettings, name: str, year: int, temperature_c: float) -> np.ndarray:
    predator = settings.predators[name]
    present_t = _between(predator.biomass_t, year) * assessed_share(predator)
    usual_ration = biology.mean_ration(predator, settings.bank.temperature_c)
    appetite = biology.mean_ration(predator, temperature_c) / usual_ration
    return predator.mortality_per_t * present_t * appetite * np.array(predator.vulnerability)


def _predation(
    settings: SimulationSettings,
    name: str,
    year: int,
    temperature_c: float,
    m2: np.ndarray,
    mean_numbers: np.ndarray,
) -> Predation:
    predator = settings.predators[name]
    biomass_t, share = _between(predator.biomass_t, year), assessed_share(predator)
    ration = biology.mean_ration(predator, temperature_c)
    eaten = m2 * mean_numbers
    eaten_t = float(eaten @ biology.prey_weight_kg(settings.prey)) / 1000
    proportion = eaten_t / (biomass_t * share * ration)
    if not proportion < 1:
        raise UserError(
            f"In {year} the simulated {name} would eat more {settings.prey.name} than its whole "
            f"ration. Lower simulation.predators.{name}.mortality_per_t."
        )
    return Predation(biomass_t, share, ration, proportion, m2, eaten)
