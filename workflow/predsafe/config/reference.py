"""The page of every configuration key, and the JSON Schema, both made from the models.

`python -m predsafe.config.reference config` writes them into the folder `config`.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic.json_schema import GenerateJsonSchema
from pydantic_core import to_jsonable_python

from predsafe.config.case import Case

INTRODUCTION = """# Configuration keys

<!-- Made by `make config-docs` from workflow/predsafe/config. Do not edit. -->

A case is one YAML file, or several: later files override earlier ones key by key, and a list is
replaced whole. `include: [other.yaml]` reads other files first, relative to the file that names
them. All other paths are relative to the project folder. An unknown key is an error.
[example.yaml](example.yaml) is a commented case to copy.

For completion in an editor, start a file with `# yaml-language-server: $schema=schema.json`.
`<name>` stands for a name of your choice, and `[]` for each item of a list.
"""

_TYPES = {bool: "true or false", int: "whole number", float: "number", str: "text", Any: "any"}
_LIMITS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


class _AsTyped(GenerateJsonSchema):
    """Describes what a file may hold, which is more than the types that it is turned into."""

    def field_is_required(self, field: Any, total: bool) -> bool:
        return False  # Another file may give it.

    def str_schema(self, schema: Any) -> dict[str, Any]:
        plain = super().str_schema(schema)
        return (
            plain | {"type": ["string", "number"]} if self._config.coerce_numbers_to_str else plain
        )

    # A validator of short forms, such as one value for a list, accepts what no type says.

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        of_model = schema["schema"]["type"].startswith("model")
        return super().function_before_schema(schema) if of_model else {}

    def model_schema(self, schema: Any) -> dict[str, Any]:
        plain, model = super().model_schema(schema), schema["cls"]
        validators = model.__pydantic_decorators__.model_validators.values()
        if model is not Case and any(validator.info.mode == "before" for validator in validators):
            del plain["type"]
        return plain


def schema() -> dict[str, Any]:
    """The JSON Schema of one file of a case."""
    document = Case.model_json_schema(schema_generator=_AsTyped)
    document["properties"]["include"] = {
        "description": "Files to read before this one.",
        "type": ["array", "string"],
    }
    document["properties"]["variants"]["additionalProperties"] = {"type": ["object", "null"]}
    return {"$schema": _AsTyped.schema_dialect, **document}


def page() -> str:
    """One table for each section, under the first key at which it appears."""
    homes: dict[type[BaseModel], str] = {}
    for path, model in _sections(Case, ""):
        homes.setdefault(model, path)
    parts = [INTRODUCTION]
    for model, path in homes.items():
        level = "###" if "." in path else "##"
        summary = " ".join((model.__doc__ or "").split("\n\n")[0].split())
        rows = [
            f"| `{field.alias or key}` | {_type(field.annotation, homes)}{_limits(field.metadata)} "
            f"| {_default(field)} | {_cell(field.description or '')} |"
            for key, field in model.model_fields.items()
        ]
        title = f"`{path}`" if path else "Top level"
        header = "| Key | Value | Default | Meaning |\n|---|---|---|---|"
        parts.append("\n".join([f"{level} {title}\n\n{summary}\n\n{header}", *rows]) + "\n")
    return "\n".join(parts)


def _sections(annotation: Any, path: str) -> Iterator[tuple[str, type[BaseModel]]]:
    """Every section in a type, depth first, with the keys that lead to it."""
    origin = get_origin(annotation)
    if origin is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield path, annotation
        for key, field in annotation.model_fields.items():
            yield from _sections(field.annotation, f"{path}.{field.alias or key}".lstrip("."))
    elif origin is not Literal:
        step = {dict: ".<name>", list: "[]", tuple: "[]"}.get(origin, "")  # type: ignore[arg-type]
        for inner in get_args(annotation):
            yield from _sections(inner, path + step)


def _type(annotation: Any, homes: dict[type[BaseModel], str]) -> str:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        rules = [rule for given in inner[1:] for rule in getattr(given, "metadata", [given])]
        return _type(inner[0], homes) + _limits(rules)
    if origin is Literal:
        return ", ".join(f"`{value}`" for value in inner)
    if origin in (Union, UnionType):
        return " or ".join(dict.fromkeys(_type(a, homes) for a in inner if a is not NoneType))
    if origin is dict:
        return f"{{{_type(inner[0], homes)}: {_type(inner[1], homes)}}}"
    if origin in (list, tuple):
        items = [_type(item, homes) for item in inner if item is not ...]
        return f"list of {items[0]}" if len(items) == 1 else f"\\[{', '.join(items)}\\]"
    if annotation in homes:
        anchor = "".join(c for c in homes[annotation].lower() if c.isalnum() or c in "_-")
        return f"[section](#{anchor})"
    return _TYPES.get(annotation) or getattr(annotation, "__name__", "any")


def _limits(rules: list[Any]) -> str:
    limits = [
        f" {sign} {getattr(rule, name):g}"
        for rule in rules
        for name, sign in _LIMITS.items()
        if getattr(rule, name, None) is not None
    ]
    return ",".join(limits)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "**required**"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_unset=True)
    plain = to_jsonable_python(value)
    if plain is None or plain in ({}, []):
        return ""
    return f"`{_cell(json.dumps(plain, ensure_ascii=False).replace(chr(34), ''))}`"


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


def files() -> dict[str, str]:
    """The text of each generated file, by its name."""
    return {
        "README.md": page(),
        "schema.json": json.dumps(schema(), indent=1, ensure_ascii=False) + "\n",
    }


if __name__ == "__main__":
    for file, text in files().items():
        Path(sys.argv[1], file).write_text(text, encoding="utf-8", newline="\n")
