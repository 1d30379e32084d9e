"""Age and length compositions as blocks of observations."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from predsafe.assessment.builder import Builder
from predsafe.assessment.fleet_data import Fleet
from predsafe.assessment.fleets import FleetSet
from predsafe.assessment.grids import rows_for_use, rows_of
from predsafe.errors import UserError
from predsafe.population.fleets import Compositions
from predsafe.population.parameters import ZERO


def observe_compositions(fleet_set: FleetSet) -> None:
    """Add every fleet's compositions. Those with the same bins and key share a block."""
    builder = fleet_set.builder
    groups: dict[Any, list[tuple[dict[str, Any], dict[str, np.ndarray]]]] = defaultdict(list)
    for fleet in fleet_set.fleets:
        for kind, given in fleet.compositions.items():
            rows = _with_catch(builder, fleet, given)
            if rows.empty:
                continue
            data_set, component = getattr(fleet.settings, kind), f"{fleet.name}_{kind}"
            log_theta = ZERO
            if data_set.distribution == "dirichlet_multinomial":
                name = f"{component}_log_theta"
                log_theta = builder.parameter(name, data_set.log_theta, informed_by=[component])
            sexes_by_year = rows.groupby("year")["sex"].agg(lambda sex: tuple(sorted(set(sex))))
            for sexes in sexes_by_year.unique():
                some = rows[rows["year"].isin(sexes_by_year.index[sexes_by_year.isin([sexes])])]
                shared = _bins_and_key(builder, fleet, kind, sexes)
                by_row = _samples(fleet_set, fleet, kind, some, shared["bins"])
                by_row["log_theta"] = np.full(len(by_row["year"]), log_theta)
                by_row["size"] = by_row["size"] * data_set.weight
                same = (fleet.species, kind, sexes, shared["key"].tobytes())
                groups[data_set.distribution, *same].append((shared, by_row))
    for number, ((family, *_), parts) in enumerate(groups.items()):
        shared = parts[0][0]
        block = {key: np.concatenate([part[key] for _, part in parts]) for key in parts[0][1]}
        pools = _pools(shared["bins"], block.pop("youngest"), block.pop("oldest"))
        observed, possible = block.pop("observed"), np.array(True)
        for gathered, into in pools:
            moved = observed * gathered
            observed = observed - moved + moved.sum(axis=1, keepdims=True) * into
            possible = possible & (gathered == 0)
        log_thetas = block.pop("log_theta")
        builder.observe(
            f"compositions {number}",
            family,
            observed,
            block.pop("size"),
            bins=shared["bins"],
            dispersion=log_thetas if family == "dirichlet_multinomial" else None,
            possible=possible,
            predictor=Compositions(block.pop("sample"), shared["cells"], shared["key"], pools),
            labels=block,
        )


def _samples_catch(fleet: Fleet) -> bool:
    return fleet.kind == "fishery" and fleet.settings.compositions_of == "catch"


def _with_catch(builder: Builder, fleet: Fleet, rows: pd.DataFrame) -> pd.DataFrame:
    if not _samples_catch(fleet):
        return rows
    fished = rows["year"].isin(fleet.catch.loc[fleet.catch["catch_t"] > 0, "year"])
    fished |= rows["year"].isin(fleet.catch_at_age.loc[fleet.catch_at_age["numbers"] > 0, "year"])
    return builder.ledger.keep("compositions", rows, fished, "the fleet caught nothing that year")


def _bins_and_key(
    builder: Builder, fleet: Fleet, kind: str, sexes: tuple[str, ...]
) -> dict[str, Any]:
    """The cells that are sampled, the bins, and the key [cell, bin] from the one to the other."""
    axes = builder.axes
    own = (axes.species == fleet.species) & (np.isin(axes.sex, sexes) | (sexes == ("all",)))
    if not set(sexes) <= set(axes.sex[own]) and sexes != ("all",):
        raise UserError(
            f"The {kind} of {fleet.name} are by sex ({', '.join(sexes)}), unlike {fleet.species} "
            "in the `species` table. Add the sexes together, or set `sexes` to 2."
        )
    ages = axes.ages_of(fleet.species)
    error = _ageing_error(builder, fleet.species, ages)
    blocks = []
    for sex in dict.fromkeys(axes.sex[own]):
        bins, key = ages, error
        if kind == "lengths":
            bins, key = length_key(builder, fleet.species, fleet.name, sex)
            key = error @ key if builder.settings.likelihood.lengths_after_ageing_error else key
        blocks.append(np.hstack([key * (one in (sex, "all")) for one in sexes]))
    cells = np.flatnonzero(own)
    return {
        "cells": slice(cells[0], cells[-1] + 1),
        "key": np.vstack(blocks),
        "bins": {"sex": np.repeat(sexes, len(bins)), "bin": np.tile(bins, len(sexes))},
    }


