"""The audit page: one HTML file, with no script, that fetches nothing."""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from predsafe.provenance import graph
from predsafe.provenance.record import Record, Step


def audit_page(record: Record) -> str:
    """The page for a run. Text from data files and settings is escaped, and never a link."""
    environment = Environment(
        loader=PackageLoader("predsafe.provenance"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "count": lambda n: f"{n:,}",
        "text": lambda value: value if isinstance(value, str) else _json(value),
        "lookup": lambda key, mapping: mapping[key],
        "href": lambda path: quote(path.removeprefix(record.report + "/")),
    }
    return environment.get_template("audit.html").render(
        run=record,
        drawing=graph.draw(*graph.lineage_graph(record)),
        node_height=graph.NODE_HEIGHT,
        other_files=[
            path
            for path, file in record.files.items()
            if file["role"] in ("raw", "settings") and not file["source"] and not file["step"]
        ],
        ledgers=[(step, tables) for step in record.steps if (tables := ledger_tables(step))],
        source_names=lambda paths: list(
            dict.fromkeys(s["name"] for path in paths if (s := record.files[path]["source"]))
        ),
        flatten=flatten,
    )


def ledger_tables(step: Step) -> list[dict[str, Any]]:
    """For each table that a step read or changed: its counts, reasons and files of rows."""
    ledger = step["ledger"]
    tables = []
    for name in dict.fromkeys([*ledger["read"], *(entry["table"] for entry in ledger["entries"])]):
        entries = [entry for entry in ledger["entries"] if entry["table"] == name]
        tables.append(
            {
                "name": name,
                "read": ledger["read"].get(name),
                "dropped": sum(e["rows"] for e in entries if e["action"] == "dropped"),
                "filled": sum(e["rows"] for e in entries if e["action"] == "filled"),
                "entries": entries,
                "files": {f["action"]: f["path"] for f in ledger["files"] if f["table"] == name},
            }
        )
    return tables


def flatten(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings as `a.b.c: value`."""
    flat = {}
    for key, value in settings.items():
        if isinstance(value, Mapping) and value:
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
