"""Where each predator is: its density in the cells of a grid, year by year."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from predsafe.config.predation_index import PredationIndexSettings, SetSurvey
from predsafe.diet.samples import Samples, with_short_names
from predsafe.errors import UserError
from predsafe.survey.density import MIN_CATCHES, DensityFit, Design, fit_density, make_design
from predsafe.survey.geography import in_area
from predsafe.survey.grid import (
    COLUMNS,
    fill_from_hauls,
    grid_from_hauls,
    nearest_year,
    supplied_grid,
)
from predsafe.tables.hauls import one_per_haul, species_catch
from predsafe.tables.ledger import Ledger

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Distribution:
    """One predator's cells, with `presence`, `log_cpue` and `density`, and the fit behind them."""

    model: str
    cells: pd.DataFrame
    fit: DensityFit | None = None
    #: The fitted hauls, as rows of `Samples.places`. None unless the fit is to the trawl survey.
    hauls: NDArray[np.int64] | None = None


def cell_density(presence: Floats, log_cpue: Floats, as_published: bool) -> Floats:
    """d = presence * exp(log_cpue). As published the logarithm is not undone, and d >= 0."""
    return presence * (np.maximum(log_cpue, 0) if as_published else np.exp(log_cpue))


@dataclass(frozen=True)
class _Layout:
    """A survey's usable hauls and a grid, which all predators that use the two share."""

    hauls: pd.DataFrame
    cells: pd.DataFrame
    design: Design | None


