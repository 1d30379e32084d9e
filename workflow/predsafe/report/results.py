"""The stored results that a chapter may show, and a record of which ones were looked at."""

from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from predsafe.provenance.hashing import files_in
from predsafe.tables.store import read_json, read_table


class Results:
    """Reads the declared inputs of the chapter, by their paths from the project folder.

    A file that was not declared counts as absent even if it is on disk, so that the leftovers of
    an earlier configuration never reach the page.
    """

    def __init__(self, case: str, declared: Iterable[Path], root: Path = Path()) -> None:
        self.processed = f"processed/{case}"
        self.models = f"models/{case}"
        #: The files read, oldest first. `Book.topic` empties it.
        self.touched: list[str] = []
        self._root = root
        self._declared = {PurePosixPath(path.as_posix()) for path in declared}
        self._cache: dict[str, Any] = {}

    def has(self, path: str) -> bool:
        """Whether the file exists and is, or lies in, a declared input."""
        pure = PurePosixPath(path)
        declared = not self._declared.isdisjoint([pure, *pure.parents])
        return declared and (self._root / path).exists()

    def files(self) -> list[str]:
        """The declared files, and those in declared folders."""
        found = [file for path in sorted(self._declared) for file in files_in(self._root / path)]
        return [file.relative_to(self._root).as_posix() for file in found]

    def has_fit(self, variant: str, name: str) -> bool:
        """Whether a variant has the stored file `name`."""
        return self.has(f"{self.models}/{variant}/{name}")

    def table(self, path: str) -> pd.DataFrame:
        """A stored table."""
        return self._read(path).copy(deep=False)

    def json(self, path: str) -> dict[str, Any]:
        """A stored JSON file."""
        return self._read(path)

    def stock(self, name: str) -> pd.DataFrame:
        """One of the stock's tidy tables."""
        return self.table(f"{self.processed}/stock/{name}.csv")

    def fit_table(self, variant: str, name: str, species: str | None = None) -> pd.DataFrame:
        """A table in a variant's folder, or its rows for one species."""
        return _of_species(self.table(f"{self.models}/{variant}/{name}"), species)

    def fit_json(self, variant: str, name: str) -> dict[str, Any]:
        """A JSON file in a variant's folder."""
        return self.json(f"{self.models}/{variant}/{name}")

    def summary(self, variant: str) -> dict[str, Any]:
        """A variant's summary.json."""
        return self.fit_json(variant, "summary.json")

    def comparison(self, name: str, species: str | None = None) -> pd.DataFrame:
        """One of the tables that set the variants side by side."""
        return _of_species(self.table(f"{self.models}/comparison/{name}.csv"), species)

    def _read(self, path: str) -> Any:
        if path not in self._cache:
            if not self.has(path):
                raise FileNotFoundError(f"{path} is not among the inputs of the chapter")
            reader = read_json if path.endswith(".json") else read_table
            self._cache[path] = reader(self._root / path)
        self.touched = [*(other for other in self.touched if other != path), path]
        return self._cache[path]


def _of_species(table: pd.DataFrame, species: str | None) -> pd.DataFrame:
    if species is None:
        return table
    return table[table["species"].astype(str) == species].reset_index(drop=True)
