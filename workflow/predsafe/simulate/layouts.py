"""A simulated survey as the Alaska Fisheries Science Center's exports would hold it.

The tables carry the blemishes of real ones: values not recorded, fish not aged, tows that went
wrong, and stomachs whose haul is in no survey table.
"""

import numpy as np
import pandas as pd

from predsafe.config.simulation import SimulatedFish, SimulationSettings
from predsafe.simulate import bank, stomachs, trawl
from predsafe.simulate.draws import stream
from predsafe.simulate.population import TrueYear

SURVEY = "SIMULATED"
VESSEL = 999
#: The share of records that each kind of blemish strikes.
BLEMISHED = 0.02
#: A mistyped haul number is the right one plus this.
MISTYPED = 9000


def survey_tables(
    settings: SimulationSettings, state: TrueYear, seed: int
) -> dict[str, pd.DataFrame]:
    """One survey's rows of the five haul-by-haul tables."""
    cruise = trawl.survey(settings, state, seed)
    items, measured = stomachs.sample(settings, state, cruise, seed)
    rng = stream(seed, "blemishes", state.year)
    fouled = cruise.hauls.haul[_struck(rng, len(cruise.hauls))]
    hauls = _hauls(cruise.hauls, fouled, rng)
    species = _species(settings)

    fish = cruise.fish[~cruise.fish.haul.isin(fouled)]
    items, measured = items[~items.haul.isin(fouled)], measured[~measured.haul.isin(fouled)]
    mistyped = rng.choice(cruise.hauls.haul, int(state.year % 3 == 0))
    items, measured = (
        rows.assign(haul=rows.haul + MISTYPED * rows.haul.isin(mistyped))
        for rows in (items, measured)
    )
    return {
        "hauls": _catches(cruise.catches, hauls, species),
        "lengths": _lengths(fish, hauls, species),
        "specimens": _specimens(fish[fish.species == settings.prey.name], hauls, species, rng),
        "stomachs": _stomachs(items, state.year, rng),
        "prey_lengths": _prey_lengths(measured, state.year),
    }


def strata_table(settings: SimulationSettings) -> pd.DataFrame:
    """The areas of the survey's strata."""
    strata = bank.strata(settings.bank)
    return pd.DataFrame(
        {
            "SURVEY": SURVEY,
            "DESIGN_YEAR": settings.trawl.first_year,
            "STRATUM": strata.stratum,
            "AREA_NAME": strata.region,
            "DEPTH_MIN_M": strata.min_depth_m,
            "DEPTH_MAX_M": strata.max_depth_m,
            "AREA_KM2": strata.area_km2.round(1),
        }
    )


