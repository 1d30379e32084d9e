"""A survey's estimates as one fleet's rows of the tidy stock tables."""

import numpy as np
import pandas as pd

from predsafe.config.survey import SurveySettings
from predsafe.tables.ledger import Ledger
from predsafe.tables.stock import conform


def fleet_tables(
    estimates: dict[str, pd.DataFrame], settings: SurveySettings, ledger: Ledger
) -> dict[str, pd.DataFrame]:
    """`fleets`, `index`, `compositions` and `weights`."""
    fleet = {
        "fleet": settings.fleet,
        "species": settings.species,
        "kind": "survey",
        "unit": "tonnes",
        "timing": settings.timing,
    }
    tables = {
        "fleets": pd.DataFrame([fleet]),
        "index": _index(estimates, settings, ledger).assign(fleet=settings.fleet),
        "compositions": _compositions(estimates).assign(fleet=settings.fleet, kind="age"),
        "weights": _weights(estimates, settings, ledger).assign(
            species=settings.species, use=settings.fleet
        ),
    }
    return {name: conform(name, table) for name, table in tables.items()}


def _index(
    estimates: dict[str, pd.DataFrame], settings: SurveySettings, ledger: Ledger
) -> pd.DataFrame:
    """A lognormal with this CV has the log SD sqrt(ln(1 + CV^2))."""
    biomass = estimates["biomass"]
    reason = "no catch, or no variance: a lognormal index cannot hold it"
    biomass = ledger.keep("biomass", biomass, biomass["cv"] > 0, reason)
    ages = estimates["numbers_at_age"]
    young = ages[ages["age"] < settings.first_age]
    if len(young):
        young_t = (young["numbers"] * young["weight_kg"]).groupby(young["year"]).sum() / 1000
        share = (young_t / biomass.set_index("year")["biomass_t"]).max()
        ledger.note(
            f"Fish under age {settings.first_age} are left out of the age compositions but stay "
            f"in the index, where they are at most {share:.1%} of a survey's biomass."
        )
    return pd.DataFrame(
        {
            "year": biomass["year"],
            "value": biomass["biomass_t"],
            "log_sd": np.sqrt(np.log1p(biomass["cv"] ** 2)),
        }
    )


def _compositions(estimates: dict[str, pd.DataFrame]) -> pd.DataFrame:
    ages, sizes = estimates["numbers_at_age"], estimates["sample_sizes"]
    table = ages.dropna(subset="proportion").merge(sizes[sizes["kind"] == "age"], on="year")
    return table.rename(columns={"age": "bin"})[["year", "bin", "proportion", "sample_size"]]


def _weights(
    estimates: dict[str, pd.DataFrame], settings: SurveySettings, ledger: Ledger
) -> pd.DataFrame:
    """Every age in every survey year; a gap takes the age's mean over the other surveys."""
    ages = np.arange(settings.first_age, settings.plus_age + 1)
    cells = pd.MultiIndex.from_product([estimates["biomass"]["year"], ages], names=["year", "age"])
    known = estimates["numbers_at_age"].set_index(["year", "age"])["weight_kg"].astype(float)
    table = known.reindex(cells).reset_index()
    mean = table.groupby("age")["weight_kg"].transform("mean")
    if mean.isna().any():
        unseen = ", ".join(map(str, table["age"][mean.isna()].unique()))
        ledger.note(
            f"No survey gives a weight at age {unseen}, so `{settings.fleet}` has no weights of "
            "its own and takes the population's."
        )
        return table.iloc[:0]
    reason = "no fish of that age in that survey: the age's mean over the other surveys"
    ledger.fill("weights", table[table["weight_kg"].isna()], "weight_kg", reason)
    return table.fillna({"weight_kg": mean})
