"""The true population as tables, to hold estimates against."""

import numpy as np
import pandas as pd

from predsafe.config.simulation import SimulationSettings
from predsafe.simulate import biology
from predsafe.simulate.population import TrueYear

PROPORTION_FEMALE = 0.5


def truth_tables(settings: SimulationSettings, history: list[TrueYear]) -> dict[str, pd.DataFrame]:
    """Columns are named as in the pipeline's own results."""
    return {
        "timeseries": pd.DataFrame([_totals(settings, state) for state in history]),
        "at_age": pd.concat([_at_age(settings, state) for state in history], ignore_index=True),
        "predation": _predation(settings, history),
        "predation_components": _components(settings, history),
    }


def _totals(settings: SimulationSettings, state: TrueYear) -> dict[str, object]:
    prey, trawl = settings.prey, settings.trawl
    weight_t = biology.prey_weight_kg(prey) / 1000
    spawning_t = biology.prey_weight_kg(prey, prey.spawning_time) / 1000
    mature = PROPORTION_FEMALE * biology.logistic(prey.maturity, biology.ages(prey))
    return {
        "species": prey.name,
        "year": state.year,
        "ssb_t": state.numbers_at(prey.spawning_time) @ (mature * spawning_t),
        "recruits": state.numbers[0],
        "f": state.f.max(),
        "total_biomass_t": state.numbers @ weight_t,
        "catch_t": state.numbers_caught @ weight_t,
        "eaten_t": sum(one.numbers_eaten @ weight_t for one in state.predation.values()),
        "trawl_biomass_t": state.surveyed(trawl.catchability, trawl.selectivity) @ weight_t,
        "temperature_c": state.temperature_c,
    }


def _at_age(settings: SimulationSettings, state: TrueYear) -> pd.DataFrame:
    prey, trawl = settings.prey, settings.trawl
    return pd.DataFrame(
        {
            "species": prey.name,
            "year": state.year,
            "age": biology.ages(prey),
            "numbers": state.numbers,
            "f": state.f,
            "m1": prey.residual_mortality,
            "m2": np.sum([one.m2 for one in state.predation.values()], axis=0),
            "weight_kg": biology.prey_weight_kg(prey),
            "trawl_numbers": state.surveyed(trawl.catchability, trawl.selectivity),
        }
    )


def _predation(settings: SimulationSettings, history: list[TrueYear]) -> pd.DataFrame:
    ages, weight_t = biology.ages(settings.prey), biology.prey_weight_kg(settings.prey) / 1000
    rows = [
        (name, state.year, age, m2, eaten, eaten * tonnes_each)
        for state in history
        for name, one in state.predation.items()
        for age, m2, eaten, tonnes_each in zip(
            ages, one.m2, one.numbers_eaten, weight_t, strict=True
        )
    ]
    return pd.DataFrame(
        rows, columns=["predator", "year", "age", "m2", "numbers_eaten", "tonnes_eaten"]
    )


def _components(settings: SimulationSettings, history: list[TrueYear]) -> pd.DataFrame:
    weight_t = biology.prey_weight_kg(settings.prey) / 1000
    return pd.DataFrame(
        {
            "year": state.year,
            "predator": name,
            "biomass_t": one.biomass_t,
            "relative_density": one.relative_density,
            "ration": one.ration,
            "diet_proportion": one.diet_proportion,
            "tonnes": one.numbers_eaten @ weight_t,
        }
        for state in history
        for name, one in state.predation.items()
    )
