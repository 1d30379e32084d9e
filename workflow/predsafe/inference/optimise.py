"""A quasi-Newton minimiser that starts from a Hessian and renews it when progress slows.

Assessment likelihoods have curvatures a billion times apart, which defeats plain L-BFGS. BFGS from
a true Hessian needs a few dozen gradients, and a refit can borrow the base fit's.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, eigh

Function = Callable[[np.ndarray], tuple[float, np.ndarray]]

_LONGEST_STEP = 2.0  # in any one parameter; most are logarithms
_DIFFERENCE = 1e-6
_MOST_ROUNDS = 40
#: Precision of the tie to the starting values, and the gradient at which it is loosened.
_TIES = ((1.0, 1.0), (0.1, 0.01))
_DAMPING = (1e4, 1e3, 100.0, 10.0, 1.0)


class Point(NamedTuple):
    z: np.ndarray
    value: float
    gradient: np.ndarray


def inverse_curvature(hessian: np.ndarray) -> np.ndarray:
    """The inverse of a Hessian whose eigenvalues have been made safely positive."""
    hessian = np.nan_to_num((hessian + hessian.T) / 2, posinf=0, neginf=0)
    scale = 1 / np.sqrt(np.maximum(np.abs(np.diag(hessian)), 1e-2))
    values, vectors = eigh(hessian * scale[:, None] * scale[None, :], driver="evd")
    floor = max(1e-9, -0.1 * values[0])
    vectors *= scale[:, None]
    return (vectors / np.maximum(np.abs(values), floor)) @ vectors.T


def minimise(
    function: Function,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    tolerance: float,
    inverse: np.ndarray | None = None,
) -> Point:
    """Minimise within bounds until no gradient that points inwards exceeds `tolerance`.

    `inverse` is an inverse Hessian to start from. The last point is returned whether or not it
    meets the tolerance: judging it is the caller's job.
    """
    return _rounds(function, start, lower, upper, tolerance, inverse, _MOST_ROUNDS)[0]


def approach(
    function: Function, start: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray | None]:
    """A point near the minimum and its inverse Hessian, with parameters tied to their start.

    Far from the minimum, a weakly determined parameter, such as the age at which a logistic falls,
    can run off to where it has no effect and no gradient brings it back. A tie that is loosened in
    steps does the work of ADMB's phases.
    """
    z, inverse = start, None
    for precision, near in _TIES:

        def tied(z: np.ndarray, precision: float = precision) -> tuple[float, np.ndarray]:
            value, gradient = function(z)
            pull = precision * (z - start)
            return value + 0.5 * pull @ (z - start), gradient + pull

        (z, _, _), inverse = _rounds(tied, z, lower, upper, near, inverse, _MOST_ROUNDS // 4)
    return z, inverse


def damped_steps(
    function: Function,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    curvature: tuple[np.ndarray, np.ndarray],
) -> np.ndarray:
    """Levenberg's steps, from the eigenvalues and eigenvectors of a Hessian found elsewhere.

    They settle the well determined parameters first. From a perturbed start, an undamped step
    throws the weakly determined ones far off, often to where they have no effect.
    """
    (values, vectors), z = curvature, np.clip(start, lower, upper)
    point = Point(z, *function(z))
    for damping in _DAMPING:
        direction = -vectors @ (point.gradient @ vectors / (np.abs(values) + damping))
        point = _search(function, point, direction, lower, upper) or point
    return point.z


def _rounds(
    function: Function,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    tolerance: float,
    inverse: np.ndarray | None,
    rounds: int,
) -> tuple[Point, np.ndarray | None]:
    """Rounds of BFGS, each from a new Hessian, unless the first is given one."""
    z = np.clip(start, lower, upper)
    point = Point(z, *function(z))
    stalled = 0
    for number in range(rounds):
        free = _unblocked(point, lower, upper)
        if not np.isfinite(point.value) or not (np.abs(point.gradient[free]) > tolerance).any():
            break
        if inverse is None or number:
            inverse = np.zeros((len(z), len(z)))
            inverse[np.ix_(free, free)] = inverse_curvature(_hessian(function, point, free))
        before = point
        point, inverse = _descend(function, point, inverse, lower, upper, tolerance)
        stalled = stalled + 1 if before.value - point.value < 1e-9 else 0
        if stalled == 3:
            break
    return point, inverse


def _unblocked(point: Point, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    held_low = (point.z <= lower) & (point.gradient > 0)
    held_high = (point.z >= upper) & (point.gradient < 0)
    return np.flatnonzero(~(held_low | held_high))


def _hessian(function: Function, point: Point, free: np.ndarray) -> np.ndarray:
    """By forward differences of the gradient: as cheap as exact products, with no compilation."""
    columns = np.empty((len(free), len(free)))
    for row, position in enumerate(free):
        z = point.z.copy()
        z[position] += _DIFFERENCE
        columns[row] = (function(z)[1][free] - point.gradient[free]) / _DIFFERENCE
    return columns


def _descend(
    function: Function,
    point: Point,
    inverse: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    tolerance: float,
) -> tuple[Point, np.ndarray]:
    """BFGS steps, for about as many gradients as a new Hessian would cost.

    Only the upper triangle of the inverse Hessian is read and kept up.
    """
    inverse = np.array(inverse, order="F")
    bounded = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper))
    moving = np.diag(inverse) > 0
    for _ in range(max(30, len(point.z) // 2)):
        direction = blas.dsymv(-1.0, inverse, point.gradient)
        for i in bounded[moving[bounded]]:
            if point.z[i] == (lower[i] if direction[i] < 0 else upper[i]):
                inverse = _hold(inverse, i)
                moving[i] = False
                direction = blas.dsymv(-1.0, inverse, point.gradient)
        following = _search(function, point, direction, lower, upper)
        if following is None:
            break
        s, y = following.z - point.z, (following.gradient - point.gradient) * moving
        point = following
        if np.abs(point.gradient * moving).max() <= tolerance:
            break
        sy = s @ y
        if sy > 1e-300:
            hy = blas.dsymv(1.0, inverse, y)
            other = s * ((sy + y @ hy) / (2 * sy * sy)) - hy / sy
            inverse = blas.dsyr2(1.0, s, other, a=inverse, overwrite_a=True)
    return point, inverse


def _hold(upper_inverse: np.ndarray, i: int) -> np.ndarray:
    """The inverse Hessian of the other parameters, once parameter i is held."""
    inverse = np.triu(upper_inverse) + np.triu(upper_inverse, 1).T
    inverse -= np.outer(inverse[i], inverse[i]) / inverse[i, i]
    inverse[i] = inverse[:, i] = 0
    return np.asfortranarray(inverse)


def _search(
    function: Function, point: Point, direction: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> Point | None:
    """Backtrack until the value falls or, where rounding hides that, until the slope flattens."""
    slope = point.gradient @ direction
    if not slope < 0:
        return None
    length = min(1.0, _LONGEST_STEP / np.abs(direction).max())
    rounding = 1e-11 * max(1.0, abs(point.value))
    for _ in range(25):
        z = np.minimum(np.maximum(point.z + length * direction, lower), upper)
        value, gradient = function(z)
        change = value - point.value
        if change <= 1e-4 * length * slope and change < -rounding:
            return Point(z, value, gradient)
        if change <= rounding and gradient @ direction <= -0.9 * slope:
            return Point(z, value, gradient)
        parabola = -slope * length / (2 * (change - slope * length)) if change > rounding else 0.5
        length *= min(0.5, max(0.1, parabola))
    return None
