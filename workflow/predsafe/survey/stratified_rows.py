"""The rows of the clean survey tables that enter the stratified estimates."""

import pandas as pd

from predsafe.config.survey import SurveySettings
from predsafe.errors import UserError
from predsafe.tables.hauls import species_catch, stratum_areas
from predsafe.tables.ledger import Ledger


def in_regions(
    name: str, table: pd.DataFrame, settings: SurveySettings, ledger: Ledger
) -> pd.DataFrame:
    """The rows of the regions asked for, and those that name no region."""
    if not settings.regions:
        return table
    wanted = table["region"].str.casefold().isin([r.casefold() for r in settings.regions])
    return ledger.keep(name, table, wanted | table["region"].isna(), "another region")


def stock_areas(strata: pd.DataFrame, year: int, settings: SurveySettings) -> pd.Series:
    """Square kilometres of each of the stock's strata, in the design of `year`."""
    areas = stratum_areas(strata, year)
    return areas[areas.index.isin(settings.strata)] if settings.strata else areas


def usable_hauls(
    hauls: pd.DataFrame,
    strata: pd.DataFrame,
    settings: SurveySettings,
    last_year: int,
    ledger: Ledger,
) -> pd.DataFrame:
    """One row for each good tow in the stock's strata, with its catch rates and stratum area."""
    if unknown := sorted(set(settings.strata) - set(strata["stratum"])):
        raise UserError(
            f"survey.strata names {', '.join(unknown)}, which the `strata` table lacks. "
            "Correct the list, or add their areas to the table."
        )
    tows = species_catch(hauls, settings.species_code, ledger)
    ledger.read("hauls", len(tows))
    tows = in_regions("hauls", tows, settings, ledger)
    in_years = tows["year"].between(settings.first_year or 0, last_year)
    tows = ledger.keep("hauls", tows, in_years, "outside the years of the assessment")
    tows = ledger.keep("hauls", tows, tows["satisfactory"], "unsatisfactory gear performance")
    tows = ledger.keep("hauls", tows, tows["stratum"].notna(), "no stratum")
    if settings.strata:
        in_stock = tows["stratum"].isin(settings.strata)
        tows = ledger.keep("hauls", tows, in_stock, "not in the stock's strata")
    tows = ledger.keep("hauls", tows, tows["cpue_kg_km2"].notna(), "no catch rate by weight")
    if tows.empty:
        raise UserError(
            "No satisfactory haul with a stratum and a catch rate is left for the survey "
            "estimates. Check that `hauls` has a stratum column, and survey.strata, "
            "survey.regions and survey.first_year."
        )
    years = [
        _with_areas(part, stock_areas(strata, int(part["year"].iloc[0]), settings))
        for _, part in tows.groupby("year")
    ]
    return pd.concat(years).sort_values(["year", "stratum", "haul_id"], ignore_index=True)


def with_numbers(tows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """One survey's hauls. A catch that was weighed but not counted takes the mean fish weight."""
    caught = tows["cpue_kg_km2"] > 0
    counted = tows["cpue_n_km2"] > 0
    both = tows[caught & counted]
    fish_per_kg = both["cpue_n_km2"].sum() / both["cpue_kg_km2"].sum() if len(both) else None
    if fish_per_kg is None and caught.any():
        ledger.note(f"No catch of {tows['year'].iloc[0]} was counted, so it has no numbers.")
        return tows.assign(cpue_n_km2=float("nan"))
    reason = "not counted: the catch's weight over the survey's mean fish weight"
    ledger.fill("hauls", tows[caught & ~counted], "cpue_n_km2", reason)
    estimate = tows["cpue_kg_km2"] * (fish_per_kg or 0.0)
    return tows.assign(cpue_n_km2=tows["cpue_n_km2"].where(counted, estimate))


def sampled_fish(
    name: str, table: pd.DataFrame, tows: pd.DataFrame, settings: SurveySettings, ledger: Ledger
) -> pd.DataFrame:
    """The species' rows of `lengths` or `specimens`, from the hauls that are used."""
    table = table[table["species_code"] == settings.species_code]
    ledger.read(name, len(table))
    keys = ["year", "haul_id"]
    used = pd.MultiIndex.from_frame(table[keys]).isin(pd.MultiIndex.from_frame(tows[keys]))
    table = ledger.keep(name, table, used, "from a haul that the survey estimates do not use")
    if (binned := table[table["length_mm"].isna()]).size:
        first = binned.iloc[0]
        raise UserError(
            f"{first['file']}, row {first['row']}: the survey estimates need single lengths, and "
            f"{len(binned):,} rows have only a length bin. Export `{name}` with a length column."
        )
    return table


def _with_areas(tows: pd.DataFrame, areas: pd.Series) -> pd.DataFrame:
    strangers = tows[~tows["stratum"].isin(areas.index)]
    if len(strangers):
        first = strangers.iloc[0]
        raise UserError(
            f"{first['file']}, row {first['row']}: stratum {first['stratum']} has no area in the "
            f"design that holds in {first['year']}. Add it to the `strata` table, check that "
            "table's design years, or list the stock's strata in survey.strata."
        )
    return tows.assign(area_km2=tows["stratum"].map(areas).astype(float))
