"""Smooth shares over years: a multinomial logit whose logits are cubic smoothing splines."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag
from scipy.optimize import brentq
from scipy.special import log_softmax

from predsafe.errors import UserError

Floats = NDArray[np.float64]


def roughness_matrix(x: Floats) -> Floats:
    """K such that f'Kf is the integral of the squared second derivative of f's natural spline.

    K = Q R^-1 Q' (Green & Silverman 1994, Nonparametric Regression and GLMs, section 2.1).
    """
    gaps = np.diff(x)
    q = np.diff(np.diff(np.eye(x.size), axis=0) / gaps[:, None], axis=0)
    beside = np.diag(gaps[1:-1] / 6, 1)
    r = np.diag((gaps[:-1] + gaps[1:]) / 3) + beside + beside.T
    return q.T @ np.linalg.solve(r, q)


def penalty_for_trace(roughness: Floats, weights: Floats, trace: float) -> float:
    """The penalty at which the smoother (W + penalty K)^-1 W has the given trace."""
    values = np.linalg.eigvalsh(roughness / np.sqrt(np.outer(weights, weights)))[2:]
    values = np.maximum(values, 1e-16 * values.max())  # the first two belong to straight lines
    log_penalty = brentq(lambda x: 2 + np.sum(1 / (1 + np.exp(x) * values)) - trace, -100, 100)
    return float(np.exp(log_penalty))


def smooth_shares(years: Floats, counts: Floats, df: float | None) -> Floats:
    """Shares [year, class] from counts in which every year has some.

    Each class's logit against the last class seen has `df` degrees of freedom beyond its mean.
    A class that is never seen gets 0. With too few years to smooth, the observed shares stand.
    """
    shares = counts / counts.sum(axis=1, keepdims=True)
    seen = counts.sum(axis=0) > 0
    if df is not None and years.size > df + 1 and seen.sum() > 1:
        shares[:, seen] = _fit(roughness_matrix(years), counts[:, seen], df + 1)
    return shares


def _fit(roughness: Floats, counts: Floats, trace: float) -> Floats:
    n_years, n_classes = counts.shape
    total = counts.sum(axis=1)
    start = (counts + 1 / n_classes) / (total[:, None] + 1)
    weights = total[:, None] * start * (1 - start)
    penalty = block_diag(
        *(penalty_for_trace(roughness, w, trace) * roughness for w in weights.T[:-1])
    )

    def log_shares(logits: Floats) -> Floats:
        return log_softmax(np.vstack([logits.reshape(-1, n_years), np.zeros(n_years)]).T, axis=1)

    def objective(logits: Floats) -> float:
        return float(logits @ penalty @ logits / 2 - np.sum(counts * log_shares(logits)))

    logits = np.zeros((n_classes - 1) * n_years)
    for _ in range(500):
        shares = np.exp(log_shares(logits))
        free = shares[:, :-1].T
        score = (counts[:, :-1].T - total * free).ravel() - penalty @ logits
        covariance = np.eye(n_classes - 1)[:, :, None] * free[None] - free[:, None] * free[None]
        information = np.einsum("jky,yz->jykz", total * covariance, np.eye(n_years))
        # A class seen only in an end year has no finite logit; the ridge keeps the step defined.
        ridge = 1e-12 * total.sum() * np.eye(logits.size)
        step = np.linalg.solve(information.reshape(penalty.shape) + penalty + ridge, score)
        if score @ step < 1e-10 * total.sum():
            return shares
        value = objective(logits)
        while objective(logits + step) > value and np.abs(step).max() > 1e-12:
            step /= 2
        logits = logits + step
    raise UserError(
        "The trend in the prey's age shares did not converge. "
        "Lower `predation_index.prey.smoothing_df`, or set it to null."
    )
