"""Length at age and weight at length, fitted to survey specimens."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize_scalar

from predsafe.errors import UserError

Floats = NDArray[np.float64]

#: The growth coefficients, per year, among which the best is sought.
K_RANGE = (1e-4, 10.0)


@dataclass(frozen=True)
class Growth:
    """L = l_inf * (1 - exp(-k * (age - t0))) (von Bertalanffy 1938)."""

    l_inf_mm: float
    k: float
    t0: float

    def length_mm(self, age: ArrayLike) -> Floats:
        """Mean length at each age."""
        return -self.l_inf_mm * np.expm1(-self.k * (np.asarray(age, dtype=float) - self.t0))


@dataclass(frozen=True)
class LengthWeight:
    """W = bias_correction * exp(alpha) * L^beta, in grams and millimetres."""

    alpha: float
    beta: float
    bias_correction: float

    def weight_g(self, length_mm: ArrayLike) -> Floats:
        """Mean weight at each length."""
        scale = self.bias_correction * np.exp(self.alpha)
        return scale * np.asarray(length_mm, dtype=float) ** self.beta


def fit_growth(age: ArrayLike, length_mm: ArrayLike) -> Growth:
    """Least squares. Given k the curve is linear in the rest, so no starting values are needed."""
    ages, which, n = np.unique(np.asarray(age, float), return_inverse=True, return_counts=True)
    if ages.size < 3:
        raise UserError(
            f"A growth curve needs specimens of at least 3 ages, and there are {ages.size}. "
            "Check the species' `survey_code`, and the ages in `specimens`."
        )
    target = np.bincount(which, np.asarray(length_mm, float)) / np.sqrt(n)

    def regress(log_k: float) -> tuple[float, Floats]:
        decay = np.exp(-np.exp(log_k) * (ages - ages[0]))
        design = np.sqrt(n)[:, None] * np.column_stack([np.ones_like(decay), -decay])
        coefficients = np.linalg.lstsq(design, target, rcond=None)[0]
        return float(np.sum((design @ coefficients - target) ** 2)), coefficients

    log_k = minimize_scalar(
        lambda x: regress(x)[0], bounds=np.log(K_RANGE), method="bounded", options={"xatol": 1e-10}
    ).x
    l_inf, still_to_grow = regress(log_k)[1]
    if l_inf <= 0 or still_to_grow <= 0:
        raise UserError(
            "The specimens' lengths do not rise with age, so no growth curve fits them. "
            "Check the length and age columns of `specimens`."
        )
    k = float(np.exp(log_k))
    return Growth(float(l_inf), k, float(ages[0] + np.log(still_to_grow / l_inf) / k))


def fit_length_weight(length_mm: ArrayLike, weight_g: ArrayLike) -> LengthWeight:
    """Regress ln W on ln L. exp(residual variance / 2) turns the median weight into the mean."""
    log_length, log_weight = np.log(np.asarray([length_mm, weight_g], dtype=float))
    if np.unique(log_length).size < 3:
        raise UserError(
            "A length-weight curve needs aged and weighed specimens of at least 3 lengths. "
            "Check the species' `survey_code`, and the weights in `specimens`."
        )
    beta, alpha = np.polyfit(log_length, log_weight, 1)
    variance = np.sum((log_weight - alpha - beta * log_length) ** 2) / (log_length.size - 2)
    return LengthWeight(float(alpha), float(beta), float(np.exp(variance / 2)))
