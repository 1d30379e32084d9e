"""From the text of a column to typed, range-checked values in the declared unit."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from predsafe.tables import numbers
from predsafe.tables.layout import Column
from predsafe.tables.rows import NATIVE
from predsafe.tables.units import alternatives, convert

DTYPES = {"text": "str", "id": "str", "integer": "Int64", "number": "float64", "flag": "boolean"}

_FLAGS = dict.fromkeys(("y", "yes", "t", "true", "1"), True) | dict.fromkeys(
    ("n", "no", "f", "false", "0"), False
)
_LARGEST_EXACT = 2.0**53


@dataclass
class Converted:
    """The value of each distinct text of a column, and which of them are at fault."""

    values: pd.Series
    faults: list[tuple[NDArray[np.bool_], str, str]] = field(default_factory=list)
    coded_missing: NDArray[np.bool_] | None = None

    def refuse(self, bad: pd.Series | NDArray[np.bool_], message: str, remedy: str) -> None:
        """Blank the values at fault. Each is reported for its first fault only."""
        mask = np.array(bad, dtype=bool)
        for earlier, _, _ in self.faults:
            mask &= ~earlier
        if mask.any():
            self.faults.append((mask, message, remedy))
            self.values = self.values.mask(mask)


def convert_texts(texts: pd.Series, column: Column, decimal: str, unit: str | None) -> Converted:
    """Convert trimmed texts, which are in `unit` if that is given."""
    if column.kind in ("integer", "number"):
        result = _numeric(texts, column, decimal, unit)
    else:
        result = _textual(texts, column, decimal)
    if column.default is not None:
        result.values = result.values.mask(texts.isna(), column.default)
    elif column.required and not column.blank:
        result.refuse(result.values.isna(), "is missing", "Fill it in, or remove the row.")
    result.values = result.values.astype(DTYPES[column.kind])
    return result


def _numeric(texts: pd.Series, column: Column, decimal: str, unit: str | None) -> Converted:
    values = numbers.parse(texts, decimal)
    if column.maximum == 1 and column.kind == "number":
        percent = numbers.parse(texts.str.replace(r"\s?%$", "", regex=True), decimal) / 100
        values = np.where(np.isnan(values), percent, values)
    unread = np.isnan(values) & texts.notna().to_numpy()
    coded = _missing_codes(values, column)
    values = np.where(coded, np.nan, values)
    if unit and column.unit:
        values = convert(values, unit, column.unit)
    result = Converted(pd.Series(values), coded_missing=coded)
    if unread.any():
        result.refuse(
            unread & ~np.isnan(numbers.parse(texts, "," if decimal == "." else ".")),
            f"does not fit the file's decimal mark, '{decimal}'",
            "Use one decimal mark throughout.",
        )
        result.refuse(unread, "is not a number", "Correct it, or leave the cell blank.")
    if column.kind == "integer":
        _refuse_rounded(result, texts)
        inexact = (values != np.round(values)) | (np.abs(values) > _LARGEST_EXACT)
        result.refuse(inexact & ~np.isnan(values), "is not a whole number", "Correct it.")
    in_unit = f" {column.unit}" if column.unit else ""
    remedy = "Correct it."
    if alternatives(column.unit):
        remedy = f"Correct it or, for another unit, set `units: {{{column.name}: ...}}`."
    if column.minimum is not None:
        result.refuse(values < column.minimum, f"is below {column.minimum:g}{in_unit}", remedy)
    if column.maximum is not None:
        result.refuse(values > column.maximum, f"is above {column.maximum:g}{in_unit}", remedy)
    return result


def _missing_codes(values: NDArray[np.float64], column: Column) -> NDArray[np.bool_]:
    """Where a code such as -9 stands for a blank. Among longitudes near -9 it does not."""
    coded = np.isin(values, column.missing_codes)
    for code in column.missing_codes:
        possible = column.minimum is None or code >= column.minimum
        if possible and (np.abs(values[values != code] - code) < 2).any():
            coded &= values != code
    return coded


def _textual(texts: pd.Series, column: Column, decimal: str) -> Converted:
    native = texts.str.startswith(NATIVE)
    words = texts.str.lstrip(NATIVE).str.normalize("NFC").str.replace("\xa0", " ")
    values = numbers.parse(texts, decimal)
    whole = (values == np.round(values)) & (np.abs(values) <= _LARGEST_EXACT)
    if column.kind == "text" and not column.choices:
        whole &= native.to_numpy()
    words = words.mask(whole, pd.Series(np.where(whole, values, 0).astype(np.int64)).astype("str"))
    if column.kind == "flag":
        result = Converted(words.str.lower().map(_FLAGS).astype("boolean"))
        result.refuse(words.notna() & result.values.isna(), "is not yes or no", "Write Y or N.")
    elif column.choices:
        meaning = {
            spelling.lower(): choice
            for choice, others in column.choices.items()
            for spelling in (choice, *others)
        }
        result = Converted(words.str.lower().map(meaning).astype("str"))
        remedy = f"Write one of: {', '.join(column.choices)}."
        result.refuse(words.notna() & result.values.isna(), "is not a known value", remedy)
    else:
        result = Converted(words.mask(words.isin([f"{c:g}" for c in column.missing_codes])))
        if column.kind == "id":
            _refuse_rounded(result, texts)
    return result


def _refuse_rounded(result: Converted, texts: pd.Series) -> None:
    result.refuse(
        numbers.lost_digits(texts),
        "was rounded by a spreadsheet, and has lost digits",
        "Export it again with the column formatted as a whole number.",
    )
