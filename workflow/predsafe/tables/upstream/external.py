"""External predators: numbers, weights, rations and diets that enter a model as known."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from predsafe.config.stock import AssessedPredator, CountedPredator
from predsafe.errors import UserError
from predsafe.tables.layout import Column
from predsafe.tables.ledger import Ledger
from predsafe.tables.upstream.ceattle import by_age, diet_rows, rations
from predsafe.tables.upstream.files import Input, read_columns, read_r_object, read_sheets

Tables = dict[str, pd.DataFrame]

_BY_AGE = ("Species", "Sex", "Year", "Age1")
_SHEETS = {
    "control": ("Object",),
    "bioenergetics_control": ("Object",),
    "NByageFixed": ("Species_name", *_BY_AGE),
    "wt": ("Wt_name", "Wt_index", *_BY_AGE),
    "Pyrs": _BY_AGE,
    "env_data": ("Year",),
    "UobsWtAge": (
        *("Pred", "Prey", "Pred_sex", "Prey_sex", "Pred_age", "Prey_age", "Year"),
        *("Sample_size", "Stomach_proportion_by_weight"),
    ),
}
_COUNTS = (
    Column("region", "text"),
    Column("site", "text"),
    Column("year", "integer"),
    Column("count", "number", blank=True),
)


def assessed_predator(
    name: str, settings: AssessedPredator, files: Mapping[str, Input], years: range, ledger: Ledger
) -> Tables:
    """The `predators`, `rations` and `diet` rows of a species in a CEATTLE workbook.

    Years beyond the predator's assessment repeat its nearest year.
    """
    path = files[settings.workbook].path
    sheets = read_sheets(path, _SHEETS)
    control, energetics = (sheets[sheet].set_index("Object") for sheet in list(_SHEETS)[:2])
    _require([settings.species, *settings.prey], list(control.columns), "species", path)
    numbered = {species: number for number, species in enumerate(control.columns, start=1)}
    own, number = control[settings.species], numbered[settings.species]
    ages = range(int(own["minage"]), int(own["minage"] + own["nages"]))
    numbers, days = (sheets[s][sheets[s]["Species"] == number] for s in ("NByageFixed", "Pyrs"))
    weights = sheets["wt"][sheets["wt"]["Wt_index"] == own["pop_wt_index"]]
    feeding = (
        by_age(numbers, 4, "numbers", ages)
        .merge(by_age(weights, 5, "weight_kg", ages))
        .merge(by_age(days, 3, "foraging_days", ages))
    )
    if feeding.empty:
        raise UserError(f"{path} has no numbers at age for {settings.species} in NByageFixed.")
    for column in ("numbers", "weight_kg", "foraging_days"):
        if len(blank := feeding[feeding[column].isna()]):
            raise UserError(
                f"{path} lacks the {column} of {settings.species} at age {blank['age'].iloc[0]} in "
                f"{blank['year'].iloc[0]}. Fill in ages {ages[0]} to {ages[-1]} in every row."
            )
    feeding["numbers"] *= settings.fish_per_unit
    if settings.area_share:
        feeding["numbers"] *= _area_share(name, files[settings.area_share], feeding["year"], ledger)
    rows = rations(
        name, feeding, energetics[settings.species].to_dict(), sheets["env_data"], ledger
    )

    eaten = sheets["UobsWtAge"][sheets["UobsWtAge"]["Pred"] == number]
    diet = diet_rows(eaten, {number: species for species, number in numbered.items()})
    diet = diet[diet["prey"].isin(list(settings.prey))]
    diet = diet.assign(predator=name, prey=diet["prey"].map(settings.prey))

    if settings.first_age is not None:
        young = rows["age"] < settings.first_age
        ledger.drop("predators", rows[young], "younger than the predator's first_age")
        rows, diet = rows[~young], diet[diet["predator_age"] >= settings.first_age]
    if settings.plus_age is not None:
        rows, diet = _pool_ages(rows, diet, settings.plus_age)
    rows = _repeat_nearest_year(rows.assign(predator=name), years, ledger)
    return {"predators": rows, "rations": rows, "diet": diet}


def _require(wanted: list[str], present: list[str], what: str, path: Path) -> None:
    if absent := [name for name in wanted if name not in present]:
        raise UserError(
            f"{path} has no {what} called '{absent[0]}'. In the `stock` settings, "
            f"choose among: {', '.join(map(str, present))}."
        )


def _area_share(name: str, given: Input, years: pd.Series, ledger: Ledger) -> pd.Series:
    columns = Column("year", "integer"), Column("share", "number", minimum=0, maximum=1)
    shares = read_columns(given, columns, ledger).set_index("year")["share"]
    if shares.index.has_duplicates:
        raise UserError(f"{given.path} lists a year twice. Keep one share for each year.")
    lacking = pd.DataFrame({"year": sorted(set(years) - set(shares.index))})
    ledger.fill(
        "predators",
        lacking.assign(predator=name, area_share=shares.mean()),
        "area_share",
        "no share for that year; the mean of the other years is used",
    )
    return years.map(shares).astype(float).fillna(shares.mean())


def _pool_ages(
    rows: pd.DataFrame, diet: pd.DataFrame, plus_age: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A plus group with the numbers, biomass, consumption and mean diet of its ages together."""
    totals = rows.assign(
        weight_kg=rows["numbers"] * rows["weight_kg"],
        ration_kg=rows["numbers"] * rows["ration_kg"],
        group=rows["age"].clip(upper=plus_age),
    )
    pooled = totals.groupby(["sex", "year", "group"])[["numbers", "weight_kg", "ration_kg"]].sum()
    for column in ("weight_kg", "ration_kg"):
        pooled[column] /= pooled["numbers"]

    eaten_kg = totals.groupby(["sex", "group", "age"])["ration_kg"].sum()
    share = (eaten_kg / eaten_kg.groupby(["sex", "group"]).transform("sum")).droplevel("group")
    weight = share.reindex(pd.MultiIndex.from_frame(diet[["predator_sex", "predator_age"]]))
    diet = diet.assign(
        proportion=diet["proportion"] * weight.to_numpy(),
        predator_age=diet["predator_age"].clip(upper=plus_age),
    )
    keys = [column for column in diet if column not in ("proportion", "sample_size")]
    diet = diet.groupby(keys, dropna=False).agg({"proportion": "sum", "sample_size": "max"})
    return pooled.reset_index().rename(columns={"group": "age"}), diet.reset_index()


