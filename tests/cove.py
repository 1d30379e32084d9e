"""A simulated quarterly community, made with plain loops that share no code with MSM.

It has the dimensions of Jurado-Molina et al. (2005): two species of ages 0-12, 24 years, three
indices and two years of diets. The suitabilities are given and the diets follow from them, which
is the reverse of what the model does. Numbers are in thousands.
"""

from functools import cache
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd

from predsafe.assessment import build_model
from predsafe.config.base import merge
from predsafe.config.model import ModelSettings
from predsafe.tables.stock import Stock, long_table

SPECIES, PREDATORS = ("smelt", "bass"), ("smelt", "bass", "seal")
YEARS, QUARTERS, AGES = np.arange(1979, 2003), np.arange(1, 5), np.arange(13)
DIET_YEARS, OTHER_FOOD_T, M1 = (1985, 1987), 2e5, 0.25
RECRUITS, MIDDLE, SLOPE = np.array([2e6, 1e5]), np.array([3.5, 4.5]), 1.2
SURVEYS = {"trawl": ("smelt", 0.6), "sonar": ("smelt", 1.5), "longline": ("bass", 0.3)}
#: [quarter, species, age]
WEIGHT_KG = np.array([1.2, 6.0])[:, None] * (
    (1 - np.exp(-0.25 * (AGES + QUARTERS[:, None, None] / 4))) ** 2
)
#: [quarter, predator, age] per quarter. Seals have one class, age 1.
RATION_KG = np.concatenate([0.5 * WEIGHT_KG, np.full((4, 1, 13), 400.0) * (AGES == 1)], axis=1)
SEALS = 20 + 8 * np.sin(np.arange(len(YEARS)) / 3)


def suitability():
    """[quarter, predator, its age, prey, its age]"""
    s = np.zeros((4, 3, 13, 2, 13))
    for q, age in product(range(4), range(2, 13)):
        s[q, 0, age, 0, :2] = 0.02 * (q >= 2), 0.01 + 0.001 * age
        s[q, 1, age, 0, :3] = 0.1 * (q >= 2), 0.2 - 0.02 * q, 0.01 * age
        s[q, 1, age, 1, 1] = 0.05
    s[:, 2, 1, 0, 2:5], s[:, 2, 1, 1, 2] = 0.1, 0.2
    return s


def one_quarter(n, z, q, seals):
    """M2 [predator, species, age] and the diets, by iteration within the quarter."""
    s, m2 = suitability()[q], np.zeros((3, 2, 13))
    for _ in range(25):
        mean = n * (1 - np.exp(-z - m2.sum(axis=0))) / (z + m2.sum(axis=0))
        food = s * mean * WEIGHT_KG[q]
        available = food.sum(axis=(2, 3)) + (1 - s.sum(axis=(2, 3))) * OTHER_FOOD_T
        eaten = np.vstack([mean, np.full(13, seals)]) * RATION_KG[q]
        m2 = np.einsum("pu,puka->pka", eaten / available, s)
    return m2, mean, food / available[..., None, None]


@cache
def truth():
    rng = np.random.default_rng(11)
    deviations = rng.normal(0, 0.5, (len(YEARS), 2))
    deviations -= deviations.mean(axis=0)
    full_f = 0.35 + 0.15 * np.sin(np.arange(len(YEARS))[:, None] / 3 + np.array([0, 2]))
    f = full_f[..., None] / (1 + np.exp(-SLOPE * (AGES - MIDDLE[:, None])))
    unfished = RECRUITS[:, None] * np.exp(-M1 * (AGES - 0.5)) * (AGES > 0)
    unfished[:, -1] /= 1 - np.exp(-M1)
    initial_devs = rng.normal(-1, 0.3, (2, 13))
    n, steps = unfished * np.exp(initial_devs), []
    for y, q in product(range(len(YEARS)), range(4)):
        if q == 2:
            n[:, 0] = RECRUITS * np.exp(deviations[y])
        m2, mean, diet = one_quarter(n, (f[y] + M1) / 4, q, SEALS[y])
        steps.append((n, mean, m2, diet))
        n = n * np.exp(-(f[y] + M1) / 4 - m2.sum(axis=0))
        if q == 3:
            n = np.column_stack([np.zeros(2), n[:, :-2], n[:, -2:].sum(axis=1)])
    by_step = [
        np.reshape(part, (len(YEARS), 4, *part[0].shape)) for part in zip(*steps, strict=True)
    ]
    return SimpleNamespace(
        **dict(zip(("n", "mean", "m2", "diet"), by_step, strict=True)),
        deviations=deviations,
        initial_devs=initial_devs[:, 1:],
        full_f=full_f,
        f=f,
        caught=f[:, None] / 4 * by_step[1],
        survivors=n,
    )


