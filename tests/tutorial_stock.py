"""The simulated stock of docs/tutorial.md. Run this file to write its tables anew."""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).resolve().parents[1] / "config" / "tutorial" / "tables"
YEARS, AGES = np.arange(2006, 2022), np.arange(5)
WEIGHT_KG = np.array([0.004, 0.012, 0.021, 0.028, 0.033])
MATURITY = np.array([0, 0.3, 0.9, 1, 1])
RESIDUAL_M, SPAWNING_TIME, SONAR_TIME = 0.3, 0.1, 0.7
DIVER_KG, DIVER_RATION_KG = 2.2, 160
COLUMNS = {
    "species": "species first_year first_age plus_age spawning_time",
    "fleets": "fleet species kind unit timing",
    "catch": "fleet year catch_t log_sd",
    "index": "fleet year value log_sd",
    "compositions": "fleet kind year bin proportion sample_size",
    "weights": "species age weight_kg",
    "biology": "species age maturity natural_mortality residual_mortality",
    "predators": "predator year age numbers weight_kg",
    "rations": "predator age ration_kg",
    "diet": "predator predator_age prey prey_age year proportion",
}


def rise(age_at_half, slope):
    return 1 / (1 + np.exp(-slope * (AGES - age_at_half)))


def simulate():
    """The tables by name, and the true `ssb_t` and `eaten_t` by year."""
    rng = np.random.default_rng(1)
    divers = np.interp(YEARS, [2006, 2017, 2021], [30000, 90000, 80000]).round()
    m2 = np.outer(divers / 150000, 1 - rise(2, 1.2))
    f = {
        "seine": np.outer(np.interp(YEARS, [2006, 2013, 2021], [0.1, 0.6, 0.3]), rise(1.2, 3)),
        "gillnet": np.outer(np.where(YEARS < 2010, 0, 0.15), rise(2, 2.5)),
    }
    m = RESIDUAL_M + m2
    z = m + sum(f.values())
    numbers = 6e8 * np.exp(-np.r_[0, np.cumsum(m[0, :-1])])
    numbers[-1] /= -np.expm1(-m[0, -1])
    rows, truth = {name: [] for name in COLUMNS}, []

    def sample_ages(fleet, year, fish):
        shares = rng.multinomial(100, fish / fish.sum()) / 100
        rows["compositions"] += [(fleet, "age", year, age, shares[age], 100) for age in AGES]

    for at, year in enumerate(YEARS):
        mean_numbers = numbers * -np.expm1(-z[at]) / z[at]
        for fleet, rates in f.items():
            caught = rates[at] * mean_numbers
            catch_t = caught @ WEIGHT_KG / 1000 * rng.lognormal(0, 0.05)
            rows["catch"].append((fleet, year, round(catch_t), 0.05))
            if catch_t:
                sample_ages(fleet, year, caught)
        seen = rise(0.3, 2) * numbers * np.exp(-SONAR_TIME * z[at])
        rows["index"].append(
            ("sonar", year, round(seen.sum() * rng.lognormal(-0.01125, 0.15)), 0.15)
        )
        sample_ages("sonar", year, seen)
        rows["predators"].append(("diver", year, 1, int(divers[at]), DIVER_KG))
        eaten = m2[at] * mean_numbers
        if year % 3 == 2:
            sampled = rng.multinomial(60, eaten / eaten.sum()) * WEIGHT_KG
            share = eaten @ WEIGHT_KG / (divers[at] * DIVER_RATION_KG) * rng.lognormal(0, 0.15)
            shares = (share * sampled / sampled.sum()).round(4)
            rows["diet"] += [("diver", 1, "glimmer", age, year, shares[age]) for age in AGES]
        spawners = 0.5 * MATURITY * numbers * np.exp(-SPAWNING_TIME * z[at])
        truth.append((year, spawners @ WEIGHT_KG / 1000, eaten @ WEIGHT_KG / 1000))
        left = numbers * np.exp(-z[at])
        numbers = np.r_[6e8 * rng.lognormal(0, 0.4), left[:-2], left[-2:].sum()]

    rows["species"] = [("glimmer", YEARS[0], AGES[0], AGES[-1], SPAWNING_TIME)]
    rows["fleets"] = [(fleet, "glimmer", "fishery", "tonnes", None) for fleet in f]
    rows["fleets"].append(("sonar", "glimmer", "survey", "fish", SONAR_TIME))
    rows["weights"] = [("glimmer", age, WEIGHT_KG[age]) for age in AGES]
    mean_m = m.mean(axis=0).round(2)
    rows["biology"] = [("glimmer", age, MATURITY[age], mean_m[age], RESIDUAL_M) for age in AGES]
    rows["rations"] = [("diver", 1, DIVER_RATION_KG)]
    tables = {name: pd.DataFrame(rows[name], columns=COLUMNS[name].split()) for name in COLUMNS}
    return tables, pd.DataFrame(truth, columns=["year", "ssb_t", "eaten_t"])


if __name__ == "__main__":
    for name, table in simulate()[0].items():
        table.to_csv(FOLDER / f"{name}.csv", index=False, lineterminator="\n")
