"""Thin-plate regression splines of one or two covariates (Wood 2003, J. R. Stat. Soc. B 65:95)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh, null_space
from scipy.spatial.distance import cdist
from scipy.special import xlogy

Floats = NDArray[np.float64]

#: Knots are thinned to this many, which keeps the cost linear in the number of hauls.
MAX_KNOTS = 600
ROWS_AT_ONCE = 2048


@dataclass(frozen=True)
class ThinPlate:
    """A basis whose penalty is the sum of squares of its first `penalised` coefficients.

    The other columns are the linear terms. There is no constant: the model supplies it.
    """

    centre: Floats  # [covariate]
    scale: float
    knots: Floats  # [knot, covariate], centred and scaled
    projection: Floats  # [knot, penalised]
    linear: Floats  # [covariate, linear term]: the directions in which the covariates vary

    @property
    def penalised(self) -> int:
        """Number of wiggly columns."""
        return int(self.projection.shape[1])

    def basis(self, covariates: Floats) -> Floats:
        """The model matrix [row, column] at covariates [row, covariate]."""
        points = (covariates - self.centre) / self.scale
        blocks = np.array_split(points, len(points) // ROWS_AT_ONCE + 1)
        wiggly = np.vstack([_radial(block, self.knots) @ self.projection for block in blocks])
        return np.hstack([wiggly, points @ self.linear])


def _radial(points: Floats, knots: Floats) -> Floats:
    """Green's function of the second-derivative penalty: r^3 on a line, r^2 ln r on a plane."""
    squared = cdist(points, knots, "sqeuclidean")
    return squared * np.sqrt(squared) if points.shape[1] == 1 else xlogy(squared, squared)


def thin_plate(covariates: Floats, size: int) -> ThinPlate:
    """The best basis of `size` functions, the constant included; fewer if the data allow no more.

    Covariates share one scale, so the smooth is isotropic in the units given.
    """
    distinct = np.unique(covariates, axis=0)
    centre = distinct.mean(axis=0)
    scale = float(np.sqrt(np.mean((distinct - centre) ** 2))) or 1.0
    chosen = np.linspace(0, len(distinct) - 1, min(len(distinct), MAX_KNOTS)).round().astype(int)
    knots = (distinct[chosen] - centre) / scale
    _, spread, directions = np.linalg.svd(knots, full_matrices=False)
    linear = directions[spread > 1e-8].T

    values, vectors = eigh(_radial(knots, knots))
    leading = np.argsort(-np.abs(values))[:size]
    values, vectors = values[leading], vectors[:, leading]
    polynomial = np.column_stack([np.ones(len(knots)), knots @ linear])
    free = null_space(polynomial.T @ vectors)
    roughness, rotation = np.linalg.eigh(free.T @ (values[:, None] * free))
    kept = roughness > 1e-12 * roughness.max(initial=0)
    projection = vectors @ free @ rotation[:, kept] / np.sqrt(roughness[kept])
    return ThinPlate(centre, scale, knots, projection, linear)
