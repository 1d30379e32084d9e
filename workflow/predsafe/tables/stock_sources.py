"""Read the sources that a case's `stock` section names, whatever their format."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from predsafe.config.case import Case
from predsafe.config.stock import StockFormat
from predsafe.errors import UserError
from predsafe.tables.ledger import Ledger
from predsafe.tables.opening import read_text
from predsafe.tables.problems import Problem, Problems, TableError
from predsafe.tables.stock import Stock
from predsafe.tables.stock_tidy import located, read_tidy, table_named
from predsafe.tables.upstream.authors import read_authors_file
from predsafe.tables.upstream.external import assessed_predator, counted_predator
from predsafe.tables.upstream.mlmak import read_mlmak
from predsafe.tables.upstream.mlmak_report import read_mlmak_report
from predsafe.tables.upstream.rceattle import read_rceattle
from predsafe.tables.upstream.sms import read_sms

Files = Mapping[str, list[Path]]


@contextmanager
def collecting(problems: Problems) -> Iterator[None]:
    """Add a reader's refusal to `problems`, so that the other sources are still looked at."""
    try:
        yield
    except TableError as error:
        problems.extend(error.problems)
    except UserError as error:
        problems.add(Problem("", str(error), ""))


def source_files(case: Case, root: Path) -> dict[str, list[Path]]:
    """The files of each source that the stock is made from."""
    files = {}
    for name in case.stock.source_names():
        if name not in case.sources or not case.sources[name].present:
            raise UserError(f"The stock needs the source `{name}`. Add it under `sources`.")
        files[name] = [root / path for path in case.sources[name].files(case.case, name)]
        if not files[name]:
            raise UserError(f"The folder of the source `{name}` is empty. Put its files there.")
    return files


def format_of(declared: StockFormat, paths: list[Path]) -> StockFormat:
    """The format, by the file's name unless it is declared."""
    if declared != "auto":
        return declared
    if len(paths) == 1 and not table_named(paths[0].name):
        suffixes = {suffix.lower() for suffix in paths[0].suffixes}
        if suffixes & {".rda", ".rdata"}:
            return "rceattle"
        if not suffixes & {".xlsx", ".xlsm"} and suffixes != {".zip"}:
            return "authors"
    return "tidy"


def read_main_source(
    case: Case, files: Files, problems: Problems, ledger: Ledger
) -> dict[str, pd.DataFrame | None] | None:
    """The source's tables with `file` and `row`. None stands for what could not be read."""
    name = case.stock.source
    paths = files[name]
    form = format_of(case.stock.format, paths)
    if form == "tidy":
        return read_tidy(paths, case.sources[name], problems, ledger)
    with collecting(problems):
        stock = _read_upstream(form, case, files, ledger)
        label = (paths[0] if len(paths) == 1 else paths[0].parent).as_posix()
        for table, rows in stock.tables():
            if len(rows) and form != "mlmak_report":  # which counts its own files' rows
                ledger.read(table, len(rows))
        return {table: located(table, rows, label) for table, rows in stock.tables()}
    return None


def _read_upstream(form: StockFormat, case: Case, files: Files, ledger: Ledger) -> Stock:
    settings = case.stock
    if form == "mlmak_report":
        return read_mlmak_report(files[settings.source], ledger)
    if settings.sms:
        others = {name: paths[0] for name, paths in files.items()}
        return read_sms(files[settings.source], settings.sms, others, ledger)
    path = _single(files, settings.source)
    if form == "rceattle":
        second = settings.single_species_source
        return read_rceattle(path, ledger, _single(files, second) if second else None)
    text = read_text(path, case.sources[settings.source].encoding, ledger)
    reader = read_mlmak if form == "mlmak" else read_authors_file
    return reader(text, path.as_posix(), ledger)


def read_external_predators(
    case: Case, files: Files, years: range, problems: Problems, ledger: Ledger
) -> list[dict[str, pd.DataFrame]]:
    """The tables of each external predator, with the file that they came from."""
    settings, found = case.stock, []
    for name, predator in (settings.assessed_predators | settings.counted_predators).items():
        with collecting(problems):
            own = {source: _single(files, source) for source in predator.source_names()}
            if name in settings.assessed_predators:
                rows = assessed_predator(
                    name, settings.assessed_predators[name], own, years, ledger
                )
            else:
                rows = counted_predator(name, settings.counted_predators[name], own, years, ledger)
            label = next(iter(own.values())).as_posix()
            found.append({table: located(table, each, label) for table, each in rows.items()})
    return found


def _single(files: Files, name: str) -> Path:
    if len(files[name]) != 1:
        raise UserError(f"The source `{name}` has {len(files[name])} files. Give just one.")
    return files[name][0]
