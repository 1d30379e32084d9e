"""Weights that make the stomachs sampled stand for the predators in the sea."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from predsafe.config.predation_index import PredationIndexSettings, Predator
from predsafe.diet.samples import Samples
from predsafe.errors import UserError
from predsafe.survey.geography import nearest
from predsafe.tables.ledger import Ledger

Floats = NDArray[np.float64]

STOMACH = ["haul", "predator", "stomach_id"]


def _bin(predator: Predator, length_cm: ArrayLike) -> NDArray[np.int64]:
    return np.searchsorted(predator.length_bins_cm, np.round(np.asarray(length_cm, float), 6))


def _catch_shares(name: str, predator: Predator, lengths: pd.DataFrame) -> pd.Series:
    """Share of each haul's measured fish in each bin. Rows with no length count in the total."""
    total = lengths.groupby("haul")["frequency"].sum()
    sized = lengths.dropna(subset=["length_min_mm", "length_max_mm"])
    bins = _bin(predator, sized["length_min_mm"] / 10)
    straddling = sized[bins != _bin(predator, sized["length_max_mm"] / 10)]
    if len(straddling):
        row = straddling.iloc[0]
        raise UserError(
            f"{row['file']}, row {row['row']}: the bin {row['length_min_mm']:g}-"
            f"{row['length_max_mm']:g} mm spans an edge of {name}'s `length_bins_cm`. "
            "Use the file's own edges, or a file of single lengths."
        )
    counts = sized.assign(bin=bins).groupby(["haul", "bin"])["frequency"].sum()
    return counts.div(total, level="haul").astype(float)


def _length_weights(
    name: str, food: pd.DataFrame, samples: Samples, settings: PredationIndexSettings
) -> Floats:
    """u = the bin's share of the fish measured in the haul / its share of the haul's stomachs.

    It is 0 where a survey haul measured none in the bin, and NaN where there is nothing to weight
    to: the haul is not the survey's, or no fish of the species was measured that year.
    """
    predator = settings.predators[name]
    if not predator.length_bins_cm or samples.lengths is None:
        return np.ones(len(food))
    lengths = samples.lengths[samples.lengths["species_code"] == predator.survey_code]
    rows = food[["haul"]].assign(
        bin=_bin(predator, food["predator_length_cm"]),
        count=1.0 if settings.as_published else 1.0 * ~food.duplicated(STOMACH),
    )
    in_bin = rows.groupby(["haul", "bin"])["count"].transform("sum")
    stomach_share = in_bin / rows.groupby("haul")["count"].transform("sum")
    cells = pd.MultiIndex.from_frame(rows[["haul", "bin"]])
    catch_share = _catch_shares(name, predator, lengths).reindex(cells).fillna(0).to_numpy()
    of_survey = (samples.places["surveyed"] | samples.places["measured"]).to_numpy()[food["haul"]]
    comparable = of_survey & food["year"].isin(lengths["year"].unique()).to_numpy()
    return np.where(comparable, catch_share / stomach_share.to_numpy(), np.nan)


def weighted_food(
    samples: Samples, settings: PredationIndexSettings, ledger: Ledger
) -> pd.DataFrame:
    """The rows of the stomachs that held food, with their `length_weight`.

    Predators of every size share in a haul's stomachs, since they share in its catch.
    """
    label, rows = "stomachs for diet", samples.stomachs
    ledger.read(label, len(rows))
    food = ledger.keep(label, rows, rows["prey_code"] != 0, "the stomach was empty")
    if samples.lengths is None:
        ledger.note("There is no `lengths` source, so stomachs are not weighted by length.")
    weight = np.ones(len(food))
    for name, own in food.groupby("predator").indices.items():
        weight[own] = _length_weights(str(name), food.iloc[own], samples, settings)
    food = food.assign(length_weight=np.where(np.isnan(weight), 1.0, weight))
    reason = "no survey lengths to weight to, so a weight of 1"
    ledger.fill(label, food[np.isnan(weight)], "length_weight", reason)
    reason = "no fish of its length bin was measured in the haul, so its weight is 0"
    return ledger.keep(label, food, food["length_weight"] > 0, reason)


def nearest_cells(places: pd.DataFrame, cells: pd.DataFrame) -> NDArray[np.int64]:
    """For each haul, the position in `cells` of the nearest cell of its year."""
    found = np.zeros(len(places), dtype=np.int64)
    by_year = cells.groupby("year").indices
    for year, own in places.groupby("year").indices.items():
        found[own] = by_year[year][nearest(places.iloc[own], cells.iloc[by_year[year]])]
    return found


def density_weights(food: pd.DataFrame, places: pd.DataFrame, cells: pd.DataFrame) -> Floats:
    """v = the density in the cell nearest the haul / the mean density of that year's cells."""
    relative = cells["density"] / cells.groupby("year")["density"].transform("mean")
    return np.asarray(relative, dtype=float)[nearest_cells(places.iloc[food["haul"]], cells)]
