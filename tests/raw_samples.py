"""Small made-up raw tables, and ways to save them and to collect what is wrong with them."""

import pandas as pd
import pytest

from predsafe.config.sources import Source
from predsafe.tables.clean import clean_files
from predsafe.tables.problems import TableError


def stomachs(n=30):
    """`n` stomachs of one prey row each, three to a haul."""
    length_cm = [40 + fish for fish in range(n)]
    return pd.DataFrame(
        {
            "YEAR": 2001,
            "VESSEL": 7,
            "CRUISE": 200101,
            "HAUL": [1 + fish // 3 for fish in range(n)],
            "PRED_SPECN": [1 + fish % 3 for fish in range(n)],
            "PRED_NODC": 9900020101,
            "PRED_LEN": length_cm,
            "PRED_WT": [cm**3 / 100 for cm in length_cm],
            "PREY_NODC": 9900010101,
            "REGION": "CÔTE",
            "PREY_TWT": [10.25 + fish for fish in range(n)],
        }
    )


def hauls(n=10):
    return pd.DataFrame(
        {
            "Year": 2001,
            "Vessel Number": 7,
            "Cruise Number": 200101,
            "Haul Number": range(1, n + 1),
            "Haul Join ID": range(-501, -501 - n, -1),
            "Starting Latitude (dd)": [55.25 + haul / 4 for haul in range(n)],
            "Starting Longitude (dd)": [-150.5 - haul for haul in range(n)],
            "Stratum": 10,
            "Effort (km2)": 0.02,
        }
    )


def specimens(n=30):
    length_mm = [300 + 10 * fish for fish in range(n)]
    return pd.DataFrame(
        {
            "HAULJOIN": [-501 - fish // 3 for fish in range(n)],
            "SPECIES_CODE": 90010,
            "SPECIMEN_ID": range(n),
            "LENGTH_MM": length_mm,
            "WEIGHT_G": [mm**3 / 1e5 for mm in length_mm],
            "AGE": [2 + fish // 5 for fish in range(n)],
        }
    )


def text_of(table, **options):
    return table.to_csv(index=False, lineterminator="\n", **options)


def save(path, content):
    content = text_of(content) if isinstance(content, pd.DataFrame) else content
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(kind, *paths, ledger=None, **options):
    """The clean table, without the columns that say where each row stood."""
    table = clean_files(kind, paths, Source(optional=True, **options), ledger)
    return table.drop(columns=["file", "row"])


def errors(kind, *paths, **options):
    with pytest.raises(TableError) as caught:
        read(kind, *paths, **options)
    return [problem for problem in caught.value.problems if not problem.warning]
