"""An invented lake, small enough to work by hand: pike eat roach, and one haul of three is outside.

At 10 degrees a pike of 100 g has a ration of 1, and one of 400 g a ration of 0.5.
"""

import numpy as np
import pandas as pd

from predsafe.config.base import merge
from predsafe.config.predation_index import PredationIndexSettings
from predsafe.diet.index import index_from_clean
from predsafe.tables.clean import CLEAN_COLUMNS

PIKE, ROACH, SHRIMP, EMPTY = 1, 2, 3, 0
LONGITUDES = {"A": 10.0, "B": 11.5, "C": 14.0}

PREDATOR = {
    "diet_code": PIKE,
    "survey_code": PIKE,
    "min_length_cm": 20,
    "length_bins_cm": [30, 100],
    "biomass_t": {2000: 300, 2002: 600, 2004: 900},
    "density": {"model": "uniform"},
    "bioenergetics": dict(ca=0.1, cb=-0.5, q=2, optimum_c=10, maximum_c=20, feeding_days=100),
}


def lake_settings(**overlay):
    settings = {
        "area": {"east": 13},
        "replicates": 20,
        "prey": {"diet_codes": [ROACH], "survey_code": ROACH, "plus_class": 2},
        "predators": {"pike": PREDATOR},
    }
    return PredationIndexSettings.model_validate(merge(settings, overlay))


def clean_table(kind, columns, rows, year=2000):
    """A clean table from some of its columns. Hauls are named by letter."""
    table = pd.DataFrame(rows, columns=columns.split()).assign(year=year)
    if kind in ("hauls", "lengths", "specimens"):
        table = table.assign(longitude=table.haul_id.map(LONGITUDES), latitude=60.0)
    for name in table.columns.intersection(["haul_id", "stomach_id"]):
        table[name] = f"{year}-" + table[name].astype(str)
    table = table.reindex(columns=CLEAN_COLUMNS[kind])
    for name in table.columns.intersection(["sex", "predator_sex"]):
        table[name] = table[name].astype(object).fillna("unsexed").astype("str")
    return table.assign(file=f"{kind}.csv", row=np.arange(len(table)) + 2)


def one_year(year):
    stomachs = [
        ("A", 1, PIKE, 25.0, 100.0, ROACH, 6.0),
        ("A", 1, PIKE, 25.0, 100.0, SHRIMP, 2.0),
        ("A", 2, PIKE, 25.0, 100.0, SHRIMP, 2.0),
        ("A", 3, PIKE, 40.0, 400.0, ROACH, 10.0),
        ("A", 4, PIKE, 40.0, 400.0, EMPTY, 0.0),
        ("B", 5, PIKE, 25.0, 100.0, SHRIMP, 4.0),
        ("C", 6, PIKE, 25.0, 100.0, ROACH, 50.0),
    ]
    lengths = 300 * (1 - np.exp(-0.3 * np.arange(1, 6)))
    predator = "haul_id stomach_id predator_code predator_length_cm"
    tables = {
        "stomachs": (f"{predator} predator_weight_g prey_code prey_weight_g", stomachs),
        "prey_lengths": (
            f"{predator} prey_code prey_length_mm",
            [("A", 1, PIKE, 25.0, ROACH, 100.0), ("A", 3, PIKE, 40.0, ROACH, 200.0)],
        ),
        "hauls": (
            "haul_id species_code cpue_kg_km2 depth_m temperature_c satisfactory",
            [(haul, PIKE, 5.0, 20.0, 10.0, True) for haul in LONGITUDES],
        ),
        "lengths": (
            "haul_id species_code length_min_mm length_max_mm frequency",
            [("A", PIKE, 250, 250, 30), ("A", PIKE, 400, 400, 10), ("B", PIKE, 250, 250, 7)],
        ),
        "specimens": (
            "haul_id species_code age length_mm weight_g",
            [("A", ROACH, age, mm, 1e-5 * mm**3) for age, mm in enumerate(lengths, start=1)],
        ),
    }
    return {kind: clean_table(kind, *table, year) for kind, table in tables.items()}


def lake_tables(*years):
    each = [one_year(year) for year in years or [2000]]
    return {kind: pd.concat([one[kind] for one in each], ignore_index=True) for kind in each[0]}


def appended(tables, kind, columns, rows, year=2000):
    more = clean_table(kind, columns, rows, year)
    return tables | {kind: pd.concat([tables[kind], more], ignore_index=True)}


def lake_index(tables=None, ledger=None, **overlay):
    return index_from_clean(tables or lake_tables(), lake_settings(**overlay), 2010, ledger=ledger)


def reasons(ledger):
    """Rows by table and reason."""
    return {(e["table"], e["reason"]): e["rows"] for e in ledger.summary()["entries"]}
