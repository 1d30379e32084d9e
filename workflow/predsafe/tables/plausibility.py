"""Mistakes that leave every single value possible: wrong units, lost signs, repeated rows.

Each file is judged year by year, since a mistake usually arrives with one year's data. The
bounds are wide enough for fish of any shape, and a slip of unit misses them tenfold or more.
A unit set under the source's `units` is taken on trust where only custom speaks against it.
"""

import re
import unicodedata
from collections.abc import Collection

import numpy as np
import pandas as pd

from predsafe.tables.problems import Problems

#: Fulton's condition factor, 100 g/cm³. It is near 1 for a cod and near 0.15 for an eel.
CONDITION = (0.02, 20.0)
LARGEST_TYPICAL_PREDATOR_CM = 250.0
SMALLEST_LARGE_FISH_MM = 130.0
SMALLEST_LARGE_MEAL = 2e-4  # of the predator's weight
SMALLEST_LARGE_PREY = 0.09  # of the predator's length
#: Surveys that cross the date line reach this far. Nearer Greenwich, the sign is in doubt.
LEAST_UNDOUBTED_EAST = 165.0
#: Fewer values than this say too little about what is typical.
ENOUGH = 20


def check_units(table: pd.DataFrame, declared: Collection[str], problems: Problems) -> None:
    """Report the columns, of whichever the table has, that seem to be in another unit."""

    def suspect(bad: pd.Series, column: str, evidence: str, unit: str, also: str = "") -> None:
        remedy = f"Convert the values, or set the source's `units: {{{column}: {unit}}}`{also}."
        problems.flag(table[bad], column, f"seems to be in {unit}: {evidence}", remedy)

    def confirm(column: str, unit: str) -> str:
        return f" (or `{unit}`, if they are right)" if column not in declared else ""

    if "predator_length_cm" in table:
        length_cm = table["predator_length_cm"]
        in_mm = _typical(table, length_cm, 0.5, 1) > LARGEST_TYPICAL_PREDATOR_CM
        in_mm &= "predator_length_cm" not in declared
        evidence = f"most predators are over {LARGEST_TYPICAL_PREDATOR_CM:g} cm long"
        suspect(in_mm, "predator_length_cm", evidence, "mm", confirm("predator_length_cm", "cm"))
        length_cm = length_cm.mask(in_mm, length_cm / 10)
    if "predator_weight_g" in table:
        weight_g = table["predator_weight_g"]
        light, heavy = _condition(table, weight_g, length_cm)
        other = " (or `predator_length_cm: mm`, if the lengths are at fault)"
        suspect(light, "predator_weight_g", "the fish are far too light", "kg", other)
        suspect(heavy, "predator_length_cm", "the fish are far too heavy", "m")
        meal = table["prey_weight_g"] / weight_g.mask(light, weight_g * 1000)
        if "prey_weight_g" not in declared:
            tiny = _typical(table, meal, 0.95) < SMALLEST_LARGE_MEAL
            evidence = "even the large meals are tiny"
            suspect(tiny, "prey_weight_g", evidence, "kg", confirm("prey_weight_g", "g"))
        problems.flag(
            table[(meal > 1) & ~heavy],
            "prey_weight_g",
            "the prey outweighs its predator",
            "Check both weights.",
            warning=not (_typical(table, meal, 0.5) > 1).any(),
        )
    if "prey_length_mm" in table and "prey_length_mm" not in declared:
        share = table["prey_length_mm"] / (10 * length_cm)
        tiny = _typical(table, share, 0.99) < SMALLEST_LARGE_PREY
        evidence = "even the longest prey are tiny"
        suspect(tiny, "prey_length_mm", evidence, "cm", confirm("prey_length_mm", "mm"))
    if "length_mm" in table:
        length_mm = table["length_mm"]
        light = in_cm = pd.Series(False, table.index)
        if "length_mm" not in declared:
            in_cm = _typical(table, length_mm, 0.95) < SMALLEST_LARGE_FISH_MM
        if "weight_g" in table:
            length_cm = length_mm.where(in_cm, length_mm / 10)
            light, heavy = _condition(table, table["weight_g"], length_cm)
            in_cm = in_cm | heavy
        evidence = "the fish are far too short"
        suspect(in_cm, "length_mm", evidence, "cm", confirm("length_mm", "mm"))
        suspect(light, "weight_g", "the fish are far too light", "kg")


