"""The prey's growth, weight at length and age-length keys, from the survey's specimens."""

from dataclasses import asdict

import pandas as pd

from predsafe.config.predation_index import PredationIndexSettings
from predsafe.errors import UserError
from predsafe.survey.geography import in_area
from predsafe.survey.growth import Growth, LengthWeight, fit_growth, fit_length_weight
from predsafe.survey.keys import age_length_keys
from predsafe.tables.ledger import Ledger


def aged_specimens(
    specimens: pd.DataFrame, codes: set[int], settings: PredationIndexSettings, ledger: Ledger
) -> pd.DataFrame:
    """The aged fish of the given species that were caught in the area."""
    name = "specimens"
    fish = ledger.keep(name, specimens, specimens["species_code"].isin(codes), "another species")
    fish = ledger.keep(name, fish, fish["age"].notna(), "not aged")
    inside = in_area(fish, settings.area)
    fish = ledger.keep(name, fish, inside | fish["lon"].notna(), "no position")
    fish = ledger.keep(name, fish, in_area(fish, settings.area), "outside the area")
    return fish.astype({"age": int})


def growth_species(settings: PredationIndexSettings) -> set[int]:
    """The species behind the prey's growth curve. As published, the predators are among them."""
    predators = {predator.survey_code for predator in settings.predators.values()}
    return {settings.prey.survey_code} | (predators if settings.as_published else set())


def is_misaged(fish: pd.DataFrame, settings: PredationIndexSettings) -> pd.Series:
    """Whether each fish is of the prey species and too long for its age."""
    longest = fish["age"].map(settings.prey.max_length_at_age_mm).astype(float)
    return (fish["species_code"] == settings.prey.survey_code) & (fish["length_mm"] > longest)


def fit_curves(fish: pd.DataFrame) -> tuple[Growth, LengthWeight]:
    """Length at age from all the aged fish, and weight at length from those that were weighed."""
    weighed = fish[fish["weight_g"] > 0]
    return (
        fit_growth(fish["age"], fish["length_mm"]),
        fit_length_weight(weighed["length_mm"], weighed["weight_g"]),
    )


def stored_curves(growth: pd.DataFrame) -> tuple[Growth, LengthWeight]:
    """The curves in the table `growth`."""
    row = growth.iloc[0]
    return (
        Growth(row["l_inf_mm"], row["k"], row["t0"]),
        LengthWeight(row["alpha"], row["beta"], row["bias_correction"]),
    )


def growth_tables(
    specimens: pd.DataFrame, settings: PredationIndexSettings, ledger: Ledger
) -> dict[str, pd.DataFrame]:
    """`growth`, `length_at_age` and `age_length_keys`. The keys are the same in both methods."""
    fish = aged_specimens(specimens, growth_species(settings), settings, ledger)
    label = "specimens for keys" if settings.as_published else "specimens"
    prey = fish[fish["species_code"] == settings.prey.survey_code]
    prey = ledger.keep(label, prey, ~is_misaged(prey, settings), "over max_length_at_age_mm")
    if prey.empty:
        raise UserError(
            f"`specimens` has no aged fish of species {settings.prey.survey_code} in the area and "
            "years of the index. Check `predation_index.prey.survey_code` and `area`."
        )
    if not settings.as_published:
        fish = prey
    weighed = fish["weight_g"] > 0
    ledger.drop("specimens for weight at length", fish[~weighed], "not weighed")
    curve, length_weight = fit_curves(fish)
    growth = {"specimens_aged": len(fish), **asdict(curve)}
    growth |= {"specimens_weighed": int(weighed.sum()), **asdict(length_weight)}

    at_age = fish.groupby("age", as_index=False)["length_mm"].agg(
        specimens="size", mean_length_mm="mean", sd_length_mm="std"
    )
    keys = age_length_keys(prey, settings.key_bin_mm, years=specimens["year"].unique().tolist())
    reason = "no fish aged in the bin: the nearest bin's ages, or all years' if the year has none"
    ledger.fill("age_length_keys", keys[keys["filled"]], "proportion", reason)
    return {
        "growth": pd.DataFrame([growth]),
        "length_at_age": at_age.assign(fitted_length_mm=curve.length_mm(at_age["age"])),
        "age_length_keys": keys,
    }
