"""A simulated stock for testing the engine, made with plain loops that share no code with it."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd

from predsafe.assessment import build_model, fit
from predsafe.config.base import merge
from predsafe.config.model import ModelSettings
from predsafe.tables.stock import Stock, long_table

YEARS, AGES = np.arange(1991, 2021), np.arange(1, 7)
M = np.array([0.7, 0.5, 0.35, 0.3, 0.3, 0.3])
RESIDUAL_M, Q, PREDATION_Q, RECRUITS = 0.1, 0.8, 3.0, 5e7
WEIGHT_KG = np.array([0.05, 0.2, 0.45, 0.7, 0.9, 1.1])
MATURITY = np.array([0, 0.1, 0.5, 0.9, 1, 1])
SETTINGS = {
    "species": {"perch": {"mortality": {"rates": M.tolist()}, "recruitment": {"sd": 0.6}}},
    "fleets": {"survey": {"catchability": {"log_q": {"prior": {"mean": np.log(Q), "sd": 0.1}}}}},
}
PREDATION = {"residual_mortality": RESIDUAL_M, "walk": {"sd": 0.15}, "index": {"log_sd": 0.05}}


def logistic(slope, middle):
    return 1 / (1 + np.exp(-slope * (AGES - middle)))


@cache
def truth(walk_sd=0.0):
    rng = np.random.default_rng(3)
    deviations = rng.normal(0, 0.6, len(YEARS))
    f = 0.25 + 0.15 * np.sin(np.arange(len(YEARS)) / 4)
    walk = np.cumsum(rng.normal(0, walk_sd, len(YEARS)))
    walk -= walk.mean()
    n, m2 = np.zeros((len(YEARS) + 1, len(AGES))), np.outer(np.exp(walk), M - RESIDUAL_M)
    n[:-1, 0] = RECRUITS * np.exp(deviations)
    for age in range(1, len(AGES)):
        n[0, age] = n[0, age - 1] * np.exp(-M[age - 1])
    n[0, -1] /= 1 - np.exp(-M[-1])
    fishing = np.outer(f, logistic(1.5, 3))
    z = fishing + RESIDUAL_M + m2
    for year in range(len(YEARS)):
        for age in range(len(AGES)):
            n[year + 1, min(age + 1, len(AGES) - 1)] += n[year, age] * np.exp(-z[year, age])
    mean = n[:-1] * (1 - np.exp(-z)) / z
    return SimpleNamespace(
        deviations=deviations,
        f=f,
        walk=walk,
        n=n,
        z=z,
        caught=fishing * mean,
        eaten=m2 * mean,
        seen=n[:-1] * np.exp(-0.5 * z) * logistic(2, 1.5),
        ssb_t=(n[:-1] * np.exp(-0.25 * z)) @ (0.5 * WEIGHT_KG * MATURITY) / 1000,
    )


def pond_stock(walk_sd=0.0):
    true, rng = truth(walk_sd), np.random.default_rng(4)

    def noisy(numbers, sd, bias):
        return numbers @ WEIGHT_KG / 1000 * np.exp(rng.normal(bias, sd, len(YEARS)))

    def ages(fleet, numbers):
        shares = rng.multinomial(300, numbers / numbers.sum(axis=1, keepdims=True)) / 300
        rows = long_table(shares, "proportion", year=YEARS, bin=AGES)
        return rows.assign(fleet=fleet, kind="age", sample_size=300)

    extent = {"first_year": YEARS[0], "last_year": YEARS[-1], "first_age": 1, "plus_age": 6}
    fleets = {"fleet": ["fishery", "survey"], "kind": ["fishery", "survey"], "timing": 0.5}
    catch = {"fleet": "fishery", "catch_t": noisy(true.caught, 0.02, 0), "log_sd": 0.02}
    index = {"fleet": "survey", "value": Q * noisy(true.seen, 0.1, -0.005), "log_sd": 0.1}
    covariate = {"covariate": "warmth", "year": YEARS[::2], "value": np.cos(YEARS[::2] / 3)}
    return Stock.of(
        species=pd.DataFrame([{"species": "perch", "spawning_time": 0.25, **extent}]),
        fleets=pd.DataFrame({**fleets, "species": "perch"}),
        catch=pd.DataFrame({**catch, "year": YEARS}),
        index=pd.DataFrame({**index, "year": YEARS}),
        compositions=[ages("fishery", true.caught), ages("survey", true.seen)],
        weights=pd.DataFrame({"species": "perch", "age": AGES, "weight_kg": WEIGHT_KG}),
        biology=pd.DataFrame({"species": "perch", "age": AGES, "maturity": MATURITY}),
        covariates=pd.DataFrame(covariate),
    )


def predation_inputs(walk_sd=0.0):
    """Two predators, which take a quarter and three quarters of what is eaten."""
    eaten, rng = truth(walk_sd).eaten, np.random.default_rng(5)
    parts = []
    for predator, share in (("pike", 0.25), ("otter", 0.75)):
        numbers = share * PREDATION_Q * eaten * np.exp(rng.normal(0, 0.05, (len(YEARS), 1)))
        rows = long_table(numbers, "numbers", year=YEARS, age=AGES).assign(predator=predator)
        rows["tonnes"] = (numbers * WEIGHT_KG / 1000).ravel()
        parts.append(rows.assign(age_class=rows["age"].map({1: "1", 2: "2"}).fillna("3+")))
    by_class = pd.concat(parts).groupby(["year", "predator", "age_class"], as_index=False)
    cv = long_table(
        np.full((len(YEARS), 3), 0.2), "cv", year=YEARS, predator=["pike", "otter", "all"]
    )
    return {"predation_index": by_class[["numbers", "tonnes"]].sum(), "predation_index_cv": cv}


def pond_model(stock=None, ledger=None, walk_sd=0.0, **overlay):
    settings = ModelSettings.model_validate(merge(SETTINGS, overlay))
    return build_model(stock or pond_stock(walk_sd), settings, predation_inputs(walk_sd), ledger)


def true_values(model, walk_sd=0.0):
    true, layout = truth(walk_sd), model.engine.layout
    values = layout.start.copy()
    for name, value in {
        "mean_log_recruits": np.log(RECRUITS / 1000),
        "recruit_dev": true.deviations,
        "log_f": np.log(true.f),
        "fishery_rise_log_slope": np.log(1.5),
        "fishery_rise_age": 3,
        "survey_rise_log_slope": np.log(2),
        "survey_rise_age": 1.5,
        "survey_log_q": np.log(Q),
        "predation_dev": true.walk,
        "predation_log_q": np.log(PREDATION_Q),
    }.items():
        if name in layout.name:
            values[layout.name == name] = value
    return values


@cache
def fitted_pond():
    model = pond_model()
    return model, fit(model)
