"""Simulated prey and predators, in loops that share no code with the engine or its terms."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from predsafe.tables.stock import Stock

YEARS = np.arange(1996, 2021)
AGES = np.arange(1, 6)
TIME = np.arange(len(YEARS))
F = 0.25 + 0.15 * np.sin(TIME / 3)
FISHED, SEEN = (1 / (1 + np.exp(-slope * (AGES - a50))) for slope, a50 in ((1.5, 3), (2, 1.5)))


def cells(fish):
    """Species, sex, age, weight, M1 and median recruits of each cell, in the engine's order."""
    rows = [
        (name, sex, age, kg * factor, one["m1"], one["recruits"] / len(one["sexes"]))
        for name, one in fish.items()
        for sex, factor in one["sexes"].items()
        for age, kg in zip(AGES, one["weight_kg"], strict=True)
    ]
    return pd.DataFrame(rows, columns=["species", "sex", "age", "kg", "m1", "recruits"])


def mean_numbers(n, z):
    return n * (1 - np.exp(-z)) / z


def history(fish, predation, first_year=None, fished=None):
    """Fish by [year, cell]. `predation(year, n, z)` gives M2 [predator, cell] from F + M1."""
    table, rng = cells(fish), np.random.default_rng(1)
    age, m1 = table["age"].to_numpy(), table["m1"].to_numpy()
    deviations = {name: rng.normal(0, 0.6, len(YEARS)) for name in fish}
    recruits = table["recruits"].to_numpy() * (age == 1)

    def older(survivors):
        n = np.zeros(len(age))
        for cell in range(len(age)):
            n[cell + (age[cell] < AGES[-1])] += survivors[cell]
        return n

    n = recruits
    for _ in range(60 if first_year is None else 0):
        n = recruits + older(n * np.exp(-m1 - predation(0, n, m1).sum(axis=0)))
    n, years = (n if first_year is None else first_year) * (age > 1), []
    for year in TIME:
        n = n + recruits * np.exp([deviations[name][year] for name in table["species"]])
        f = F[year] * FISHED[age - 1] * table["species"].isin(fished or fish).to_numpy()
        m2 = predation(year, n, f + m1)
        z = f + m1 + m2.sum(axis=0)
        years.append((n, f, m2, z))
        n = older(n * np.exp(-z))
    n, f, m2, z = map(np.array, zip(*years, strict=True))
    return SimpleNamespace(
        cells=table, deviations=deviations, n=n, f=f, m2=m2, z=z, mean=mean_numbers(n, z)
    )


def stock(fish, true, **tables):
    """A fishery and a survey of each species, sampled from `true`."""
    rng, parts = np.random.default_rng(2), []
    for name in fish:
        own = (true.cells["species"] == name).to_numpy()
        kg, age = true.cells["kg"].to_numpy()[own], true.cells["age"].to_numpy()[own]
        caught, seen = (true.f * true.mean)[:, own], (true.n * np.exp(-true.z / 2))[:, own]
        for kind, numbers, sd in (
            ("fishery", caught, 0.02),
            ("survey", seen * SEEN[age - 1], 0.08),
        ):
            tonnes = numbers @ kg / 1000 * np.exp(rng.normal(0, sd, len(YEARS)))
            by_age = numbers @ (age[:, None] == AGES[None, :])
            shares = rng.multinomial(500, by_age / by_age.sum(axis=1, keepdims=True)) / 500
            fleet = f"{name}_{kind}"
            ages = {"year": np.repeat(YEARS, len(AGES)), "bin": np.tile(AGES, len(YEARS))}
            ages |= {"proportion": shares.ravel(), "kind": "age", "sample_size": 500}
            total = {"year": YEARS, "log_sd": sd, "catch_t" if sd < 0.05 else "value": tonnes}
            about = {"fleet": fleet, "species": name, "kind": kind, "timing": 0.5}
            parts.append((about, *(pd.DataFrame({"fleet": fleet, **x}) for x in (total, ages))))
    fleets, totals, compositions = zip(*parts, strict=True)
    extent = {"first_year": YEARS[0], "last_year": YEARS[-1], "first_age": 1, "plus_age": AGES[-1]}
    species = [
        {"species": name, "sexes": len(one["sexes"]), **extent} for name, one in fish.items()
    ]
    life = true.cells[["species", "sex", "age"]]
    return Stock.of(
        species=pd.DataFrame(species).assign(spawning_time=0.0),
        fleets=pd.DataFrame(fleets),
        catch=list(totals[::2]),
        index=list(totals[1::2]),
        compositions=list(compositions),
        weights=life.assign(weight_kg=true.cells["kg"]),
        biology=life.assign(maturity=(life["age"] > 2) * 1.0, natural_mortality=true.cells["m1"]),
        **tables,
    )


