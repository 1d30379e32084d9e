"""The stored tables of a fit, which are all that the advice reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from predsafe.config.advice import AdviceSettings, HarvestSettings
from predsafe.errors import UserError
from predsafe.tables.store import read_json, read_table

TABLES = ("timeseries", "at_age", "survivors", "selectivity", "fitted", "parameters")


class NoAdvice(UserError):
    """The fit cannot support advice. The message says why."""


@dataclass(frozen=True)
class FitTables:
    """One fit's summary and tables, as `models/<case>/<variant>/` holds them."""

    summary: Mapping[str, Any]
    timeseries: pd.DataFrame
    at_age: pd.DataFrame
    survivors: pd.DataFrame
    selectivity: pd.DataFrame
    fitted: pd.DataFrame
    parameters: pd.DataFrame

    @classmethod
    def of(cls, summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Self:
        """From tables in memory, keyed by name. `fitted` and `parameters` may be absent."""
        given = {"fitted": pd.DataFrame(), "parameters": pd.DataFrame(), **tables}
        return cls(summary, *(given[name] for name in TABLES))

    @property
    def species(self) -> list[str]:
        return list(self.summary["species"])

    def observations(self, kind: str, species: str) -> pd.DataFrame:
        """The fitted observations of one kind, such as `catch` or `ages`."""
        if self.fitted.empty:
            return pd.DataFrame(columns=["component", "fleet", "year", "observed", "expected"])
        return self.fitted[(self.fitted["kind"] == kind) & (self.fitted["species"] == species)]

    def fault(self) -> str | None:
        """Why nothing may be built on this fit, or None if it is sound."""
        if self.summary.get("objective") is None and self.summary["converged"]:
            return "The model has no likelihood, so its results cannot be weighed against the data."
        if not self.summary["converged"]:
            return " ".join(["The fit did not converge.", *self.summary.get("problems", [])])
        return None


def read_fit(folder: Path) -> FitTables:
    """The fit stored in a variant's folder."""
    tables = {name: read_table(folder / f"{name}.csv") for name in TABLES}
    return FitTables.of(read_json(folder / "summary.json"), tables)


def main_species(species: list[str], settings: AdviceSettings) -> str:
    """The one of a model's species that the chapter is about."""
    main = settings.species or species[0]
    if main not in species:
        raise UserError(
            f"advice.species is '{main}', which the model does not hold. "
            f"Choose one of: {', '.join(species)}."
        )
    return main


def harvest_settings(species: list[str], settings: AdviceSettings) -> dict[str, HarvestSettings]:
    """Each species' settings, the main species first."""
    main = main_species(species, settings)
    others = [name for name in species if name != main]
    for name in settings.other_species:
        if name == main or (others and name not in others):
            raise UserError(
                f"advice.other_species names '{name}'. Beside '{main}', whose settings go "
                f"directly under `advice`, the model holds: {', '.join(others) or 'no species'}."
            )
    return {
        main: settings,
        **{name: settings.other_species.get(name, HarvestSettings()) for name in others},
    }