def cove_stock(sd=0.0, quarterly_catch=False):
    true, rng = truth(), np.random.default_rng(12)
    fisheries = [f"{name}_fishery" for name in SPECIES]
    caught = long_table(
        1000 * true.caught, "numbers", year=YEARS, quarter=QUARTERS, fleet=fisheries, age=AGES
    )
    if not quarterly_catch:
        caught = caught.groupby(["fleet", "year", "age"], as_index=False)["numbers"].sum()
    caught["numbers"] *= np.exp(rng.normal(0, sd, len(caught)))
    biomass = (true.n[:, 2] * WEIGHT_KG[2]).sum(axis=2)
    index = [
        pd.DataFrame({"fleet": name, "year": YEARS, "log_sd": 0.2}).assign(
            value=q * biomass[:, SPECIES.index(species)] * np.exp(rng.normal(0, sd, len(YEARS)))
        )
        for name, (species, q) in SURVEYS.items()
    ]
    diet = long_table(
        true.diet[np.isin(YEARS, DIET_YEARS)],
        "proportion",
        **{"year": DIET_YEARS, "quarter": QUARTERS, "predator": PREDATORS, "predator_age": AGES},
        **{"prey": SPECIES, "prey_age": AGES},
    )
    extent = {"first_year": YEARS[0], "last_year": YEARS[-1], "first_age": 0, "plus_age": 12}
    fleets = {"fleet": [*fisheries, *SURVEYS], "kind": ["fishery"] * 2 + ["survey"] * 3}
    fleets["species"] = [*SPECIES, *(species for species, _ in SURVEYS.values())]
    biology = long_table(np.tile(AGES >= 4, (2, 1)), "maturity", species=SPECIES, age=AGES)
    return Stock.of(
        species=pd.DataFrame({"species": SPECIES, "spawning_time": 0.0, **extent}),
        fleets=pd.DataFrame({**fleets, "timing": 0.5}),
        catch_at_age=caught,
        index=index,
        weights=long_table(WEIGHT_KG, "weight_kg", quarter=QUARTERS, species=SPECIES, age=AGES),
        biology=biology.assign(natural_mortality=M1),
        predators=pd.DataFrame(
            {"predator": "seal", "year": YEARS, "age": 1, "numbers": 1e3 * SEALS}
        ),
        rations=long_table(RATION_KG, "ration_kg", quarter=QUARTERS, predator=PREDATORS, age=AGES),
        diet=diet[diet["proportion"] > 0].assign(sample_size=50),
    )


def cove_settings(**overlay):
    species = {
        "recruitment": {"quarter": 3, "sum_to_zero": True},
        "initial": {"recruits": "mean", "deviation_sd": 3},
    }
    survey = {"selectivity": {"form": "flat"}, "index": {"mean_unbiased": False}}
    settings = {
        "steps_per_year": 4,
        "species": dict.fromkeys(SPECIES, species),
        "fleets": {f"{name}_fishery": {"catch_at_age_sd": 0.2} for name in SPECIES}
        | dict.fromkeys(SURVEYS, survey),
        "predation": {"msm": {"other_food_t": OTHER_FOOD_T}},
    }
    return ModelSettings.model_validate(merge(settings, overlay))


def cove_model(stock=None, ledger=None, **overlay):
    return build_model(stock or cove_stock(), cove_settings(**overlay), None, ledger)


def true_values(model):
    true, layout = truth(), model.engine.layout
    known = {f"{name}_log_q": np.log(q) for name, (_, q) in SURVEYS.items()}
    for k, name in enumerate(SPECIES):
        known |= {
            f"{name}_mean_log_recruits": np.log(RECRUITS[k]),
            f"{name}_recruit_dev": true.deviations[:, k],
            f"{name}_initial_dev": true.initial_devs[k],
            f"{name}_fishery_log_f": np.log(true.full_f[:, k]),
            f"{name}_fishery_rise_log_slope": np.log(SLOPE),
            f"{name}_fishery_rise_age": MIDDLE[k],
        }
    return with_values(layout, known)


def with_values(layout, known):
    values = layout.start.copy()
    for name, value in known.items():
        assert name in layout.name
        values[layout.name == name] = value
    return values


def true_suitability(rows):
    """The true value for each row of a table of suitabilities."""
    places = (
        rows["quarter"] - 1,
        rows["predator"].map(PREDATORS.index),
        rows["predator_age"],
        rows["prey"].map(SPECIES.index),
        rows["prey_age"],
    )
    return suitability()[tuple(np.asarray(place, int) for place in places)]
