"""The author's Markdown parts.

`{{ name }}` quotes a computed value, a cross-reference or a citation, and `$$...$$` is an
equation. Nothing else is evaluated, and HTML in the text stays text.
"""

import base64
import difflib
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from markupsafe import Markup

from predsafe.config.encoding import decode
from predsafe.errors import UserError
from predsafe.report.equations import equation_image
from predsafe.report.markup import typeset

#: Parts that only an author can write, and what each is for.
REQUIRED = {
    "changes_data": "Confirm the changes in the input data.",
    "changes_methods": "State the changes in the assessment's methods.",
    "ssc_general": "Reply to SSC and Plan Team comments on assessments in general.",
    "ssc_stock": "Reply to SSC and Plan Team comments on this assessment.",
    "introduction": "Describe the biology, distribution and structure of the stock.",
    "fishery": "Describe the fishery's history, bycatch and management, and tabulate discards.",
    "data": "Describe how the fishery and survey data were collected.",
    "alternative_models": "Explain why these alternative models were considered.",
    "model_choice": "Give the reasons for the choice of model.",
    "risk_assessment": "Argue the level of concern about the assessment.",
    "risk_population": "Argue the level of concern about population dynamics.",
    "risk_ecosystem": "Argue the level of concern about the ecosystem.",
    "risk_fishery": "Argue the level of concern about fishery performance.",
    "abc_recommendation": "Recommend an ABC, and justify any reduction from the maximum.",
    "ecosystem_on_stock": "Describe the ecosystem's effects on the stock.",
    "ecosystem_of_fishery": "Describe the fishery's effects on the ecosystem.",
    "data_gaps": "List the data gaps and research priorities.",
    "acknowledgements": "Acknowledge those who contributed.",
}
OPTIONAL = ("summary", "parameters", "evaluation", "time_series", "predation", "appendix", "brief")

_IMAGES = {".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".svg": "svg+xml"}
_QUOTE = re.compile(r"\{\{\s*([^{}]*?)\s*\}\}")
_MATH = re.compile(r"\$\$(.+?)\$\$", re.DOTALL)


class UnknownName(Exception):
    """A quoted name that stands for nothing, with the names that exist."""

    def __init__(self, name: str, known: Sequence[str]) -> None:
        near = difflib.get_close_matches(name, known, n=3)
        hint = f"Did you mean {' or '.join(near)}? " if near else ""
        super().__init__(
            f"nothing is called '{name}' in this run. {hint}"
            "`predsafe trace reports/<case>` lists the names."
        )


def read_parts(folder: Path | None) -> dict[str, str]:
    """The parts that are written, by name. One with only blanks or comments is not."""
    if folder is None:
        return {}
    if not folder.is_dir():
        raise UserError(f"report.text names {folder}, which is not a folder. Create it first.")
    parts = {}
    known = [*REQUIRED, *OPTIONAL]
    for path in sorted(folder.iterdir()):
        name = path.stem.lower()
        if path.suffix.lower() != ".md" or name == "readme" or name.startswith((".", "~", "_")):
            continue
        if name not in known:
            near = difflib.get_close_matches(name, known, n=1)
            remedy = (
                f"Did you mean {near[0]}.md?" if near else f"The parts are: {', '.join(known)}."
            )
            raise UserError(f"{path} is not a part of the chapter, and would be left out. {remedy}")
        text = read_text(path)
        text = re.sub(r"<!--.*?-->", lambda m: "\n" * m[0].count("\n"), text, flags=re.DOTALL)
        if text.strip():
            parts[name] = text
    return parts


def read_text(path: Path) -> str:
    """A file as any editor saves it."""
    try:
        return decode(path.read_bytes())[0]
    except UnicodeError:
        raise UserError(f"{path} is not plain text. Save it as text, in UTF-8.") from None


def render_part(text: str, path: Path, depth: int, quote: Callable[[str], Markup]) -> Markup:
    """One part as HTML, with its headings nested under a heading of level `depth`."""

    def fail(fragment: str, problem: str) -> UserError:
        line = text.count("\n", 0, max(0, text.find(fragment))) + 1
        return UserError(f"{path}, line {line}: {problem}")

    def render_quote(_: Any, tokens: Sequence[Token], i: int, *__: Any) -> str:
        try:
            return quote(tokens[i].content)
        except UnknownName as error:
            raise fail(tokens[i].markup, str(error)) from None

    def render_math(_: Any, tokens: Sequence[Token], i: int, *__: Any) -> str:
        latex, alone = tokens[i].content.strip(), len(tokens) == 1
        try:
            image = equation_image(latex, f"Equation: {latex}", inline=not alone)
        except Exception:  # the LaTeX parser has no common base class for its errors
            raise fail(latex, "this equation is not valid LaTeX. Check its braces.") from None
        return f'<span class="display">{image}</span>' if alone else image

    def render_text(_: Any, tokens: Sequence[Token], i: int, *__: Any) -> str:
        content = tokens[i].content
        if "{{" in content:
            opened = content[content.index("{{") :][:12]
            raise fail(opened, "'{{' is not closed. Write a quoted value as {{ name }}.")
        return typeset(content)

    def render_image(_: Any, tokens: Sequence[Token], i: int, *__: Any) -> str:
        address, alt = unquote(str(tokens[i].attrs["src"])), tokens[i].content
        file = (path.parent / address).resolve()
        kind = _IMAGES.get(file.suffix.lower())
        if not (kind and file.is_relative_to(path.parent.resolve()) and file.is_file()):
            problem = f"'{address}' is not a PNG, JPEG or SVG file in {path.parent}. Copy it there."
            raise fail(address, problem)
        if not alt.strip():
            raise fail(address, "the image has no alt text. Write it as ![what it shows](file).")
        data = base64.b64encode(file.read_bytes()).decode()
        tag = Markup('<img class="own" alt="{}" src="data:image/{};base64,{}">')
        return tag.format(alt, kind, data)

    parser = MarkdownIt("commonmark", {"html": False, "typographer": True})
    parser.enable(["table", "smartquotes"])
    parser.inline.ruler.before("escape", "quote", _inline_rule("quote", _QUOTE))
    parser.inline.ruler.before("escape", "math", _inline_rule("math", _MATH))
    rules = {"quote": render_quote, "math": render_math, "text": render_text, "image": render_image}
    for name, rule in rules.items():
        parser.add_render_rule(name, rule)
    tokens = parser.parse(text)
    levels = sorted({token.tag for token in tokens if token.type == "heading_open"})
    for token in tokens:
        if token.type in ("heading_open", "heading_close"):
            token.tag = f"h{min(6, depth + 1 + levels.index(token.tag))}"
    return Markup(parser.renderer.render(tokens, parser.options, {}))


def _inline_rule(kind: str, pattern: re.Pattern[str]) -> Callable[[StateInline, bool], bool]:
    def rule(state: StateInline, silent: bool) -> bool:
        match = pattern.match(state.src, state.pos, state.posMax)
        if match is None:
            return False
        if not silent:
            token = state.push(kind, "", 0)
            token.content, token.markup = match[1], match[0]
        state.pos = match.end()
        return True

    return rule
