"""Plain text to HTML. Everything is escaped first; only the field's symbols gain markup."""

import re
import unicodedata
from typing import Any

from markupsafe import Markup, escape

_SYMBOL = re.compile(
    r"(?<![\w/.-])(max)?([FB](?=\d+(?:\.\d+)?%|OFL|ABC|MSY))(\d[\d.]*%|[A-Z]{3}\b)"
)
_RATIO = re.compile(r"(?<=\b[FB]/)([FB])(\d+%)")
_MORTALITY = re.compile(r"(?<![\w/.-])M([12])\b")
_POSSESSIVE = re.compile(r"(?<=[A-Za-z])(?:'|&#39;)(?=s\b)|(?<=[a-z]s)(?:'|&#39;)(?= [a-z])")
_ACCENTS = {"bar": "\u0304", "hat": "\u0302"}
_ACCENT = re.compile(r"\\(bar|hat)\{(.)\}")
_SCRIPT = re.compile(r"([_^])(?:\{([^{}]*)\}|(.))")


def typeset(text: Any) -> Markup:
    """Escape text, then give F40%, B35%, FOFL, M2 and their like their subscripts."""
    return Markup(with_subscripts(str(escape(text))))


def with_subscripts(html: str) -> str:
    """HTML in which the field's symbols are set as symbols, and possessives with a curl."""
    html = _POSSESSIVE.sub("’", html)
    html = _SYMBOL.sub(r"\1<i>\2</i><sub>\3</sub>", html)
    html = _RATIO.sub(r"<i>\1</i><sub>\2</sub>", html)
    return _MORTALITY.sub(r"<i>M</i><sub>\1</sub>", html)


def _greek(command: re.Match[str]) -> str:
    case = "CAPITAL" if command[1][0].isupper() else "SMALL"
    name = command[1].upper().removeprefix("VAR").replace("LAMBDA", "LAMDA")
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {name}")
    except KeyError:
        return command[0]


def symbol(text: str) -> Markup:
    """A symbol inside a sentence, such as `N_{y,a}`: Latin letters in italics, with scripts.

    Of LaTeX's commands it knows the Greek letters, bar and hat.
    """

    text = _ACCENT.sub(lambda m: m[2] + _ACCENTS[m[1]], re.sub(r"\\([A-Za-z]+) ?", _greek, text))

    def italic(part: str) -> str:
        pieces = re.split(r"([A-Za-z\u0302\u0304]+)", part)
        return "".join(f"<i>{p}</i>" if i % 2 else escape(p) for i, p in enumerate(pieces))

    html, position = "", 0
    for match in _SCRIPT.finditer(text):
        tag = "sub" if match[1] == "_" else "sup"
        html += f"{italic(text[position : match.start()])}<{tag}>"
        html += f"{italic(match[2] or match[3] or '')}</{tag}>"
        position = match.end()
    return Markup(f'<span class="symbol">{html}{italic(text[position:])}</span>')
