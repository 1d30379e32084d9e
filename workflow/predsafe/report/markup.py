"""Plain text to HTML. Everything is escaped first; only the field's symbols gain markup."""

import math
import re
from collections.abc import Callable
from typing import Any

from markupsafe import Markup, escape

_SYMBOL = re.compile(
    r"(?<![\w/.-])(max)?([FB](?=\d+(?:\.\d+)?%|OFL|ABC|MSY))(\d[\d.]*%|[A-Z]{3}\b)"
)
_RATIO = re.compile(r"(?<=\b[FB]/)([FB])(\d+%)")
_MORTALITY = re.compile(r"(?<![\w/.-])M([12])\b")
_SCRIPT = re.compile(r"([_^])(?:\{([^{}]*)\}|(.))")

#: Characters of table text that fit across an upright page.
_PAGE_CHARACTERS = 118
_PADDING = 2.2


def typeset(text: Any) -> Markup:
    """Escape text, then give F40%, B35%, FOFL, M2 and their like their subscripts."""
    return Markup(with_subscripts(str(escape(text))))


def with_subscripts(html: str) -> str:
    """HTML in which the field's symbols are set as symbols."""
    html = _SYMBOL.sub(r"\1<i>\2</i><sub>\3</sub>", html)
    html = _RATIO.sub(r"<i>\1</i><sub>\2</sub>", html)
    return _MORTALITY.sub(r"<i>M</i><sub>\1</sub>", html)


def symbol(text: str) -> Markup:
    """A symbol inside a sentence, such as `N_{y,a}`: Latin letters in italics, with scripts."""

    def italic(part: str) -> str:
        pieces = re.split(r"([A-Za-z]+)", part)
        return "".join(f"<i>{p}</i>" if i % 2 else escape(p) for i, p in enumerate(pieces))

    html, position = "", 0
    for match in _SCRIPT.finditer(text):
        tag = "sub" if match[1] == "_" else "sup"
        html += f"{italic(text[position : match.start()])}<{tag}>"
        html += f"{italic(match[2] or match[3] or '')}</{tag}>"
        position = match.end()
    return Markup(f'<span class="symbol">{html}{italic(text[position:])}</span>')


def _widths(columns: list[dict[str, Any]], wrap_at: int) -> list[float]:
    """Characters that each column needs, if headers and long words-only cells may wrap."""
    widths = []
    for column in columns:
        longest = max(map(len, column["cells"]))
        header = column["header"]
        word = max((len(w) for w in header.split()), default=0)
        body = min(longest, wrap_at) * (0.95 if column["left"] else 1.05)
        widths.append(max(body, min(word, 22) * 1.08, len(header) / 2.6, 3) + _PADDING)
    return widths


def folded(table: dict[str, Any]) -> list[dict[str, Any]]:
    """A table's columns, repeated side by side if it is to be folded."""
    height = math.ceil(len(table["columns"][0]["cells"]) / table["fold"])
    return [
        {
            **column,
            "cells": (column["cells"][start : start + height] + [""] * height)[:height],
            "bold": [row - start for row in column["bold"]],
            "head": position == 0,
        }
        for start in range(0, height * table["fold"], height)
        for position, column in enumerate(table["columns"])
    ]


def is_wide(table: dict[str, Any]) -> bool:
    """Whether a table needs a landscape page."""
    return sum(_widths(folded(table), wrap_at=22)) > _PAGE_CHARACTERS


def table_html(table: dict[str, Any], caption: Markup, link: Callable[[Markup], str]) -> Markup:
    """A table with a header cell for every row and column. `link` wraps each cell with a number.

    Columns get fixed widths, which spares the PDF engine from measuring every cell twice.
    """
    columns = folded(table)
    page = _PAGE_CHARACTERS * (1.42 if is_wide(table) else 1)
    widths = next(
        (w for limit in (90, 60, 45, 32) if sum(w := _widths(columns, limit)) <= page),
        _widths(columns, 22),
    )
    total = sum(widths)
    kinds = [
        " ".join(filter(None, ["l" * (c["left"] or c["head"]), "fold" * (c["head"] and i > 0)]))
        for i, c in enumerate(columns)
    ]
    roomy = len(columns[0]["cells"]) <= 16 or max(widths) > 45
    looks = _classes("dense" * (total > page), "roomy" * roomy)
    html = [f"<table{looks}>", f"<caption>{caption}</caption>"]
    html += ["<colgroup>", *(f'<col style="width:{100 * w / total:.1f}%">' for w in widths)]
    html.append("</colgroup><thead><tr>")
    for column, kind in zip(columns, kinds, strict=True):
        html.append(f'<th scope="col"{_classes(kind)}>{typeset(column["header"])}</th>')
    html.append("</tr></thead><tbody>")
    for row in range(len(columns[0]["cells"])):
        html.append('<tr class="total">' if row in table["totals"] else "<tr>")
        for position, (column, kind) in enumerate(zip(columns, kinds, strict=True)):
            text = column["cells"][row]
            content: str = typeset(text)
            if not column["head"] and any(map(str.isdigit, text)):
                content = link(Markup(content))
            classes = _classes(kind, "b" * (row in column["bold"]))
            if position == 0:
                html.append(f'<th scope="row"{classes}>{content}</th>')
            else:
                html.append(f"<td{classes}>{content}</td>")
        html.append("</tr>")
    html.append("</tbody></table>")
    return Markup("".join(html))


def _classes(*names: str) -> str:
    joined = " ".join(filter(None, names))
    return f' class="{joined}"' if joined else ""
