"""The tidy tables that an author would bring to the simulated stock."""

import numpy as np
import pandas as pd

from predsafe.config.simulation import SimulationSettings
from predsafe.simulate import biology
from predsafe.simulate.draws import stream
from predsafe.simulate.population import TrueYear


def stock_tables(
    settings: SimulationSettings, history: list[TrueYear], seed: int
) -> dict[str, pd.DataFrame]:
    """Everything but the trawl survey, which is estimated from its hauls."""
    prey = settings.prey
    ages = biology.ages(prey)
    species = {
        "species": prey.name,
        "first_year": history[0].year,
        "last_year": history[-1].year,
        "first_age": ages[0],
        "plus_age": ages[-1],
        "sexes": 1,
        "spawning_time": prey.spawning_time,
    }
    fleets = {
        "fleet": [settings.fishery.fleet, settings.index.fleet],
        "species": prey.name,
        "kind": ["fishery", "survey"],
        "unit": "tonnes",
        "timing": biology.MID_YEAR,
    }
    weights = [
        pd.DataFrame({"species": prey.name, "use": use, "age": ages, "weight_kg": kg.round(5)})
        for use, kg in (
            ("population", biology.prey_weight_kg(prey)),
            ("spawning", biology.prey_weight_kg(prey, prey.spawning_time)),
        )
    ]
    life = {
        "species": prey.name,
        "age": ages,
        "maturity": biology.logistic(prey.maturity, ages).round(4),
    }
    return {
        "species": pd.DataFrame([species]),
        "fleets": pd.DataFrame(fleets),
        "catch": _catch(settings, history, seed),
        "index": _index(settings, history, seed),
        "compositions": _compositions(settings, history, seed),
        "weights": pd.concat(weights, ignore_index=True),
        "biology": pd.DataFrame(life),
        **_predators(settings, history),
    }


def _predators(settings: SimulationSettings, history: list[TrueYear]) -> dict[str, pd.DataFrame]:
    """The predators in the assessment area, each as one class, with no error."""
    rows = []
    for name, predator in settings.predators.items():
        kg = round(biology.predator_weights_g(predator).mean() / 1000, 4)
        for state in history:
            truth = state.predation[name]
            numbers = round(truth.biomass_t * truth.relative_density * 1000 / kg)
            rows.append((name, state.year, 1, numbers, kg, round(truth.ration * kg, 4)))
    keys = ["predator", "year", "age"]
    table = pd.DataFrame(rows, columns=[*keys, "numbers", "weight_kg", "ration_kg"])
    return {"predators": table.drop(columns="ration_kg"), "rations": table[[*keys, "ration_kg"]]}


def predator_biomass(history: list[TrueYear]) -> pd.DataFrame:
    """The predators' biomass, as if from assessments of their own that made no error."""
    rows = [
        (state.year, name, round(truth.biomass_t), "whole bank", "simulated")
        for state in history
        for name, truth in state.predation.items()
    ]
    return pd.DataFrame(rows, columns=["year", "predator", "biomass_t", "area", "source"])


def _catch(settings: SimulationSettings, history: list[TrueYear], seed: int) -> pd.DataFrame:
    """Lognormal about the true catch. The last year's is provisional, and is revised next year."""
    fishery, weight_t = settings.fishery, biology.prey_weight_kg(settings.prey) / 1000
    rows = []
    for state in history:
        error = stream(seed, "catch", state.year).lognormal(0, fishery.log_sd)
        reported = fishery.provisional_share if state is history[-1] else 1
        catch_t = round(state.numbers_caught @ weight_t * error * reported)
        rows.append((fishery.fleet, state.year, catch_t, fishery.log_sd))
    return pd.DataFrame(rows, columns=["fleet", "year", "catch_t", "log_sd"])


def _index(settings: SimulationSettings, history: list[TrueYear], seed: int) -> pd.DataFrame:
    """Lognormal, with the surveyed biomass as its mean."""
    index, weight_t = settings.index, biology.prey_weight_kg(settings.prey) / 1000
    rows = []
    for state in history:
        error = stream(seed, "index", state.year).lognormal(-(index.log_sd**2) / 2, index.log_sd)
        value = round(state.surveyed(index.catchability, index.selectivity) @ weight_t * error)
        rows.append((index.fleet, state.year, value, index.log_sd))
    return pd.DataFrame(rows, columns=["fleet", "year", "value", "log_sd"])


def _compositions(settings: SimulationSettings, history: list[TrueYear], seed: int) -> pd.DataFrame:
    """Multinomial ages. The last year's fishery samples have not been read yet."""
    fishery, index = settings.fishery, settings.index
    samples = [(fishery.fleet, fishery.aged, s.year, s.numbers_caught) for s in history[:-1]]
    samples += [
        (index.fleet, index.aged, s.year, s.surveyed(index.catchability, index.selectivity))
        for s in history
    ]
    tables = []
    for fleet, aged, year, numbers in samples:
        counts = stream(seed, f"ages of {fleet}", year).multinomial(aged, numbers / numbers.sum())
        columns = {
            "fleet": fleet,
            "kind": "age",
            "year": year,
            "bin": biology.ages(settings.prey),
            "proportion": np.round(counts / aged, 6),
            "sample_size": aged,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
