"""Whether chains can be trusted, by the checks of Vehtari et al. (2021)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from blackjax import diagnostics

from predsafe.inference.runtime import compiled, jax

HIGHEST_RHAT = 1.01
LEAST_ESS = 400
_AT_ONCE = 32  # parameters, to bound the memory of the Fourier transforms


class Mixing(NamedTuple):
    """Each field is [parameter]."""

    rhat: np.ndarray  # split and rank-normalised; the larger of that for location and for spread
    ess_bulk: np.ndarray
    ess_tail: np.ndarray  # of the 5% and 95% quantiles

    @property
    def ess(self) -> np.ndarray:
        return np.minimum(self.ess_bulk, self.ess_tail)


@compiled
def _check(draws: jax.Array) -> list[jax.Array]:
    with jax.numpy_rank_promotion("allow"):
        return [diagnostics.rhat(draws), diagnostics.ess_bulk(draws), diagnostics.ess_tail(draws)]


def mixing(draws: np.ndarray) -> Mixing:
    """From draws [chain, draw, parameter]. Chains that never moved have an infinite R-hat."""
    n = draws.shape[2]
    chunks = np.arange(n + -n % _AT_ONCE).reshape(-1, _AT_ONCE) % n
    rhat, *sizes = np.hstack([_check(draws[:, :, chunk]) for chunk in chunks])[:, :n]
    return Mixing(np.where(np.isnan(rhat), np.inf, rhat), *np.nan_to_num(sizes))


def chain_problems(found: Mixing, divergences: np.ndarray, labels: Sequence[str]) -> list[str]:
    """A sentence for each check that fails. `divergences` counts them by chain."""
    problems = []
    if unmixed := np.sum(found.rhat >= HIGHEST_RHAT):
        worst = int(found.rhat.argmax())
        problems.append(
            f"R-hat is {HIGHEST_RHAT} or more for {unmixed} of {len(labels)} parameters, and "
            f"{found.rhat[worst]:.3f} for {labels[worst]}. Take more draws, or give it a prior."
        )
    if few := np.sum(found.ess <= LEAST_ESS):
        worst = int(found.ess.argmin())
        problems.append(
            f"The effective sample size is {LEAST_ESS} or less for {few} of {len(labels)} "
            f"parameters, and {found.ess[worst]:.0f} for {labels[worst]}. Take more draws."
        )
    if divergences.any():
        chains = ", ".join(f"{n} in chain {at + 1}" for at, n in enumerate(divergences) if n)
        problems.append(
            f"Transitions diverged ({chains}), so part of the posterior may have been missed. "
            "Raise the target acceptance."
        )
    return problems
