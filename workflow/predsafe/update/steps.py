"""The steps from last year's assessment to this year's, one changed data set at a time."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from predsafe.provenance.changes import KEYS, DataSet, Tables, changed_cells, data_sets, new_rows
from predsafe.tables import stock
from predsafe.update.assessment import Assessment

#: Tables of observations. New rows of the others are needed before a new year can be modelled.
OBSERVED = (
    *("index", "compositions", "covariates"),
    *("diet", "diet_by_length", "prey_lengths", "prey_length_stomachs"),
)
HELD_BACK = ("weights", "biology", "predators", "rations")
#: These come from the same stomachs, and so change together.
PREDATION = [DataSet(table) for table in KEYS if table not in stock.KEYS]


@dataclass(frozen=True)
class Step:
    """All the inputs of one assessment on the way, and the names of what was last changed."""

    labels: dict[str, str]
    data: Tables
    year: int
    model_settings: dict[str, Any]
    advice_settings: dict[str, Any]
    #: Set if the step only adds years to one fleet's index or compositions.
    added: tuple[str, list[int]] | None = None


def named(dataset: str, what: str) -> dict[str, str]:
    """The labels of a step that is no single data set."""
    return {"dataset": dataset, "subject": "", "what": what}


def plan(previous: Assessment, current: Assessment, new_code: bool) -> list[Step]:
    """Last year's inputs, then each change in turn. The last step has this year's inputs.

    Code comes first, then the new year, revised data, added data, and the settings last.
    """
    start = named("previous", "last year's assessment")
    settings = previous.model_settings, previous.advice_settings
    steps = [Step(start, previous.data, previous.year, *settings)]

    def add(labels: dict[str, str], added: Any = None, **changes: Any) -> None:
        steps.append(replace(steps[-1], labels=labels, added=added, **changes))

    if new_code:
        add(named("software", "this year's software"))
    sets = data_sets(previous.data, current.data)
    if current.year != previous.year:
        add(
            named("year", "the new year and its catch"),
            data=_extended(previous.data, current.data),
            year=current.year,
        )
    groups = [[data] for data in sets if data not in PREDATION] + [PREDATION]
    start_data = steps[-1].data
    changed = [
        (group, _added_years(group[0], start_data, current.data))
        for group in groups
        if any(len(changed_cells(data, start_data, current.data)) for data in group)
    ]
    for group, added in sorted(changed, key=lambda pair: pair[1] is not None):
        tables = dict(steps[-1].data)
        for data in group:
            tables |= _swapped(data, tables, current.data)
        labels = group[0].labels()
        cells = changed_cells(group[0], start_data, current.data)
        if (
            set(cells["change"]) == {"revised"}
            and not (cells["year"].astype(float) > previous.year).any()
        ):
            labels["what"] += " (revised)"
        add(labels, data=tables, added=added)
    if previous.model_settings != current.model_settings:
        add(named("model", "model settings"), model_settings=current.model_settings)
    if previous.rule_settings != current.rule_settings:
        add(named("advice", "advice settings"), advice_settings=current.advice_settings)
    if len(steps) == 1:
        add(named("none", "no change in data or settings"))
    return steps


def _extended(previous: Tables, current: Tables) -> Tables:
    """Last year's data with the new year's catch, and the new rows that a model of it needs.

    Weights and the like repeat their latest values here, so that the real ones get their own step.
    """
    tables = dict(previous)
    for table in stock.KEYS:
        if table not in OBSERVED:
            new = current[table].loc[new_rows(table, previous[table], current[table])]
            if table in HELD_BACK:
                new = _repeated(table, previous[table], new)
            tables[table] = stock.conform(table, [previous[table], new])
    last_year = current["species"].set_index("species")["last_year"]
    species = tables["species"]
    tables["species"] = species.assign(last_year=species["species"].map(last_year))
    return tables


def _repeated(table: str, old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The rows `new`, with the latest values of `old` where that has any for the same fish."""
    fish = [key for key in stock.KEYS[table] if key != "year"]
    latest = old.sort_values("year", na_position="first").drop_duplicates(fish, keep="last")
    joined = new[[*fish, "year"]].merge(latest.drop(columns="year"), "left", fish, indicator=True)
    known = (joined["_merge"] == "both").to_numpy()
    return stock.conform(table, [joined[known], new[~known]])


def _swapped(data: DataSet, tables: Tables, current: Tables) -> dict[str, pd.DataFrame]:
    """The table of a data set, with this year's rows of it in place of last year's."""
    if data.table not in stock.KEYS:
        return {data.table: current[data.table]} if data.table in current else {}
    old, new = tables[data.table], current[data.table]
    return {data.table: stock.conform(data.table, [old[~data.within(old)], new[data.within(new)]])}


def _added_years(data: DataSet, before: Tables, after: Tables) -> tuple[str, list[int]] | None:
    """The likelihood component and its new years, if a running series only gains whole years."""
    if data.table not in ("index", "compositions"):
        return None
    cells, old = changed_cells(data, before, after), before[data.table]
    years, had = set(cells["year"]), set(old.loc[data.within(old), "year"])
    if not had or years & had or set(cells["change"]) != {"new"}:
        return None
    kind = dict(data.chosen).get("kind")
    return f"{data.subject}_{f'{kind}s' if kind else 'index'}", sorted(map(int, years))
