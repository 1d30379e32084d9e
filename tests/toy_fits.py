"""Stored fits made up for the tests of the advice, by plain loops that share no code with it."""

import math

import pandas as pd

from predsafe.advice.fit_tables import FitTables

YEARS = range(2001, 2021)


def toy_fit(
    *,
    species="dab",
    sexes=("all",),
    ages=range(1, 7),
    m1=lambda sex, age: 0.3,
    m2=lambda year, age: 0.0,
    fisheries=None,
    recruits=lambda year: 1e8 * (1.5 if year % 2 else 0.5),
    maturity=lambda age: float(age >= 3),
    spawning_time=0.25,
    **summary,
):
    """A fit's tables. `fisheries` maps a name to its F, selectivity by age and weight factor."""
    fisheries = fisheries or {"nets": (0.2, lambda age: min(1.0, age / 4), 1.0)}
    female = {"all": 0.5, "female": 1.0, "male": 0.0}
    numbers = {(sex, age): 1e8 / len(sexes) * math.exp(-0.5 * age) for sex in sexes for age in ages}
    at_age, selectivity, series = [], [], []
    for year in YEARS:
        following = dict.fromkeys(numbers, 0.0)
        totals = dict.fromkeys(["ssb_t", "total_biomass_t", "catch_t", "eaten_t"], 0.0)
        for sex, age in numbers:
            n = recruits(year) / len(sexes) if age == ages[0] else numbers[sex, age]
            key, weight = dict(species=species, sex=sex, year=year, age=age), 0.1 + 0.2 * age
            f = sum(level * selects(age) for level, selects, _ in fisheries.values())
            z = f + m1(sex, age) + m2(year, age)
            mean_t = n * (1 - math.exp(-z)) / z * weight / 1000
            for fleet, (level, selects, heavier) in fisheries.items():
                fishing = dict(selectivity=selects(age), f=level * selects(age))
                selectivity.append(
                    dict(key, fleet=fleet, kind="fishery", weight_kg=weight * heavier, **fishing)
                )
                totals["catch_t"] += fishing["f"] * mean_t * heavier
            biology = dict(maturity=maturity(age), proportion_female=female[sex])
            rates = dict(f=f, m1=m1(sex, age), m2=m2(year, age))
            weights = dict(weight_kg=weight, spawning_weight_kg=weight)
            at_age.append(dict(key, numbers=n, **rates, **weights, **biology))
            spawners = n * math.exp(-spawning_time * z) * female[sex] * maturity(age)
            totals["ssb_t"] += spawners * weight / 1000
            totals["total_biomass_t"] += n * weight / 1000
            totals["eaten_t"] += m2(year, age) * mean_t
            following[sex, min(age + 1, ages[-1])] += n * math.exp(-z)
        errors = dict(ssb_se_t=totals["ssb_t"] / 10, exploitable_biomass_t=totals["ssb_t"])
        series.append(dict(species=species, year=year, recruits=recruits(year), **totals, **errors))
        numbers = following
    survivors = [dict(species=species, sex=s, age=a, numbers=n) for (s, a), n in numbers.items()]
    record = dict(
        converged=True,
        problems=[],
        objective=10.0,
        n_parameters=5,
        aic=30.0,
        components={"catch": 10.0},
        data_fingerprint="same",
        terms=[],
        species=[species],
        last_year=YEARS[-1],
        spawning_time={species: spawning_time},
    )
    tables = dict(timeseries=series, at_age=at_age, survivors=survivors, selectivity=selectivity)
    frames = {name: pd.DataFrame(rows) for name, rows in tables.items()}
    frames["parameters"] = pd.DataFrame(columns=["parameter", "se"])
    return FitTables.of({**record, **summary}, frames)


def community(*fits):
    """Several species as one fit."""
    summary = {
        **fits[0].summary,
        "species": [fit.species[0] for fit in fits],
        "spawning_time": {k: t for fit in fits for k, t in fit.summary["spawning_time"].items()},
    }
    names = ("timeseries", "at_age", "survivors", "selectivity", "parameters")
    return FitTables.of(summary, {n: pd.concat([getattr(fit, n) for fit in fits]) for n in names})
