"""Following a reported number back to the raw files, as lines of text."""

import difflib
from typing import Any

from predsafe.errors import UserError
from predsafe.provenance.record import Record, Run, Step, ledger_tables
from predsafe.provenance.verify import file_fault


def printed(quantity: dict[str, Any]) -> str:
    """A quantity's value as the chapter prints it, with its unit."""
    if quantity["value"] is None:
        return ""
    return f"{quantity.get('text') or quantity['value']} {quantity.get('unit') or ''}".strip()


def list_quantities(record: Record) -> list[str]:
    """Each quantity's name, value and description."""
    width = max((len(quantity["name"]) for quantity in record.quantities), default=0)
    return [
        f"{q['name']:<{width}}  {printed(q):>14}  {q.get('description') or ''}".rstrip()
        for q in record.quantities
    ]


def trace(run: Run, name: str) -> list[str]:
    """Where a quantity is stored, the steps that made it, and the raw files that they read."""
    record = run.record
    quantity = _find(record, name)
    steps, raw = record.lineage(quantity["sources"])
    lines = [" = ".join(filter(None, [quantity["name"], printed(quantity)]))]
    lines += [f"  {quantity['description']}"] if quantity.get("description") else []
    if isinstance(quantity["value"], float):
        lines.append(f"  Unrounded: {quantity['value']!r}")
    if record.simulated:
        lines.append("  The data of this case are simulated.")
    if not quantity["sources"]:
        given = [path for path, file in record.files.items() if file["role"] == "settings"]
        return [*lines, "", "Taken from the configuration", *_files(run, given)]
    where = f" ({quantity['where']})" if quantity.get("where") else ""
    lines += ["", f"Read from{where}", *_files(run, quantity["sources"])]
    lines += ["", "Made by these steps, the latest first"]
    lines += [line for step in steps for line in _step(record, step)]
    return [*lines, "", "Raw files", *_files(run, raw)]


def _find(record: Record, name: str) -> dict[str, Any]:
    """The quantity of that name, which may also be given as the chapter's link to it."""
    named = {quantity["name"]: quantity for quantity in record.quantities}
    name = name.rpartition("#q-")[2]
    if name in named:
        return named[name]
    holding = [other for other in named if name.lower() in other.lower()]
    near = sorted(holding, key=len)[:6] or difflib.get_close_matches(name, named, n=3)
    hint = f"Did you mean {', '.join(near)}? " if near else ""
    raise UserError(
        f"The chapter has no quantity '{name}'. {hint}Leave out the name to list them all."
    )


def _step(record: Record, step: Step) -> list[str]:
    seed = "" if step["seed"] is None else f", seed {step['seed']}"
    lines = [f"  {step['id']}  (code {step['code']['sha256'][:12]}{seed})"]
    if earlier := record.makers(step["inputs"]):
        lines.append(f"      follows {', '.join(other['id'] for other in earlier)}")
    for table in ledger_tables(step):
        counts = [f"{table[k]:,} {k}" for k in ("read", "dropped", "filled") if table[k]]
        lines += [f"      {table['name']}: {', '.join(counts)}"] if counts else []
    return lines + [f"      warning: {warning}" for warning in step["warnings"]]


def _files(run: Run, paths: list[str]) -> list[str]:
    lines = []
    for path in paths:
        file, fault = run.record.files[path], file_fault(run, path)
        now = f"  NOW {fault.partition(':')[0].upper()}" if fault else ""
        lines += [f"  {path}{now}", f"      sha256 {file['sha256']}"]
        if source := file["source"]:
            credits = (source[key] for key in ("title", "originator", "licence", "address"))
            lines.append(f"      {'; '.join([source['name'], *filter(None, credits)])}")
    return lines
