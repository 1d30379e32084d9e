"""The parts of the job file that `run.R` reads, from predsafe's own tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from predsafe.tables.stock import Stock

FLEETS = ("fishery", "shelikof", "trawl", "adfg", "summer")


def model_data(
    stock: Stock,
    natural_mortality: Sequence[float],
    spawning_time: float,
    sample_size_multipliers: Mapping[str, float],
) -> dict[str, Any]:
    """The job's `data`: the rows of the authors' 2024 file that are switched on."""
    index = stock.index[stock.index["log_sd"] > 0].merge(stock.timing, how="left")
    fitted = stock.compositions[stock.compositions["sample_size"] > 0]
    plus_age = stock.species["plus_age"].iloc[0]
    if (
        not {*index["fleet"], *fitted["fleet"]} <= set(FLEETS)
        or (fitted["kind"] != "age").any()
        or (fitted["oldest"] < plus_age).any()
    ):
        raise ValueError("The template has no lengths, recruit indices or pooled old ages.")
    fitted = fitted.assign(youngest=fitted["youngest"].fillna(1))
    samples = fitted.drop_duplicates(["fleet", "year"]).merge(stock.timing, how="left")
    pooled = fitted.assign(bin=np.maximum(fitted["bin"], fitted["youngest"]))
    multipliers = samples["fleet"].map(sample_size_multipliers).astype(float).fillna(1)
    weights = stock.weights.pivot(index=["use", "year"], columns="age", values="weight_kg")
    steps = stock.step_sds.set_index(["fleet", "process"]).sort_index()["sd"]
    data = {
        "first_year": stock.species["first_year"].iloc[0],
        "natural_mortality": natural_mortality,
        "maturity": stock.biology["maturity"],
        "spawning_time": spawning_time,
        "spawning_weight": weights.loc["spawning"],
        "fishery_weight": weights.loc["fishery"],
        "ageing_error": stock.ageing_error["proportion"].to_numpy().reshape(plus_age, plus_age),
        "catch_t": stock.catch["catch_t"],
        "catch_log_sd": stock.catch["log_sd"],
        "selectivity_step_sd": steps["fishery", "selectivity"],
        "catchability_step_sd": steps["adfg", "catchability"],
        **{f"index_{name}": index[name] for name in ("fleet", "year", "timing", "value", "log_sd")},
        "index_weight": weights.loc[list(zip(index["fleet"], index["year"], strict=True))],
        **{f"age_{name}": samples[name] for name in ("fleet", "year", "youngest")},
        "age_timing": samples["timing"].fillna(0),
        "age_sample_size": samples["sample_size"] * multipliers,
        "age_proportion": _by_age(
            pooled, "proportion", samples["fleet"], samples["year"], plus_age
        ),
        "covariate_year": stock.covariates["year"],
        "covariate_value": stock.covariates["value"],
    }
    return {name: np.asarray(values).tolist() for name, values in data.items()}


def observations(data: Mapping[str, Any], fitted: pd.DataFrame) -> dict[str, Any]:
    """One of the job's `self_tests`, from a table laid out as a fit's fitted.csv."""
    component, observed = fitted["component"], fitted.set_index("year")["observed"]
    index = fitted[component.str.endswith("_index")].set_index(["fleet", "year"])["observed"]
    ages = fitted[component.str.endswith("_ages")]
    covariate = observed[(component == "covariate_observations").to_numpy()]
    return {
        "catch_t": observed[(component == "catch").to_numpy()].sort_index().tolist(),
        "index_value": index[
            list(zip(data["index_fleet"], data["index_year"], strict=True))
        ].tolist(),
        "age_proportion": _by_age(
            ages, "observed", data["age_fleet"], data["age_year"], len(data["maturity"])
        ).tolist(),
        "covariate_value": covariate.loc[data["covariate_year"]].tolist(),
    }


def parameter_values(parameters: pd.DataFrame) -> dict[str, list[float]]:
    """The job's `start` or one of its `jitters`, from a table laid out as parameters.csv."""
    free = parameters[parameters["status"] != "fixed"]
    return {str(name): rows["value"].tolist() for name, rows in free.groupby("parameter")}


def _by_age(rows: pd.DataFrame, column: str, fleets: Any, years: Any, plus_age: int) -> np.ndarray:
    """One row of proportions for each fleet and year, with 0 at ages that were pooled away."""
    wide = rows.groupby(["fleet", "year", "bin"])[column].sum().unstack(fill_value=0.0)
    wide = wide.reindex(columns=range(1, plus_age + 1), fill_value=0.0)
    return wide.loc[list(zip(fleets, years, strict=True))].to_numpy(float)
