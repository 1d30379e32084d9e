"""One YAML file, as people type it and as their editors save it."""

import re
from pathlib import Path
from typing import Any

import yaml

from predsafe.config.encoding import decode, misread_line
from predsafe.errors import UserError

MAX_BYTES = 1_000_000
MAX_VALUES = 200_000
MAX_DEPTH = 40

#: The line of each key, by the keys that lead to it.
Lines = dict[tuple[str, ...], int]

_TAG = "tag:yaml.org,2002:"


class _Loader(yaml.SafeLoader):
    """Scalars as in YAML 1.2: `no` and `1:30` are text, `010` is ten and `1e-3` is a number."""

    yaml_implicit_resolvers: dict[Any, Any] = {}


def _whole_number(loader: yaml.SafeLoader, node: yaml.ScalarNode) -> int:
    return int(node.value)


def _text(loader: yaml.SafeLoader, node: yaml.ScalarNode) -> str:
    """Text, without the curly quotes that a word processor puts in place of straight ones."""
    curly = node.style is None and re.fullmatch(r"[“„]([^“”]*)[”“]|‘([^‘’]*)’", node.value)
    return str(node.value[1:-1] if curly else node.value)


for _kind, _pattern, _first in (
    ("null", r"~|null|Null|NULL|", ["~", "n", "N", ""]),
    ("bool", r"true|True|TRUE|false|False|FALSE", list("tTfF")),
    ("int", r"[-+]?[0-9]{1,20}", list("-+0123456789")),
    ("float", r"[-+]?([0-9]{1,20}(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,3})?", "-+.0123456789"),
    ("merge", r"<<", ["<"]),
):
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(rf"(?:{_pattern})\Z"), list(_first))
_Loader.add_constructor(_TAG + "int", _whole_number)
_Loader.add_constructor(_TAG + "str", _text)


def read_yaml(path: Path) -> tuple[dict[str, Any], Lines]:
    """The settings in a file, and the line on which each key stands."""
    text = _plain_spacing(_read(path), path)
    lines: Lines = {}
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if root is None:
            return {}, lines
        _index(root, (), lines, path, [MAX_VALUES])
        settings = loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        raise UserError(_syntax_message(error, path)) from None
    except (yaml.YAMLError, ValueError) as error:
        reason = str(error).splitlines()[0]
        raise UserError(f"{path} is not YAML ({reason}). Save it as plain text.") from None
    except RecursionError:
        raise UserError(f"{path} is nested more than {MAX_DEPTH} deep. Flatten it.") from None
    if settings is not None and not isinstance(settings, dict):
        raise UserError(f"{path} holds no settings. Write `key: value`, with the space.")
    return settings or {}, lines


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(content) > MAX_BYTES:
        raise UserError(f"{path} is over the limit of 1 MB for settings. Put data under `sources`.")
    try:
        text, encoding = decode(content)
    except UnicodeError:
        raise UserError(f"{path} is not a text file. Save it as plain text in UTF-8.") from None
    if encoding == "cp1252" and (line := misread_line(text)):
        raise UserError(f"{path}, line {line}: the encoding is mixed or unknown. Save it as UTF-8.")
    return text


def _plain_spacing(text: str, path: Path) -> str:
    """Tabs and non-breaking spaces, where they stand for spaces, as spaces."""
    lines = []
    first_indented: dict[str, int] = {}
    for number, line in enumerate(text.replace("\u200b", "").split("\n"), start=1):
        body = line.lstrip(" \t\xa0")
        indent = line[: len(line) - len(body)].replace("\xa0", " ")
        if body and indent and not body.startswith("#"):
            first_indented.setdefault("tab" if "\t" in indent else "space", number)
        body = re.sub(r"(?<=[:,-])[\t\xa0]|[\t\xa0](?=#)", " ", body.rstrip()).replace("\t", " ")
        lines.append(indent.replace("\t", "    ") + body)
    if len(first_indented) == 2:
        raise UserError(
            f"{path}, line {first_indented['tab']}: indented with a tab, but line "
            f"{first_indented['space']} with spaces, so the nesting is unclear. Use spaces only."
        )
    return "\n".join(lines)


def _index(
    node: yaml.Node, keys: tuple[str, ...], lines: Lines, path: Path, budget: list[int]
) -> None:
    """Note each key's line, refusing repeated keys and aliases that multiply without end."""
    budget[0] -= 1
    if budget[0] < 0 or len(keys) > MAX_DEPTH:
        raise UserError(
            f"{path} expands to over {MAX_VALUES:,} values or {MAX_DEPTH} levels. "
            "Use fewer aliases (*name)."
        )
    if isinstance(node, yaml.SequenceNode):
        for at, item in enumerate(node.value):
            lines[(*keys, str(at))] = item.start_mark.line + 1
            _index(item, (*keys, str(at)), lines, path, budget)
    elif isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            here, line = (*keys, str(key.value)), key.start_mark.line + 1
            if here in lines and key.value != "<<":
                raise UserError(
                    f"{path}, line {line}: `{'.'.join(here)}` is already set on line "
                    f"{lines[here]}. Keep one, or put both sets of keys under it."
                )
            lines[here] = line
            _index(value, here, lines, path, budget)


def _syntax_message(error: yaml.MarkedYAMLError, path: Path) -> str:
    context, problem = error.context or "", error.problem or "not YAML"
    mark = error.problem_mark
    remedy = "Check the indentation, and put text that holds `: ` or starts with a sign in quotes."
    if "escape" in problem:
        remedy = "Write / between folders, or use single quotes."
    elif "single document" in context:
        remedy = "Remove the second `---`."
    elif any(part in context for part in ("quoted", "flow", "simple key")):
        mark = error.context_mark or mark
        remedy = "Close every quote and bracket, and put a space after each key's colon."
    place = f", line {mark.line + 1}" if mark else ""
    return f"{path}{place}: {problem.removeprefix('but ')}. {remedy}"
