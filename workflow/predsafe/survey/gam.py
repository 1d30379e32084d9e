"""Penalised Gaussian and logistic regression, with the penalties chosen by REML."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve
from scipy.special import expit

Floats = NDArray[np.float64]
Family = Literal["gaussian", "binomial"]

#: A penalty too weak to move an estimate, which keeps it finite when, say, every haul of a year
#: caught the species.
RIDGE = 1e-6
PENALTY_RANGE = (1e-6, 1e8)
MAX_STEPS = 200


@dataclass(frozen=True)
class Gam:
    """A fitted model. It minimises deviance + sum(penalty * coefficients^2)."""

    family: Family
    coefficients: Floats
    penalty: Floats
    edf: float
    deviance_explained: float
    converged: bool


def _deviance(family: Family, predictor: Floats, response: Floats, weights: Floats) -> float:
    if family == "gaussian":
        return float(weights @ (response - predictor) ** 2)
    softplus = np.maximum(predictor, 0) + np.log1p(np.exp(-np.abs(predictor)))
    return float(2 * weights @ (softplus - response * predictor))


def _information(family: Family, design: Floats, predictor: Floats, weights: Floats) -> Floats:
    if family == "binomial":
        mean = expit(predictor)
        weights = weights * mean * (1 - mean)
    scaled = design * np.sqrt(weights)[:, None]
    return scaled.T @ scaled


def solve(
    family: Family,
    design: Floats,
    response: Floats,
    weights: Floats,
    penalty: Floats,
    start: Floats,
) -> tuple[Floats, bool]:
    """Coefficients at fixed penalties, by Newton's method, and whether it converged.

    The Hessian costs far more than the gradient, so it is renewed only when progress slows.
    """

    def objective(beta: Floats, eta: Floats) -> float:
        return _deviance(family, eta, response, weights) + float(penalty @ beta**2)

    coefficients, predictor = start, design @ start
    value = objective(coefficients, predictor)
    factor, last_gain = None, np.inf
    for _ in range(MAX_STEPS):
        if factor is None:
            factor = cho_factor(_information(family, design, predictor, weights) + np.diag(penalty))
        mean = predictor if family == "gaussian" else expit(predictor)
        score = (weights * (response - mean)) @ design - penalty * coefficients
        step = cho_solve(factor, score)
        gain = float(score @ step)
        if family == "gaussian" or gain < 1e-6:
            return coefficients + step, True
        change = design @ step
        for length in 0.5 ** np.arange(30):
            trial = objective(coefficients + length * step, predictor + length * change)
            if trial <= value:
                break
        else:
            break
        coefficients, predictor = coefficients + length * step, predictor + length * change
        if length < 1 or gain > 0.2 * last_gain:
            factor = None
        value, last_gain = trial, gain
    return coefficients, False


def fit_gam(family: Family, design: Floats, response: Floats, smooths: Sequence[slice]) -> Gam:
    """Fit the model, with one penalty for the columns of each of `smooths`.

    Each penalty is updated to scale * (the smooth's degrees of freedom) / |its coefficients|^2
    until those degrees of freedom settle (Wood & Fasiolo 2017, Biometrics 73:1071).
    """
    rows, columns = design.shape
    weights = np.ones(rows)
    penalty = np.full(columns, RIDGE)
    for smooth in smooths:
        penalty[smooth] = 1.0
    coefficients, previous = np.zeros(columns), np.full(columns, np.inf)
    for _ in range(MAX_STEPS):
        coefficients, solved = solve(family, design, response, weights, penalty, coefficients)
        predictor = design @ coefficients
        hessian = _information(family, design, predictor, weights) + np.diag(penalty)
        edf = 1 - penalty * np.diag(cho_solve(cho_factor(hessian), np.eye(columns)))
        deviance = _deviance(family, predictor, response, weights)
        settled = bool(np.abs(edf - previous).sum() < 2e-3)
        if settled:
            break
        previous = edf
        scale = deviance / max(rows - edf.sum(), 1) if family == "gaussian" else 1.0
        for smooth in smooths:
            size = max(float(coefficients[smooth] @ coefficients[smooth]), 1e-100)
            penalty[smooth] = np.clip(scale * edf[smooth].sum() / size, *PENALTY_RANGE)

    explained = np.nan
    if np.ptp(response) > 0:
        mean = response.mean()
        constant = np.full(rows, mean if family == "gaussian" else np.log(mean / (1 - mean)))
        explained = 1 - deviance / _deviance(family, constant, response, weights)
    return Gam(family, coefficients, penalty, float(edf.sum()), explained, solved and settled)
