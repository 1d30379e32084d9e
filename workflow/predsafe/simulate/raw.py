"""All the raw tables of a simulated case."""

from pathlib import Path

import pandas as pd

from predsafe.config.simulation import SimulationSettings
from predsafe.simulate import assessment, files, layouts
from predsafe.simulate.population import project
from predsafe.simulate.truth import truth_tables
from predsafe.tables.store import write_text

README = f"""\
{files.HEADING}

Every file here was simulated by predsafe from the `simulation` settings of the case. The species,
the place and the surveys do not exist. The files are written anew when those settings, `seed` or
`year` change, so keep none of your own here.

`truth/` holds the population from which the other tables were sampled. No estimate reads it.
"""

#: Specimen exports begin with the query that made them.
TITLE_BLOCK = f'{"=" * 40}\nParameter Value(s)\n{"-" * 40}\n"Survey: SIMULATED"\n{"=" * 40}\n'


def raw_tables(settings: SimulationSettings, last_year: int, seed: int) -> dict[str, pd.DataFrame]:
    """The tables by file name. A later `last_year` adds rows, and revises one provisional catch."""
    history = project(settings, last_year, seed)
    surveyed = range(settings.trawl.first_year, last_year + 1, settings.trawl.every)
    surveys = [layouts.survey_tables(settings, s, seed) for s in history if s.year in surveyed]
    tables = {
        name: pd.concat([survey[name] for survey in surveys], ignore_index=True)
        for name in files.SURVEY
    }
    tables["strata"] = layouts.strata_table(settings)
    tables["predator_biomass"] = assessment.predator_biomass(history)
    for name, table in assessment.stock_tables(settings, history, seed).items():
        tables[f"assessment/{name}"] = table
    for name, table in truth_tables(settings, history).items():
        tables[f"truth/{name}"] = table
    return {f"{name}.csv": table for name, table in tables.items()}


def write_raw(settings: SimulationSettings, last_year: int, seed: int, folder: Path) -> None:
    """Write `files.FILES` under `folder`."""
    for name, table in raw_tables(settings, last_year, seed).items():
        title = TITLE_BLOCK if name == "specimens.csv" else ""
        text = table.to_csv(index=False, lineterminator="\n", float_format="%.10g")
        write_text(title + text, folder / name)
    write_text(README, folder / "README.md")
