"""How numbers, and the words that depend on them, are printed."""

import hashlib
import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

Format = Callable[[Any], str]

MISSING = "–"
MINUS = "−"
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)


def missing(value: Any) -> bool:
    """Whether there is nothing to print: None, NaN, an infinity or pandas' NA."""
    if value is None or type(value).__name__ == "NAType":
        return True
    return not isinstance(value, str) and not math.isfinite(value)


def plain(value: Any) -> str:
    """Text as it is; a year or an age without a separator or a decimal point."""
    if missing(value):
        return MISSING
    return value if isinstance(value, str) else f"{value:.10g}".replace("-", MINUS)


def fixed(decimals: int, per: float = 1, signed: bool = False, suffix: str = "") -> Format:
    """Round `value / per` half up. Negative `decimals` round to tens, hundreds and so on."""
    step, divisor = Decimal(1).scaleb(-decimals), Decimal(str(per))

    def format_(value: Any) -> str:
        if missing(value) or isinstance(value, str):
            return plain(value)
        rounded = (Decimal(repr(float(value))) / divisor).quantize(step, context=_WIDE)
        sign = MINUS if rounded < 0 else "+" if signed and rounded > 0 else ""
        return f"{sign}{abs(rounded):,f}{suffix}"

    return format_


def significant(digits: int, per: float = 1) -> Format:
    """Round `value / per` to significant digits, with a power of ten where it is tiny or huge."""

    def format_(value: Any) -> str:
        if missing(value) or isinstance(value, str) or value == 0:
            return plain(value)
        mantissa, exponent = f"{value / per:.{digits - 1}e}".split("e")
        if not -4 <= int(exponent) < 12:
            power = str(int(exponent)).translate(_SUPERSCRIPT)
            return f"{mantissa.replace('-', MINUS)}\u00a0×\u00a010{power}"
        return fixed(digits - 1 - int(exponent), per)(value)

    return format_


def percent(decimals: int = 0, signed: bool = False) -> Format:
    """A fraction as a percentage."""
    return fixed(decimals, per=0.01, signed=signed, suffix="%")


whole = fixed(0)
rate = fixed(3)


def chance(value: Any) -> str:
    """A probability estimated from draws, which never proves 0% or 100%."""
    if not missing(value) and not 0.01 <= value <= 0.99:
        return "<1%" if value < 0.01 else ">99%"
    return percent()(value)


def share(value: Any) -> str:
    """A part of a whole, which is not printed as nothing unless it is."""
    return "<1%" if not missing(value) and 0 < value < 0.005 else percent()(value)


def suiting(values: Iterable[Any], per: float = 1, digits: int = 3) -> Format:
    """One number of decimals for a column, enough to give its typical value `digits` digits."""
    sizes = sorted(abs(v) / per for v in values if not missing(v) and v != 0)
    if not sizes:
        return fixed(0, per)
    return fixed(min(6, max(0, digits - 1 - math.floor(math.log10(sizes[len(sizes) // 2])))), per)


def yes_no(value: Any) -> str:
    """A verdict, or that there is none."""
    return "Not known" if missing(value) else "Yes" if value else "No"


def direction(change: float, up: str, down: str, same: str) -> str:
    """The word for a relative change. One that prints as 0.0% counts as none."""
    return same if abs(change) < 0.0005 else up if change > 0 else down


def side(value: float, threshold: float) -> str:
    """Where a value stands against a threshold."""
    return "above" if value > threshold else "below" if value < threshold else "at"


def runs(years: Iterable[Any]) -> list[str]:
    """Years as consecutive runs: ['1990', '1993–1996']."""
    spans: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if spans and year == spans[-1][1] + 1:
            spans[-1][1] = year
        else:
            spans.append([year, year])
    return [str(a) if a == b else f"{a}–{b}" for a, b in spans]


def year_list(years: Iterable[Any]) -> str:
    """Years in a table cell: '1990, 1993–1996, 2001–2019 (odd years)'."""
    groups: list[list[str]] = []
    for run in runs(years):
        before = groups[-1][-1] if groups else ""
        if run.isdigit() and before.isdigit() and int(run) == int(before) + 2:
            groups[-1].append(run)
        else:
            groups.append([run])
    spans = [
        f"{g[0]}–{g[-1]} ({'odd' if int(g[0]) % 2 else 'even'} years)"
        if len(g) > 4
        else ", ".join(g)
        for g in groups
    ]
    return ", ".join(spans) or MISSING


def listing(items: Iterable[Any]) -> str:
    """Items in a sentence: 'a, b and c'."""
    words: Sequence[str] = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def capital(text: str) -> str:
    """Text at the start of a sentence or a cell. The other letters keep their case."""
    return text[:1].upper() + text[1:]


def slug(name: str) -> str:
    """A name that is safe in a file name and a link, and differs wherever `name` does."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name)
    if safe == name:
        return name
    return f"{safe.strip('_')[:40]}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"


def dashed(text: str) -> str:
    """A stored sentence with an en dash in each span of years."""
    return re.sub(r"\b(\d{4})-(\d{4})\b", r"\1–\2", text)


def years_in(text: str) -> list[int]:
    """The years that '1990, 1993–1996' stands for."""
    spans = re.findall(r"(\d{4})(?:[-–](\d{4}))?", text)
    return [year for first, last in spans for year in range(int(first), int(last or first) + 1)]