def settings(fish):
    return {
        "species": {
            name: {"recruitment": {"sd": 0.6}, "initial": {"recruits": "mean", "deviation_sd": 0.1}}
            for name in fish
        },
        "fleets": {
            f"{name}_survey": {"catchability": {"log_q": {"value": 0, "estimate": False}}}
            for name in fish
        },
    }


def true_values(model, fish, true, **predation):
    """The model's parameters at the truth, with the first year's ages those of `true`."""
    layout = model.engine.layout
    values, known = layout.start.copy(), dict(predation)
    for name, one in fish.items():
        own = f"{name}_" * (len(fish) > 1)
        known |= {
            f"{own}mean_log_recruits": np.log(one["recruits"] / 1000),
            f"{own}recruit_dev": true.deviations[name],
            f"{name}_fishery_log_f" if own else "log_f": np.log(F),
            f"{name}_fishery_rise_log_slope": np.log(1.5),
            f"{name}_fishery_rise_age": 3,
            f"{name}_survey_rise_log_slope": np.log(2),
            f"{name}_survey_rise_age": 1.5,
        }
    for name, value in known.items():
        assert name in layout.name, name
        values[layout.name == name] = value
    return values


def assert_gradient_matches_differences(model, values):
    def evaluate(x):
        return np.asarray(model.structure.program.evaluate(x, model.data)[0])

    gradient = evaluate(values)[1:]
    for at in model.free:
        step = 1e-5 * (np.arange(len(values)) == at)
        slope = (evaluate(values + step)[0] - evaluate(values - step)[0]) / 2e-5
        assert abs(gradient[at] - slope) < 1e-4 + 1e-6 * abs(slope), model.engine.layout.label(at)


def assert_peel_ignores_later_years(model, values):
    peeled, later = model.peel(8), values + (model.engine.layout.year > YEARS[-9])
    same, moved = (model.structure.program.evaluate(x, peeled.data)[0][0] for x in (values, later))
    assert abs(same - moved) < 1e-9


def assert_deaths_add_up(tables):
    """What is caught, eaten and otherwise dead in a year is all that is gone by the next."""
    keys = ["species", "sex", "year", "age"]
    rows = tables["at_age"].set_index(keys)
    mean = mean_numbers(rows["numbers"], rows["f"] + rows["m1"] + rows["m2"])
    eaten = tables["predation"].groupby(keys)["numbers_eaten"].sum().reindex(rows.index).fillna(0)
    assert eaten.sum() > 0
    left = (rows["numbers"] - (rows["f"] + rows["m1"]) * mean - eaten).groupby(keys[:3]).sum()
    older = rows.query("age > 1")["numbers"].groupby(keys[:3]).sum()
    np.testing.assert_allclose(left.drop(YEARS[-1], level=2), older.drop(YEARS[0], level=2), 1e-10)


def standardised_errors(model, fitted, values, names):
    """(estimate - truth) / SE of the estimated parameters with these names."""
    chosen = np.isin(model.engine.layout.name[fitted.free], list(names))
    se = np.sqrt(np.diag(fitted.covariance))[: len(chosen)][chosen]
    return (fitted.values - values)[fitted.free][chosen] / se, se