def _struck(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.random(n) < BLEMISHED


def _species(settings: SimulationSettings) -> pd.DataFrame:
    fish: dict[str, SimulatedFish] = {settings.prey.name: settings.prey, **settings.predators}
    return pd.DataFrame(
        {
            "Species Code": [one.species_code for one in fish.values()],
            "Common Name": [f"{name} (simulated)" for name in fish],
        },
        index=list(fish),
    )


def _hauls(hauls: pd.DataFrame, fouled: pd.Series, rng: np.random.Generator) -> pd.DataFrame:
    bad = hauls.haul.isin(fouled)
    columns = {
        "Survey": SURVEY,
        "Year": hauls.year,
        "Haul Join ID": hauls.year * 10_000 + hauls.haul,
        "Vessel Number": VESSEL,
        "Cruise Number": hauls.year * 100 + 1,
        "Haul Number": hauls.haul,
        "Starting Latitude (dd)": hauls.latitude,
        "Starting Longitude (dd)": hauls.longitude,
        "Stratum": hauls.stratum,
        "Gear Performance": np.where(bad, -1, 0),
        "Satisfactory Gear Performance": np.where(bad, "N", "Y"),
        "Gear Depth": hauls.depth_m.astype(int),
        "Bottom Depth": hauls.depth_m.astype(int) + 6,
        "Gear Temperature (°C)": hauls.temperature_c.mask(_struck(rng, len(hauls))),
        "Distance Fished (km)": hauls.distance_km,
        "Net Width (m)": trawl.NET_WIDTH_M,
        "Effort (km2)": hauls.effort_km2.round(6),
    }
    return pd.DataFrame(columns).set_index(hauls.haul)


def _placed(rows: pd.DataFrame, hauls: pd.DataFrame, species: pd.DataFrame) -> pd.DataFrame:
    """The columns that say where each row was caught, and of which species it is."""
    where = hauls.loc[:, "Survey":"Stratum"]
    keys = rows[["haul", "species"]]
    return keys.join(where, on="haul").join(species, on="species").drop(columns=keys.columns)


def _catches(catches: pd.DataFrame, hauls: pd.DataFrame, species: pd.DataFrame) -> pd.DataFrame:
    catches = catches.sort_values("haul", kind="stable")
    table = catches[["haul", "species"]].join(hauls, on="haul").join(species, on="species")
    kept = table["Gear Performance"] >= 0  # A torn net keeps nothing.
    table["Weight (kg)"] = (catches.weight_kg * kept).round(3)
    table["Number of Fish"] = catches.number * kept
    table["Weight CPUE (kg/km2)"] = (table["Weight (kg)"] / table["Effort (km2)"]).round(2)
    table["Number CPUE (number/km2)"] = (table["Number of Fish"] / table["Effort (km2)"]).round(2)
    return table.drop(columns=["haul", "species"])


def _lengths(fish: pd.DataFrame, hauls: pd.DataFrame, species: pd.DataFrame) -> pd.DataFrame:
    counts = fish.groupby(["haul", "species", "length_cm"]).size().reset_index(name="frequency")
    table = _placed(counts, hauls, species)
    table["Length (mm)"] = (10 * counts.length_cm).astype(int)
    table["Frequency"] = counts.frequency
    return table


def _specimens(
    prey: pd.DataFrame, hauls: pd.DataFrame, species: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    prey = prey[prey.order <= trawl.PREY_AGED]
    table = _placed(prey, hauls, species)
    table["Specimen ID"] = np.arange(1, len(prey) + 1)
    table["Length (mm)"] = (10 * prey.length_cm).astype(int)
    table["Sex"] = rng.choice(["Female", "Male"], len(prey))
    table["Weight (gm)"] = prey.weight_g.round(1).mask(_struck(rng, len(prey)))
    table["Age (years)"] = prey.age.astype("Int64").mask(_struck(rng, len(prey)))
    return table


def _diet_keys(rows: pd.DataFrame, year: int) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "QUARTER": 3,
            "YEAR": year,
            "VESSEL": VESSEL,
            "CRUISE": year * 100 + 1,
            "HAUL": rows.haul,
            "PRED_SPECN": rows.order,
            "PRED_NODC": rows.pred_nodc,
            "PRED_LEN": rows.length_cm.astype(int),
            "PREY_NODC": rows.prey_nodc,
        }
    )


def _stomachs(items: pd.DataFrame, year: int, rng: np.random.Generator) -> pd.DataFrame:
    by_stomach = items.groupby(["pred_nodc", "stomach"])
    unweighed = _struck(rng, by_stomach.ngroups)[by_stomach.ngroup().to_numpy()]
    return _diet_keys(items, year).assign(
        PRED_STOMWT=by_stomach.prey_weight_g.transform("sum").round(3),
        PREY_CNT=items.prey_count,
        PREY_TWT=items.prey_weight_g.round(3),
        PRED_WT=items.weight_g.round(1).mask(unweighed),
        CRUISE_TYPE="Race_Groundfish",
        REGION=SURVEY,
    )


def _prey_lengths(measured: pd.DataFrame, year: int) -> pd.DataFrame:
    return _diet_keys(measured, year).assign(
        PREY_SZ1=measured.prey_length_mm.astype(int), REGION=SURVEY
    )