def _usable(name: str, hauls: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Hauls that the GAM can use. A covariate that none of them has is not asked for."""
    label = f"{name} for density"
    ledger.read(label, len(hauls))
    hauls = ledger.keep(label, hauls, hauls["satisfactory"], "the gear did not fish properly")
    hauls = ledger.keep(label, hauls, hauls["lon"].notna() & hauls["lat"].notna(), "no position")
    for column in ("depth_m", "temperature_c"):
        if hauls[column].notna().any():
            hauls = ledger.keep(label, hauls, hauls[column].notna(), f"no {column}")
        else:
            ledger.note(f"`{name}` has no {column}, so density is modelled without it.")
    if hauls.empty:
        raise UserError(f"`{name}` has no satisfactory haul with a position. Check its columns.")
    return hauls


def _sets(table: pd.DataFrame, survey: SetSurvey, ledger: Ledger) -> pd.DataFrame:
    name, sets = survey.source, with_short_names(table)
    if survey.areas is not None:
        inside = sets["statistical_area"].between(*survey.areas)
        sets = ledger.keep(name, sets, inside, "outside the statistical areas")
    sets = ledger.keep(name, sets, sets["catch_kg"].notna(), "no catch weight")
    sets = _usable(name, sets, ledger)
    if not (sets["year"] == survey.year).any():
        raise UserError(
            f"`{name}` has no usable set in {survey.year}. Set `density.sets.year` to one of: "
            f"{', '.join(str(year) for year in sorted(sets['year'].unique()))}."
        )
    return sets.astype({"year": np.int64})


def _ready_to_predict(
    cells: pd.DataFrame, grid: str, hauls: pd.DataFrame, year: int | None, ledger: Ledger
) -> pd.DataFrame:
    """Give each cell the year whose effect it takes, and every covariate that the hauls have."""
    stand_in = {y: year or nearest_year(y, hauls["year"]) for y in cells["year"].unique()}
    cells = cells.assign(model_year=cells["year"].map(stand_in))
    if year is None:
        borrowed = cells[cells["model_year"] != cells["year"]]
        ledger.fill(grid, borrowed, "density", "no usable hauls this year: the nearest year's")
    for column in ("depth_m", "temperature_c"):
        if hauls[column].notna().all():
            cells = fill_from_hauls(cells, column, hauls, grid, ledger)
    return cells


def _layout(
    model: str,
    survey: SetSurvey | None,
    grid: str | None,
    trawl: pd.DataFrame,
    years: list[int],
    clean: Mapping[str, pd.DataFrame],
    settings: PredationIndexSettings,
    ledger: Ledger,
) -> _Layout:
    hauls = _sets(clean[survey.source], survey, ledger) if survey else trawl
    if grid is None:
        cells = grid_from_hauls(hauls, years, settings.density.cell_km)
    else:
        supplied = with_short_names(clean[grid])
        cells = supplied_grid(supplied, grid, years, not settings.as_published, ledger)
        if settings.as_published and model == "hauls":
            known = cells["temperature_c"].notna()
            wanted = known | ~known.groupby(cells["year"]).transform("any")
            cells = ledger.keep(grid, cells, wanted, "no temperature (dropped as published)")
    cells = cells.reset_index(drop=True)
    cells["in_area"] = in_area(cells, settings.area)
    if not cells["in_area"].any():
        raise UserError(
            f"No cell of the grid `{grid or 'built from the hauls'}` lies in "
            "`predation_index.area`. Check that western longitudes are negative."
        )
    if model == "uniform":
        return _Layout(hauls, cells, None)
    label = grid or "grid built from hauls"
    cells = _ready_to_predict(cells, label, hauls, survey.year if survey else None, ledger)
    design = make_design(hauls, cells.assign(year=cells["model_year"]), settings.density)
    return _Layout(hauls, cells, design)


def _trawl_cpue(samples: Samples, hauls: pd.DataFrame, code: int, ledger: Ledger) -> Floats:
    catch = species_catch(samples.hauls, code, ledger).set_index("haul")["cpue_kg_km2"]
    return np.asarray(catch.reindex(hauls["haul"]), dtype=float)


def _fitted(
    name: str, layout: _Layout, design: Design, cpue: Floats, as_published: bool, ledger: Ledger
) -> tuple[pd.DataFrame, DensityFit]:
    if np.sum(cpue > 0) < MIN_CATCHES:
        raise UserError(
            f"{name} was caught in only {np.sum(cpue > 0)} usable hauls, and its density needs "
            f"{MIN_CATCHES}. Check its `survey_code`, or set its `density.model` to uniform."
        )
    fit = fit_density(design, cpue)
    presence, log_cpue = fit.predict()
    density = cell_density(presence, log_cpue, as_published)
    cells = layout.cells.assign(presence=presence, log_cpue=log_cpue, density=density)
    if as_published:
        ledger.fill("density_by_cell", cells[log_cpue < 0], "density", f"{name}: negative, so 0")
    empty = cells.groupby("year")["density"].sum().loc[lambda total: total <= 0]
    if len(empty):
        raise UserError(
            f"{name} has no density in {empty.index[0]}: its log catch rates are all negative. "
            "Check that CPUE is in kg per square km, or use `method: corrected`."
        )
    return cells, fit


def _choose(
    name: str, settings: PredationIndexSettings, given: Collection[str], ledger: Ledger
) -> tuple[str, SetSurvey | None, str | None]:
    """A predator's model, set survey and grid. As published, a set survey gives a flat density."""
    wanted = settings.predators[name].density
    grid = wanted.grid if wanted.grid in given else None
    if grid != wanted.grid:
        ledger.note(
            f"The optional source `{wanted.grid}` was not given: its grid is built from hauls."
        )
    if wanted.model != "sets" or wanted.sets is None:
        return wanted.model, None, grid
    if settings.as_published:
        return "uniform", None, grid
    if wanted.sets.source not in given:
        ledger.note(
            f"The optional source `{wanted.sets.source}` was not given: "
            f"{name}'s density is uniform."
        )
        return "uniform", None, grid
    return "sets", wanted.sets, grid


def fit_distributions(
    samples: Samples,
    clean: Mapping[str, pd.DataFrame],
    settings: PredationIndexSettings,
    ledger: Ledger,
) -> dict[str, Distribution]:
    """Each predator's distribution. Grids and set surveys that `clean` lacks are done without."""
    trawl = _usable("hauls", one_per_haul(samples.hauls).sort_values("haul"), ledger)
    for source in settings.density_sources():
        if source in clean:
            ledger.read(source, len(clean[source]))
    layouts: dict[object, _Layout] = {}
    distributions = {}
    for name, predator in settings.predators.items():
        key = _choose(name, settings, clean, ledger)
        model = key[0]
        if key not in layouts:
            layouts[key] = _layout(*key, trawl, samples.years, clean, settings, ledger)
        layout = layouts[key]
        if layout.design is None:
            cells = layout.cells.assign(presence=np.nan, log_cpue=np.nan, density=1.0)
            distributions[name] = Distribution(model, cells)
            continue
        if model == "sets":
            cpue = layout.hauls["catch_kg"].to_numpy(float)
        else:
            cpue = _trawl_cpue(samples, layout.hauls, predator.survey_code, ledger)
        known = ~np.isnan(cpue)
        ledger.drop("hauls for density", layout.hauls[~known], f"no catch rate for {name}")
        design = layout.design if known.all() else layout.design.of_hauls(known)
        cells, fit = _fitted(name, layout, design, cpue[known], settings.as_published, ledger)
        hauls = layout.hauls["haul"].to_numpy()[known] if model == "hauls" else None
        distributions[name] = Distribution(model, cells, fit, hauls)
    return distributions


def density_by_cell(distributions: Mapping[str, Distribution]) -> pd.DataFrame:
    """Every predator's cells in one table, with each cell's share of the year's total."""
    columns = ["predator", *COLUMNS, "in_area", "presence", "log_cpue", "density"]
    cells = pd.concat(
        [each.cells.assign(predator=name)[columns] for name, each in distributions.items()],
        ignore_index=True,
    )
    total = cells.groupby(["predator", "year"])["density"].transform("sum")
    return cells.assign(density_share=cells["density"] / total)


def density_fits(distributions: Mapping[str, Distribution]) -> pd.DataFrame:
    """How each GAM fitted."""
    rows = [
        (name, part, hauls, gam.edf, gam.deviance_explained, gam.converged)
        for name, each in distributions.items()
        if each.fit is not None
        for part, gam, hauls in (
            ("presence", each.fit.presence, each.fit.cpue.size),
            ("positive", each.fit.positive, int(np.sum(each.fit.cpue > 0))),
        )
    ]
    columns = ["predator", "part", "hauls", "edf", "deviance_explained", "converged"]
    return pd.DataFrame(rows, columns=columns)