def checked_longitudes(
    table: pd.DataFrame, declared: Collection[str], problems: Problems
) -> pd.Series:
    """Longitudes from -180 to 180, reporting those that seem to have lost their minus sign."""
    given = table["longitude"]
    longitude = given.mask(given.abs() > 180, given - 360 * np.sign(given))
    stated = [file for file, column in problems.units if column == "longitude"]
    doubtful = (given > 0) & (given < LEAST_UNDOUBTED_EAST) & ~table["file"].isin(stated)
    if "longitude" not in declared:
        problems.flag(
            table[doubtful],
            "longitude",
            "positive longitudes, which lie east of Greenwich",
            "Add the minus signs, or set the source's `units: {longitude: degrees_west}` "
            "(or `degrees_east`, if they are right).",
        )
    return longitude


def check_same_positions(table: pd.DataFrame, hauls: pd.DataFrame, problems: Problems) -> None:
    """Report rows that put their haul over a degree from where the haul table has it."""
    known = hauls.drop_duplicates("haul_id").set_index("haul_id")
    for column in ("latitude", "longitude"):
        gap = table[column] - table["haul_id"].map(known[column]).astype("float64")
        problems.flag(
            table[((gap + 180) % 360 - 180).abs() > 1],
            column,
            "the haul table puts the same haul over a degree away",
            "Check the sign, and that vessel, cruise and haul name the same haul in both.",
        )


def check_multiplied(table: pd.DataFrame, sample: list[str], problems: Problems) -> None:
    """Report a year in which most samples have every row twice or more, as a bad join leaves them.

    Single repeats are real: two prey of one kind can weigh the same.
    """
    repeated = table.duplicated([name for name in table if name != "row"], keep=False)
    by_sample = repeated.groupby([table[name] for name in ("file", *sample)], sort=False)
    whole = by_sample.transform("all")
    share = whole.groupby([table["file"], table["year"]], sort=False).transform("mean")
    enough = whole.groupby([table["file"], table["year"]], sort=False).transform("size") >= ENOUGH
    problems.flag(
        table[whole & enough & (share > 0.5)],
        None,
        "most rows of a year are repeated, as when an export was joined to another table",
        "Export it again without the join, or these would count several times.",
    )


def check_spellings(table: pd.DataFrame, column: str, problems: Problems) -> None:
    """Report a name written in two ways, which a filter or a join would take for two names."""
    usual: dict[str, str] = {}
    for name in table[column].value_counts().index:
        plain = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())
        if usual.setdefault(plain, name).casefold() != name.casefold():
            message = f"'{name}' is spelled '{usual[plain]}' in other rows"
            problems.flag(table[table[column] == name], column, message, "Use one spelling.")


def _condition(
    table: pd.DataFrame, weight_g: pd.Series, length_cm: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """Where fish are typically too light, and too heavy, for their length."""
    typical = _typical(table, 100 * weight_g / length_cm**3, 0.5, 1)
    return typical < CONDITION[0], typical > CONDITION[1]


def _typical(
    table: pd.DataFrame, values: pd.Series, quantile: float, least: int = ENOUGH
) -> pd.Series:
    """For each row, a quantile of the positive values of its file and year, if there are enough."""
    usable = values.where((values > 0) & np.isfinite(values))
    groups = usable.groupby([table["file"], table["year"]], dropna=False, sort=False)
    typical = groups.transform("quantile", quantile)
    return typical.where((groups.transform("count") >= least) & usable.notna())
