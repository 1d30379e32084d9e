"""Read the sources that a case's `stock` section names, whatever their format."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from predsafe.config.case import Case
from predsafe.config.stock import AssessedPredator, StockFormat, StockSettings
from predsafe.errors import UserError
from predsafe.tables.ledger import Ledger
from predsafe.tables.opening import parts
from predsafe.tables.problems import Problem, Problems, TableError
from predsafe.tables.stock_tidy import located, read_tidy, table_named
from predsafe.tables.upstream.authors import read_authors_file
from predsafe.tables.upstream.external import assessed_predator, counted_predator
from predsafe.tables.upstream.files import Input, read_numbers_text
from predsafe.tables.upstream.mlmak import read_mlmak
from predsafe.tables.upstream.mlmak_report import read_mlmak_report
from predsafe.tables.upstream.rceattle import read_rceattle
from predsafe.tables.upstream.sms import read_sms

Files = Mapping[str, list[Input]]


@contextmanager
def collecting(problems: Problems) -> Iterator[None]:
    """Add a reader's refusal to `problems`, so that the other sources are still looked at."""
    try:
        yield
    except TableError as error:
        problems.extend(error.problems)
    except UserError as error:
        problems.add(Problem("", str(error), ""))


def source_files(case: Case, root: Path) -> Files:
    """The files of each source that the stock is made from."""
    files = {}
    for name in case.stock.source_names():
        if name not in case.sources or not case.sources[name].present:
            raise UserError(f"The stock needs the source `{name}`. Add it under `sources`.")
        source = case.sources[name]
        files[name] = [Input(root / path, source) for path in source.files(case.case, name)]
        if not files[name]:
            raise UserError(f"The folder of the source `{name}` is empty. Put its files there.")
    return files


def format_of(declared: StockFormat, paths: list[Path]) -> StockFormat:
    """The format that is declared, or else the one that the names of the files suggest."""
    if declared != "auto":
        return declared
    if len(paths) > 1 or table_named(paths[0].name):
        return "tidy"
    if paths[0].suffix.lower() in (".rda", ".rdata"):
        return "rceattle"
    return "tidy" if any(map(table_named, parts(paths[0]))) else "authors"


def read_main_source(
    case: Case, files: Files, problems: Problems, ledger: Ledger
) -> Mapping[str, pd.DataFrame | None]:
    """The source's tables with `file` and `row`. None stands for a table that cannot be read."""
    name = case.stock.source
    paths = [given.path for given in files[name]]
    form = format_of(case.stock.format, paths)
    if form == "tidy":
        return read_tidy(paths, case.sources[name], problems, ledger)
    tables = dict(_read_upstream(form, case.stock, files, ledger))
    for table, rows in tables.items():
        if len(rows) and form not in ("mlmak_report", "sms"):  # whose files' rows are counted
            ledger.read(table, len(rows))
    label = (paths[0] if len(paths) == 1 else paths[0].parent).as_posix()
    return {table: located(table, rows, label) for table, rows in tables.items()}


def _read_upstream(
    form: StockFormat, settings: StockSettings, files: Files, ledger: Ledger
) -> Iterable[tuple[str, pd.DataFrame]]:
    if form == "mlmak_report":
        return read_mlmak_report(files[settings.source], ledger).tables()
    if settings.sms:
        others = {name: _single(files, name) for name in settings.sms.source_names()}
        return read_sms(files[settings.source], settings.sms, others, ledger).tables()
    given = _single(files, settings.source)
    if form == "rceattle":
        second = settings.single_species_source
        total = _single(files, second).path if second else None
        return read_rceattle(given.path, ledger, total).tables()
    text, label = read_numbers_text(given, ledger), given.path.as_posix()
    if form == "mlmak":
        return read_mlmak(text, label, ledger).tables()
    return read_authors_file(text, label, ledger).items()


def read_external_predators(
    case: Case, files: Files, years: range, problems: Problems, ledger: Ledger
) -> list[dict[str, pd.DataFrame]]:
    """The tables of each external predator, with the file that they came from."""
    settings, found = case.stock, []
    for name, predator in settings.external_predators().items():
        with collecting(problems):
            own = {source: _single(files, source) for source in predator.source_names()}
            if isinstance(predator, AssessedPredator):
                rows = assessed_predator(name, predator, own, years, ledger)
            else:
                rows = counted_predator(name, predator, own, years, ledger)
            label = next(iter(own.values())).path.as_posix()
            found.append({table: located(table, each, label) for table, each in rows.items()})
    return found


def _single(files: Files, name: str) -> Input:
    if len(files[name]) != 1:
        raise UserError(f"The source `{name}` has {len(files[name])} files. Give just one.")
    return files[name][0]
