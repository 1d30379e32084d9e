"""Numbers as spreadsheets write them, with either decimal mark and any thousands separator."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from predsafe.tables.rows import NATIVE

_BLANKS = [
    "",
    "na",
    "n/a",
    "#n/a",
    "#na",
    "<na>",
    "nan",
    "null",
    "(null)",
    "\\n",
    ".",
    "-",
    "–",
    "—",
]
_EXPONENT = r"(?:[eE][-+]?[0-9]{1,3})?"
_SPACES = " \xa0\u202f\u2009"
#: One separator before three digits: a thousand or so, or one and a bit.
_AMBIGUOUS = r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}"


def trimmed(texts: pd.Series) -> pd.Series:
    """Texts without padding or a spreadsheet's guards; missing where they stand for a blank."""
    texts = texts.str.replace("[\ufeff\u200b\x1a]", "", regex=True).str.strip()
    texts = texts.str.replace(r'^="(.*)"$', r"\1", regex=True)
    texts = texts.str.replace(r"^'([-+=@0-9][^']*)$", r"\1", regex=True)
    return texts.mask(texts.str.lstrip(NATIVE).str.lower().isin(_BLANKS))


def parse(texts: pd.Series, decimal: str) -> NDArray[np.float64]:
    """The value of each text, or NaN where it is not a number under this decimal mark."""
    texts = _signed(texts)
    native = texts.str.startswith(NATIVE)
    digits = texts.str.replace(f"[{_separators(decimal)}]", "", regex=True).str.replace(",", ".")
    plain = digits.where(texts.str.fullmatch(_pattern(decimal)))
    plain = plain.mask(native, texts.str.lstrip(NATIVE))
    values = np.asarray(pa.array(plain.str.lstrip("+")).cast(pa.float64()))
    return np.where(np.isfinite(values), values, np.nan)


def decimal_mark(
    numbers: Mapping[str, pd.Series], whole: Mapping[str, pd.Series], delimiter: str | None
) -> str | None:
    """The decimal mark that a table's texts show, or None if they could be read either way.

    `whole` holds the columns of whole numbers, in which `1,234` can only be a thousand.
    """
    texts = _signed(pd.concat([*numbers.values(), *whole.values(), pd.Series([], dtype="str")]))
    dot, comma = (texts.str.fullmatch(_pattern(mark)) for mark in ".,")
    for_dot, for_comma = int((dot & ~comma).sum()), int((comma & ~dot).sum())
    if for_dot or for_comma:
        return "." if for_dot >= for_comma else ","
    doubtful = texts[is_ambiguous(texts)]
    if doubtful.empty or (delimiter == "," and not doubtful.str.contains(",").any()):
        return "."
    for column in whole.values():
        grouped = column[is_ambiguous(column) & ~column.str.endswith("000")]
        if len(grouped):
            return "." if "," in grouped.iloc[0] else ","
    return None


def is_ambiguous(texts: pd.Series) -> pd.Series:
    return _signed(texts).str.fullmatch(_AMBIGUOUS)


def lost_digits(texts: pd.Series) -> pd.Series:
    """Whether each text is a long code that a spreadsheet rounded for display, as 8.79103E+09."""
    return texts.str.fullmatch(r"[0-9](?:[.,][0-9]{1,5})?E\+(?:0[6-9]|1[0-9])")


def _signed(texts: pd.Series) -> pd.Series:
    return texts.str.replace("^[−–] ?", "-", regex=True)


def _separators(decimal: str) -> str:
    return ("," if decimal == "." else ".") + _SPACES + "'’"


def _pattern(decimal: str) -> str:
    separator = f"[{_separators(decimal)}]"
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{separator}[0-9]{{3}})+)"
    return f"[-+]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}"
