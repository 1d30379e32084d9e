"""The kinds of file in which other programs publish their inputs."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from predsafe.errors import UserError
from predsafe.tables.layout import Column, Layout
from predsafe.tables.opening import read_text
from predsafe.tables.problems import Problems
from predsafe.tables.reader import read_files


def read_columns(
    path: Path, text: Sequence[str], numbers: Sequence[str], optional: Sequence[str] = ()
) -> pd.DataFrame:
    """The named columns of a table, with `file` and `row`. Optional ones are text."""
    columns = (
        *(Column(name, "text") for name in text),
        *(Column(name, "number", blank=True) for name in numbers),
        *(Column(name, "text", required=False) for name in optional),
    )
    problems = Problems()
    rows = read_files([path], Layout(path.stem, columns), problems)
    problems.raise_if_any()
    assert rows is not None
    return rows


def read_spaced_or_table(path: Path) -> pd.DataFrame:
    """The cells, as text, of a table that a program wrote with commas or spaces between them."""
    text = read_text(path)
    separator = "," if "," in text.partition("\n")[0] else r"\s+"
    try:
        return pd.read_csv(io.StringIO(text), sep=separator, dtype=str)
    except ValueError as error:
        raise UserError(f"{path} is not a table ({error}). Fetch the original again.") from None


def read_wide(path: Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """A matrix of numbers whose first column labels its rows; by default, all its columns."""
    cells = read_spaced_or_table(path)
    cells = cells.set_index(cells.columns[0])
    if absent := [name for name in columns or () if name not in cells]:
        raise UserError(f"{path} has no column {absent[0]}. Is it the right file?")
    try:
        return (cells if columns is None else cells[list(columns)]).astype(float)
    except ValueError as error:
        raise UserError(f"{path}: {error}. Every cell must be a number or blank.") from None


def read_sheets(path: Path, sheets: Sequence[str]) -> dict[str, pd.DataFrame]:
    """The named sheets of a workbook, each with its headers in the first row."""
    try:
        return pd.read_excel(path, sheet_name=list(sheets), engine="openpyxl")
    except Exception as error:  # a damaged workbook can raise almost anything
        raise UserError(
            f"{path} cannot be read ({error}). It must be a workbook with the sheets "
            f"{', '.join(sheets)}."
        ) from None


def read_r_object(path: Path) -> Any:
    """The one object in a file written by R's `save`."""
    import rdata  # slow to import, and only a few cases need it

    try:
        with warnings.catch_warnings(action="ignore"):  # about R classes that it reads as lists
            objects = rdata.read_rda(path)
    except Exception as error:  # as can a damaged R file
        raise UserError(f"{path} is not an R data file ({error}). Fetch it again.") from None
    if len(objects) != 1:
        raise UserError(f"{path} holds {len(objects)} objects. Save the data alone in a file.")
    return next(iter(objects.values()))
