"""A predator's density over a grid, from a two-part GAM of survey catches.

Both parts have the predictor year + f(lon, lat) + g(depth) + h(temperature) (Barnes et al. 2020,
Ecol. Appl. 30:e02141). One is logistic, for the chance of a catch; the other is Gaussian, for the
logarithm of the catch where there is one.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

from predsafe.config.predation_index import DensityModel
from predsafe.survey.gam import Gam, fit_gam, solve
from predsafe.survey.geography import central_longitude, degrees_east_of
from predsafe.survey.splines import thin_plate

Floats = NDArray[np.float64]

#: With fewer positive catches than this, a smooth surface means nothing.
MIN_CATCHES = 20


@dataclass(frozen=True)
class Design:
    """Model matrices at the hauls and at the grid's cells. Predators may share one."""

    hauls: Floats
    cells: Floats
    smooths: list[slice]

    def of_hauls(self, wanted: NDArray[np.bool_]) -> "Design":
        """The same design for some of the hauls."""
        return Design(self.hauls[wanted], self.cells, self.smooths)


def make_design(hauls: pd.DataFrame, cells: pd.DataFrame, settings: DensityModel) -> Design:
    """Build the bases. Depth and temperature enter if both tables have them in every row.

    A cell beyond the hauls' range of either is predicted at the end of that range.
    """
    centre = central_longitude(hauls)
    both = [t.assign(lon=degrees_east_of(t["lon"].to_numpy(float), centre)) for t in (hauls, cells)]
    years = np.unique(hauls["year"].to_numpy(np.int64))
    blocks = [[(t["year"].to_numpy(np.int64)[:, None] == years).astype(float)] for t in both]
    terms = [
        (["lon", "lat"], settings.position_basis),
        (["depth_m"], settings.depth_basis),
        (["temperature_c"], settings.temperature_basis),
    ]
    smooths, first = [], years.size
    for columns, size in terms:
        observed, wanted = (table.reindex(columns=columns).to_numpy(float) for table in both)
        if np.isnan(observed).any() or np.isnan(wanted).any():
            continue
        if len(columns) == 1:
            wanted = np.clip(wanted, observed.min(), observed.max())
        spline = thin_plate(observed, size)
        basis = spline.basis(observed)
        mean = basis.mean(axis=0)
        blocks[0].append(basis - mean)
        blocks[1].append(spline.basis(wanted) - mean)
        smooths.append(slice(first, first + spline.penalised))
        first += basis.shape[1]
    return Design(np.hstack(blocks[0]), np.hstack(blocks[1]), smooths)


@dataclass(frozen=True)
class DensityFit:
    """The two fitted parts for one predator."""

    design: Design
    cpue: Floats
    presence: Gam
    positive: Gam

    def predict(self) -> tuple[Floats, Floats]:
        """The chance of a catch, and its mean logarithm, in each cell."""
        cells = self.design.cells
        return expit(cells @ self.presence.coefficients), cells @ self.positive.coefficients

    def resampled(self, times: Floats) -> tuple[Floats, Floats, bool]:
        """`predict` after counting each haul `times` over, at the same penalties; and success."""
        drawn, caught = times > 0, (times > 0) & (self.cpue > 0)
        parts = [
            (self.presence, drawn, caught[drawn].astype(float)),
            (self.positive, caught, np.log(self.cpue[caught])),
        ]
        (logistic, first), (gaussian, second) = (
            solve(g.family, self.design.hauls[rows], y, times[rows], g.penalty, g.coefficients)
            for g, rows, y in parts
        )
        return expit(self.design.cells @ logistic), self.design.cells @ gaussian, first and second


def fit_density(design: Design, cpue: Floats) -> DensityFit:
    """Fit both parts to the catch rate in each of the design's hauls."""
    caught = cpue > 0
    presence = fit_gam("binomial", design.hauls, caught.astype(float), design.smooths)
    positive = fit_gam("gaussian", design.hauls[caught], np.log(cpue[caught]), design.smooths)
    return DensityFit(design, cpue, presence, positive)
