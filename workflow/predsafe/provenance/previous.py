"""Finding the archived run that this year's is compared with. The workflow loads this module."""

import json
from dataclasses import dataclass
from pathlib import Path

from predsafe.config.case import Case
from predsafe.errors import UserError

ARCHIVES = Path("archive")
#: The small file that says what an archive holds. It is written last.
LABEL = "archive.json"
INDEX_TABLES = ("predation_index", "predation_index_cv", "predation_components")


@dataclass(frozen=True)
class Previous:
    """An archived run."""

    folder: Path
    case: str
    year: int
    variant: str

    @property
    def report(self) -> Path:
        return self.folder / "reports" / self.case

    @property
    def processed(self) -> Path:
        return self.folder / "processed" / self.case

    @property
    def fit(self) -> Path:
        return self.folder / "models" / self.case / self.variant

    def files(self) -> list[Path]:
        """What the update reads of it."""
        index = [self.processed / f"{name}.csv" for name in INDEX_TABLES]
        return [
            self.folder / LABEL,
            self.report / "provenance.json",
            self.processed / "stock",
            *(path for path in index if path.exists()),
            *(self.fit / name for name in ("summary.json", "timeseries.csv", "advice.json")),
        ]


def find_previous(case: Case) -> Previous | None:
    """The archive that the settings name, or else this case's latest from an earlier year."""
    previous = _choose(case) if case.update.previous and case.base_variant else None
    if previous and (missing := [path for path in previous.files() if not path.exists()]):
        raise UserError(
            f"Last year's run lacks {missing[0].as_posix()}. Restore the archive from a copy, or "
            "set `update.previous: false` to do without it."
        )
    return previous


def _choose(case: Case) -> Previous | None:
    if isinstance(case.update.previous, str):
        previous = read_label(Path(case.update.previous.replace("\\", "/")).expanduser())
        if previous.year > case.year:
            raise UserError(
                f"update.previous is {previous.folder}, a run of {previous.year}, which is later "
                f"than `year` ({case.year}). Name an earlier run."
            )
        return previous
    named = ARCHIVES.glob(f"{case.case}-[0-9][0-9][0-9][0-9]")
    earlier = sorted(folder for folder in named if int(folder.name[-4:]) < case.year)
    return read_label(earlier[-1]) if earlier else None


def unarchived_year(case: Case) -> int | None:
    """The year of the run in the report folder, if it is an earlier one with no archive."""
    try:
        year = int(json.loads(Path("reports", case.case, "provenance.json").read_bytes())["year"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return None if year >= case.year or (ARCHIVES / f"{case.case}-{year}").is_dir() else year


def read_label(folder: Path) -> Previous:
    """What the archive in `folder` holds. Its report folder stands for it too."""
    if folder.parent.name == "reports" and (folder.parent.parent / LABEL).is_file():
        folder = folder.parent.parent
    try:
        label = json.loads((folder / LABEL).read_bytes())
        return Previous(folder, str(label["case"]), int(label["year"]), str(label["base_variant"]))
    except (OSError, ValueError, KeyError, TypeError):
        state = f"has no readable {LABEL}" if folder.is_dir() else "is not a folder"
        raise UserError(
            f"Last year's run, {folder.as_posix()}, {state}. Set `update.previous` to a folder "
            "made by `predsafe archive`, or to false to do without one."
        ) from None
