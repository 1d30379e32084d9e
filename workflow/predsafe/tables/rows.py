"""The rows under a header: which are data, and whether each has the right number of cells."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import itemgetter

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from predsafe.tables.layout import Found, fold
from predsafe.tables.opening import FETCH_AGAIN
from predsafe.tables.problems import Problem
from predsafe.tables.units import UNITS

#: Begins the text of a cell that its file stores as a number, so that no decimal mark is in doubt.
NATIVE = "\x01"

_BATCH = 20_000
_UNIT_WORDS = {fold(word) for name, unit in UNITS.items() for word in (name, *unit.spellings)}


@dataclass
class Cells:
    """The text of the recognised columns of one table. Each distinct text is held once."""

    label: str
    found: dict[str, Found]
    columns: dict[str, pd.Categorical]
    lines: NDArray[np.int64]
    how: str
    delimiter: str | None = None
    skipped: list[tuple[int, str]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def collect(
    label: str,
    rows: Iterable[tuple[int, list[str]]],
    header: Sequence[str],
    found: dict[str, Found],
    how: str,
    sparse: bool,
    cut_short: bool = False,
) -> Cells:
    """Gather the recognised cells of numbered rows.

    `cut_short` says that the file does not end with a line end, as a truncated one would not.
    """
    width = len(header)
    pick = itemgetter(*(column.positions[0] for column in found.values()), 0)
    second = min(1, width - 1)
    sorter = _Sorter(header, sparse)
    chunks: list[list[pa.Array]] = [[] for _ in found]
    batch: list[tuple[str, ...]] = []
    lines = array("q")
    ends_blank = False
    before_last: list[str] = []
    last: list[str] = []

    def flush() -> None:
        for chunk, cells in zip(chunks, zip(*batch, strict=True), strict=False):
            chunk.append(pa.array(cells, pa.string()).dictionary_encode())
        batch.clear()

    for line, row in rows:
        if not lines and sorter.is_under_header(line, row):
            continue
        if len(row) != width or not row[second].strip() or sorter.may_be_header_or_comment(row):
            if not sorter.is_data(line, row, lines[-1] if lines else 0):
                continue
            ends_blank = ends_blank or not row[-1]
            row = row + [""] * (width - len(row))
        elif not row[-1]:
            ends_blank = True
        batch.append(pick(row))
        before_last, last = last, row
        lines.append(line)
        if len(batch) == _BATCH:
            flush()
    flush()

    numbers = np.array(lines, dtype=np.int64)
    if _is_total(last, before_last):
        sorter.totals.append(lines[-1])
    problems, misshapen = sorter.verdict(label, numbers, ends_blank, cut_short)
    kept = ~np.isin(numbers, misshapen)
    columns = {name: categorical(chunk)[kept] for name, chunk in zip(found, chunks, strict=True)}
    for name, column in found.items():
        ends_file = cut_short and column.positions[0] == width - 1 and kept[-1:].all()
        if ends_file and _last_is_shortest(columns[name]):
            what = "the file ends without a line end, in a value shorter than any other"
            remedy = "Check that it is not truncated, then end the line."
            problems.append(Problem(label, what, remedy, (lines[-1],), column.header, warning=True))
    return Cells(label, found, columns, numbers[kept], how, None, sorter.skipped, problems)


def categorical(chunks: Sequence[pa.Array]) -> pd.Categorical:
    """Dictionary-encoded text as one categorical."""
    kind = chunks[0].type if chunks else pa.dictionary(pa.int32(), pa.string())
    return pd.Categorical(pa.chunked_array(chunks, kind).to_pandas())


class _Sorter:
    """Tells data from blank rows, comments, repeated headers and footnotes."""

    def __init__(self, header: Sequence[str], sparse: bool) -> None:
        self.sparse = sparse
        self.header = [fold(cell) for cell in header]
        self.first = header[0]
        self.named = max(at for at, cell in enumerate(header) if cell.strip()) + 1
        self.skipped: list[tuple[int, str]] = []
        self.remarks: list[int] = []
        self.overfull: list[int] = []
        self.units: list[int] = []
        self.totals: list[int] = []
        self.by_length: dict[int, list[int]] = defaultdict(list)

    def may_be_header_or_comment(self, row: list[str]) -> bool:
        return row[0] == self.first or row[0][:1] in "#\ufeff"

    def is_under_header(self, line: int, row: list[str]) -> bool:
        """Whether a row before any data only rules off the header, or gives its units."""
        cells = [cell.strip() for cell in row if cell.strip()]
        worded = [cell for cell in cells if not re.fullmatch(r"[-–=:_]+", cell)]
        if cells and not worded:
            self.skipped.append((line, "a rule under the header"))
        elif len(cells) > 1 and all(fold(c) in _UNIT_WORDS or c[0] in "([" for c in worded):
            self.units.append(line)
        else:
            return False
        return True

    def is_data(self, line: int, row: list[str], previous: int) -> bool:
        if not "".join(row).strip(" \t\xa0\x1a\ufeff\r\n"):
            return False
        alone = self.named > 1 and not "".join(row[1:]).strip()
        text = row[0].strip()
        if text.startswith("# ") or (alone and text.startswith("#")):
            self.skipped.append((line, "a comment"))
        elif text.strip('\ufeff"') == self.first.strip() and self._is_header(row):
            self.skipped.append((line, "the header, repeated"))
        elif alone and not self.sparse and _is_remark(text, after_gap=line > previous + 1):
            self.remarks.append(line)
        else:
            if "".join(row[len(self.header) :]).strip():
                self.overfull.append(line)
            elif not self.named <= len(row) <= len(self.header):
                self.by_length[len(row)].append(line)
            return True
        return False

    def _is_header(self, row: list[str]) -> bool:
        return all(fold(cell) == name for cell, name in zip(row, self.header, strict=False))

    def verdict(
        self, label: str, lines: NDArray[np.int64], ends_blank: bool, cut_short: bool
    ) -> tuple[list[Problem], list[int]]:
        """The problems of shape, and the lines whose cells cannot be trusted.

        A row with a cell too many or too few may have its values under the wrong headers. It
        passes only if the whole file is written so: every row with a trailing delimiter, or
        every row without its trailing blanks.
        """
        last = int(lines[-1]) if len(lines) else 0
        width = len(self.header)
        short = sorted(line for n, at in self.by_length.items() if n < width for line in at)
        long = [
            line
            for n, at in self.by_length.items()
            if n > width and len(at) < len(lines) - len(self.overfull)
            for line in at
        ]
        trimmed = not ends_blank and len(short) > 1
        cut = [last] if short[-1:] == [last] and cut_short else []
        if trimmed and not any(at == cut for at in self.by_length.values()):
            cut = []
        short = short[: len(short) - len(cut)]
        padded, short = (short, []) if trimmed else ([], short)
        self.skipped += [(line, "a note under the table") for line in self.remarks if line > last]
        faults = (
            (
                self.units,
                "a row of units under the header",
                "Remove it, and put each unit in its header, as in `Length (cm)`.",
            ),
            (self.totals, "a row of totals", "Remove it."),
            (cut, "the file stops in the middle of a row, so it is truncated", FETCH_AGAIN),
            (
                short,
                f"fewer cells than the header's {self.named}",
                "Add the missing cells, leaving them blank if need be.",
            ),
            (
                sorted(long + self.overfull),
                f"more cells than the header's {self.named}",
                "Put text or numbers that hold the delimiter in double quotes.",
            ),
            (
                [line for line in self.remarks if line < last],
                "a line of text among the rows",
                "Remove it, or start it with `# `.",
            ),
        )
        problems = [Problem(label, what, fix, tuple(at)) for at, what, fix in faults if at]
        if padded:
            what = f"fewer cells than the header's {self.named}, so the last ones count as blank"
            remedy = "Check that no cell is missing from the middle of these rows."
            problems.append(Problem(label, what, remedy, tuple(padded), warning=True))
        return problems, [line for at, _, _ in faults for line in at]


def _is_total(row: list[str], above: list[str]) -> bool:
    """Whether the last row is headed `Total`, and lacks cells that the row above it has."""
    if not above or row[0] == above[0] or fold(row[0]) not in ("total", "totals", "grandtotal"):
        return False
    gaps = any(old.strip() and not new.strip() for new, old in zip(row, above, strict=False))
    return gaps or fold(above[0]).isdecimal()


def _last_is_shortest(column: pd.Categorical) -> bool:
    widths = np.asarray(column.categories.str.len())[column.codes]
    return len(widths) > 2 and bool(widths[-1] < widths[:-1].min())


def _is_remark(text: str, after_gap: bool) -> bool:
    """Whether a row's only cell is a note or a rule, rather than the start of a row of data."""
    worded = re.search(r"[^\W\d_]{2}", text) and (after_gap or re.search(r"[ :]", text))
    return bool(worded or re.fullmatch(r"[-=_*]{3,}", text))
