"""Stored results: plain tables and JSON, the same bytes every time, written whole or not at all."""

import json
import math
import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from predsafe.errors import UserError
from predsafe.tables.atomic import atomic as atomic

FORMAT_VERSION = 1
_VERSION_KEY = b"predsafe.format_version"

# Text that a spreadsheet would run as a formula is stored behind an apostrophe. Text that
# already looks guarded gets one more, so that the guard can always be taken off again.
_FORMULA = r"^('*\s*[=+\-@]|'*[\t\r])"
_GUARDED = r"^'('*\s*[=+\-@]|'*[\t\r])"
_HEADER_CELL = re.compile(r'"(?:[^"]|"")*"|[^,\n]+')


def write_bytes(content: bytes, path: str | Path) -> None:
    with atomic(path) as partial:
        partial.write_bytes(content)


def write_text(text: str, path: str | Path) -> None:
    """Write UTF-8 with the same line ends on every system."""
    write_bytes(text.encode("utf-8"), path)


def write_json(content: Mapping[str, Any], path: str | Path) -> None:
    """Write strict JSON with a `format_version`. NaN and infinities become null."""
    document = _plain({"format_version": FORMAT_VERSION, **content})
    write_text(json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n", path)


def read_json(path: str | Path) -> dict[str, Any]:
    """Read what `write_json` wrote, refusing a format newer than this package's."""
    try:
        content = json.loads(Path(path).read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise UserError(f"{path} is damaged ({error}). Delete it and run again.") from None
    if not isinstance(content, dict):
        raise UserError(f"{path} was not written by predsafe. Delete it and run again.")
    _refuse_newer(path, content.get("format_version", FORMAT_VERSION))
    return content


def _refuse_newer(path: str | Path, version: Any) -> None:
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise UserError(
            f"{path} has format version {version}, and this predsafe reads up to "
            f"{FORMAT_VERSION}. Upgrade predsafe."
        )


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write a table, without its index, as CSV or Parquet according to the path's suffix.

    Parquet carries the format version. That of a CSV table is in its step's manifest.
    """
    if _is_parquet(path):
        stored = pa.Table.from_pandas(table, preserve_index=False)
        metadata = {**stored.schema.metadata, _VERSION_KEY: str(FORMAT_VERSION).encode()}
        with atomic(path) as partial, partial.open("wb") as file:
            pq.write_table(stored.replace_schema_metadata(metadata), file, compression="zstd")
    else:
        write_text(csv_text(table), path)


def read_table(path: str | Path) -> pd.DataFrame:
    """The inverse of `write_table`.

    From CSV, whole numbers come back as int64 (Int64 if any is blank), floats bit for bit, and
    text as text. Empty text and a missing value are the same thing there.
    """
    if _is_parquet(path):
        return _read_parquet(Path(path))
    with Path(path).open(encoding="utf-8-sig") as lines:
        header = _HEADER_CELL.findall(lines.readline())
    if not header:
        return pd.DataFrame()
    table = pd.read_csv(
        path,
        dtype={at: "str" for at, cell in enumerate(header) if cell.startswith('"')},
        dtype_backend="numpy_nullable",
        keep_default_na=False,
        na_values=[""],
        skip_blank_lines=False,
        low_memory=False,
    )
    restored = {re.sub(_GUARDED, r"\1", name): _restored(table[name]) for name in table.columns}
    return pd.DataFrame(restored)


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV in which no text can act as a spreadsheet formula.

    A column of text that would be mistaken for numbers, such as area codes, has its name quoted.
    """
    if table.columns.empty:
        return ""
    cells = table.reset_index(drop=True).set_axis(range(table.shape[1]), axis=1)
    header = []
    for at, label in enumerate(table.columns):
        name = re.sub(_FORMULA, r"'\1", str(label))
        quoted = bool(re.search(r'[",\r\n]', name))
        if not pd.api.types.is_numeric_dtype(cells[at]):
            values = cells[at].dropna().unique()
            text = [value for value in values if isinstance(value, str)]
            if len(text) == len(values) and all(map(_looks_typed, text)):
                quoted = quoted or bool(text) or isinstance(cells[at].dtype, pd.StringDtype)
            guarded = {value: _guarded(value) for value in text}
            if any(value != safe for value, safe in guarded.items()):
                cells[at] = [guarded.get(value, value) for value in cells[at]]
        header.append('"' + name.replace('"', '""') + '"' if quoted else name)
    body = cells.to_csv(index=False, header=False, lineterminator="\n")
    return ",".join(header) + "\n" + body


def _read_parquet(path: Path) -> pd.DataFrame:
    try:
        with path.open("rb") as file:
            stored = pq.ParquetFile(file).read(use_threads=False)
    except pa.ArrowInvalid:
        raise UserError(f"{path} is damaged. Delete it and run again.") from None
    _refuse_newer(path, int((stored.schema.metadata or {}).get(_VERSION_KEY, FORMAT_VERSION)))
    return pd.DataFrame(stored.to_pandas(use_threads=False))


def _guarded(text: str) -> str:
    """Text as it is stored. A bare carriage return would end the row, so it is a line feed."""
    return re.sub(r"\r\n?", "\n", re.sub(_FORMULA, r"'\1", text))


def _looks_typed(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return text.strip().lower() in ("true", "false", "")
    return True


def _restored(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.StringDtype):
        return column.astype("str").str.replace(_GUARDED, r"\1", regex=True)
    if column.isna().all() or pd.api.types.is_float_dtype(column):
        return column.astype("float64")
    return column if column.hasnans else column.astype(column.to_numpy().dtype)


def _is_parquet(path: str | Path) -> bool:
    suffix = Path(path).suffix
    if suffix not in (".csv", ".parquet"):
        raise ValueError(f"A stored table is .csv or .parquet, not {path}")
    return suffix == ".parquet"


def _plain(value: Any) -> Any:
    """`value` in the types that JSON has."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, set | frozenset):
        return [_plain(item) for item in sorted(value)]
    if isinstance(value, PurePath):
        return value.as_posix()
    if isinstance(value, date):
        return value.isoformat()
    if hasattr(value, "__array__") or isinstance(value, np.generic):
        return _plain(np.asarray(value).tolist())
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value