def _repeat_nearest_year(rows: pd.DataFrame, years: range, ledger: Ledger) -> pd.DataFrame:
    known = np.unique(rows["year"].to_numpy(int))
    nearest = known[np.abs(known[:, None] - np.array(years)[None, :]).argmin(axis=0)]
    calendar = pd.DataFrame({"year": years, "from_year": nearest})
    full = calendar.merge(rows.rename(columns={"year": "from_year"}))
    ledger.fill(
        "predators",
        full[full["year"] != full["from_year"]],
        "numbers",
        "outside the predator's assessment; numbers, weight and ration are the nearest year's",
    )
    return full


def counted_predator(
    name: str, settings: CountedPredator, files: Mapping[str, Input], years: range, ledger: Ledger
) -> Tables:
    """The `predators`, `rations` and `diet` rows of a predator with no ages: one class, age 1.

    Its diet is one share for each prey species, of all ages together.
    """
    counts = _read_counts(files[settings.counts], settings, ledger)
    totals = fit_site_and_year_effects(counts)
    log_total = np.interp(years, totals.index.to_numpy(float), np.log(totals.to_numpy()))
    rows = pd.DataFrame({"predator": name, "year": years, "age": 1}).assign(
        numbers=settings.animals_per_count * np.exp(log_total), weight_kg=settings.weight_kg
    )
    ledger.fill(
        "predators",
        rows[~rows["year"].isin(totals.index)],
        "numbers",
        "no usable count; interpolated on the log scale, or held level beyond the counts",
    )

    rates = ecopath_column(files[settings.ecopath_rates], "QB", [settings.group], ledger)
    eaten = ecopath_column(files[settings.ecopath_diet], settings.group, [*settings.prey], ledger)
    shares = eaten.groupby(settings.prey).sum()
    diet = pd.DataFrame({"prey": shares.index, "proportion": shares.to_numpy()})
    ration_kg = rates[settings.group] * settings.weight_kg
    return {
        "predators": rows,
        "rations": rows.assign(ration_kg=ration_kg),
        "diet": diet.assign(predator=name, predator_age=1),
    }


def ecopath_column(given: Input, column: str, groups: list[str], ledger: Ledger) -> pd.Series:
    """One column of an Ecopath table, by group. Each of `groups` must have a value in it."""
    columns = Column("group", "text"), Column(column, "number", blank=True, minimum=0)
    values = read_columns(given, columns, ledger, sparse=True).set_index("group")[column].dropna()
    _require(groups, list(values.index), f"value under '{column}' for a group", given.path)
    return values


def _read_counts(given: Input, settings: CountedPredator, ledger: Ledger) -> pd.DataFrame:
    path = given.path
    if path.suffix.lower() in (".rda", ".rdata"):
        counts = pd.DataFrame(read_r_object(path)).rename(columns=lambda name: str(name).lower())
        _require([column.name for column in _COUNTS], list(counts.columns), "column", path)
        ledger.read(path.name, len(counts))
    else:
        counts = read_columns(given, _COUNTS, ledger)
    _require(settings.regions, sorted(set(counts["region"])), "region", path)
    if settings.regions:
        wanted = counts["region"].isin(settings.regions)
        counts = ledger.keep(path.name, counts, wanted, "in another region")
    counts = ledger.keep(path.name, counts, counts["count"].astype(float) >= 0, "no count")
    enough = counts.groupby("year")["site"].transform("nunique") >= settings.min_sites
    counts = ledger.keep(path.name, counts, enough, "too few sites were counted in that year")
    if not counts["count"].sum() > 0:
        raise UserError(f"{path}: no counts are left. Lower min_sites, or choose other regions.")
    return counts


def fit_site_and_year_effects(counts: pd.DataFrame) -> pd.Series:
    """What each year's count would have been with every site visited.

    The Poisson model E[count] = site effect x year effect, fitted by iterative proportional
    fitting, and summed over all sites. A year in which nothing was seen has no estimate.
    """
    counts = counts[counts.groupby("year")["count"].transform("sum") > 0]
    cells = counts.groupby(["region", "site", "year"])["count"]
    seen, visits = (each.unstack(fill_value=0) for each in (cells.sum(), cells.size()))
    by_site, by_year = seen.to_numpy(float).sum(axis=1), seen.to_numpy(float).sum(axis=0)
    effort, year_effect = visits.to_numpy(float), np.ones(seen.shape[1])
    occupied = (effort[by_site > 0] > 0).astype(float)
    if connected_components(occupied.T @ occupied, return_labels=False) > 1:
        raise UserError(
            "Some years of the counts share no occupied site with the others, so they cannot be "
            "compared. Raise min_sites, or remove those years."
        )
    for _ in range(100_000):
        site_effect = by_site / (effort @ year_effect)
        previous, year_effect = year_effect, by_year / (site_effect @ effort)
        if np.allclose(year_effect, previous, rtol=1e-12, atol=0):
            return pd.Series(year_effect * site_effect.sum(), index=seen.columns.astype(int))
    raise UserError("The site and year effects of the counts did not converge. Raise min_sites.")
