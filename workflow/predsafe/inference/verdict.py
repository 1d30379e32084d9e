"""Whether a minimum was found and, if not, which parameter is at fault."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigh

from predsafe.inference.optimise import Point

#: Names the parameter at a position of the free parameters.
Label = Callable[[int], str]

_LEAST_CURVATURE = 1e-5  # a standard error of 300 on a log scale says nothing
_LEAST_SCALED_CURVATURE = 1e-11  # what differences of the gradient can resolve


def point_problems(
    point: Point, lower: np.ndarray, upper: np.ndarray, tolerance: float, label: Label
) -> list[str]:
    """Problems that the gradient and the bounds show."""
    if not np.isfinite(point.value):
        suspects = np.flatnonzero(~np.isfinite(point.gradient))
        named = "".join(
            f" The first parameter affected is {label(i)}." for i in suspects[:1].tolist()
        )
        return [f"The objective is not a number at the starting values.{named} Change them."]
    on_bound = (point.z <= lower + 1e-8) | (point.z >= upper - 1e-8)
    problems = [
        f"{label(i)} is on its bound, {point.z[i]:.4g}. Widen the bound, add a prior or fix it."
        for i in np.flatnonzero(on_bound).tolist()
    ]
    gradient = np.abs(point.gradient) * ~on_bound
    if gradient.size and gradient.max() > tolerance:
        worst = int(gradient.argmax())
        problems.append(
            f"The gradient of {label(worst)} is {gradient[worst]:.2g}, above {tolerance:g}. "
            "Change its starting value, add a prior or fix it."
        )
    return problems


def hessian_problems(hessian: np.ndarray, label: Label) -> list[str]:
    """A direction in which the objective does not curve upwards, by its leading parameters."""
    if not np.isfinite(hessian).all():
        worst = int((~np.isfinite(hessian)).sum(axis=0).argmax())
        return [f"The Hessian is not a number for {label(worst)}. Add a prior or fix it."]
    values, vectors = eigh(hessian, subset_by_index=(0, 0))
    if values[0] > _LEAST_CURVATURE:
        scale = 1 / np.sqrt(np.diag(hessian))
        values, vectors = eigh(hessian * np.outer(scale, scale), subset_by_index=(0, 0))
        if values[0] > _LEAST_SCALED_CURVATURE:
            return []
    loading = np.abs(vectors[:, 0])
    leading = [label(i) for i in np.argsort(-loading)[:3] if loading[i] > 0.3 * loading.max()]
    return [
        f"The Hessian is not positive definite: the data do not determine {', '.join(leading)}. "
        "Add a prior or fix a parameter."
    ]