def _ageing_error(builder: Builder, species: str, ages: np.ndarray) -> np.ndarray:
    """[true age, age as read]. Readings beyond the modelled ages count as the nearest of them."""
    rows = rows_of(builder.stock.ageing_error, species=species)
    if rows.empty:
        return np.eye(len(ages))
    rows = rows.assign(observed_age=rows["observed_age"].clip(ages[0], ages[-1]))
    matrix = rows.pivot_table("proportion", "true_age", "observed_age", "sum")
    return _complete(matrix.reindex(index=ages, columns=ages), "ageing_error", species)


def length_key(builder: Builder, species: str, use: str, sex: str) -> tuple[np.ndarray, np.ndarray]:
    """The length bins of a species for one use, and P(bin | age) as [age, bin]."""
    rows = rows_for_use(builder.stock.length_keys, species, use)
    bins = np.unique(rows["bin"].to_numpy(int))
    rows = rows_of(rows, sex=sex if (rows["sex"] == sex).any() else "all")
    matrix = rows.pivot_table("proportion", "age", "bin", "sum")
    matrix = matrix.reindex(index=builder.axes.ages_of(species), columns=bins)
    return bins, _complete(matrix, "length_keys", f"{species} ({use})")


def _complete(matrix: pd.DataFrame, table: str, subject: str) -> np.ndarray:
    values = matrix.fillna(0).to_numpy(float)
    empty = matrix.index[values.sum(axis=1) <= 0]
    if len(empty):
        raise UserError(
            f"The stock's `{table}` table has no proportions for {subject} at age {empty[0]}. "
            "Add them for every modelled age."
        )
    return values


def _samples(
    fleet_set: FleetSet, fleet: Fleet, kind: str, rows: pd.DataFrame, bins: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """One row for each year."""
    numbers = bins["bin"]
    outside = ~rows["bin"].isin(numbers) & (rows["proportion"] > 0)
    if outside.any() and kind == "lengths":
        raise UserError(
            f"The lengths of {fleet.name} use bin {rows.loc[outside, 'bin'].iloc[0]}, which its "
            "key in `length_keys` lacks. Number the bins alike in both tables."
        )
    fleet_set.builder.ledger.fill(
        "compositions", rows[outside], "bin", "beyond the modelled ages; joined to the nearest"
    )
    rows = rows.assign(bin=rows["bin"].clip(numbers.min(), numbers.max()))
    wide = rows.pivot_table("proportion", "year", ["sex", "bin"], "sum")
    columns = pd.MultiIndex.from_arrays([bins["sex"], numbers])
    by_year = rows.groupby("year")[["sample_size", "youngest", "oldest"]].first()
    years = by_year.index.to_numpy(int)
    sample = fleet_set.catch_sample if _samples_catch(fleet) else fleet_set.survey_sample
    labels = {"component": f"{fleet.name}_{kind}", "kind": kind, "species": fleet.species}
    return {
        **{key: np.full(len(years), text) for key, text in {**labels, "fleet": fleet.name}.items()},
        "year": years,
        "observed": wide.reindex(columns=columns).fillna(0).to_numpy(float),
        "size": by_year["sample_size"].to_numpy(float),
        "youngest": by_year["youngest"].to_numpy(float, na_value=numbers.min()),
        "oldest": by_year["oldest"].to_numpy(float, na_value=numbers.max()),
        "sample": sample(fleet, years),
    }


def _pools(
    bins: dict[str, np.ndarray], youngest: np.ndarray, oldest: np.ndarray
) -> tuple[tuple[np.ndarray, np.ndarray], ...]:
    """For each sex and tail: the bins [row, bin] that are gathered, and the one they join."""
    pools, number = [], bins["bin"][None, :]
    for sex in dict.fromkeys(bins["sex"]):
        own = (bins["sex"] == sex)[None, :]
        for beyond, limit in ((np.less, youngest[:, None]), (np.greater, oldest[:, None])):
            gathered = own & beyond(number, limit)
            if gathered.any():
                pools.append((gathered * 1.0, (own & (number == limit)) * 1.0))
    return tuple(pools)
