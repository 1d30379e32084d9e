"""Observations and their likelihoods.

Every data set, a predation term's too, is a block of rows of one family. Peels, left-out surveys,
reweighting, residuals and simulation act on blocks, and so serve every model.
"""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from scipy.special import gammaln

from predsafe.inference.runtime import jax, jnp
from predsafe.population.parameters import Values
from predsafe.population.penalties import HALF_LOG_2PI
from predsafe.population.special import log_gamma

Family = Literal["lognormal", "normal", "multinomial", "dirichlet_multinomial"]


@dataclass(frozen=True, eq=False)
class Observations:
    """Rows of single values, or of compositions over the same bins."""

    family: Family
    labels: dict[str, np.ndarray]  # [row] component, kind, species, fleet, year (NaN: none), ...
    observed: np.ndarray  # [row], or proportions [row, bin]
    scale: np.ndarray  # [row] SD, or sample size
    active: np.ndarray  # [row] False once a refit has left the row out
    constants: bool
    mean_unbiased: np.ndarray  # [row] lognormal: lower the log mean by SD^2 / 2
    dispersion: np.ndarray | None  # [row] position of ln(added SD), or of ln(theta)
    bins: dict[str, np.ndarray]  # [bin] sex, bin
    possible: np.ndarray  # like `observed`: False for bins that were pooled away
    offset: float  # added to proportions

    @property
    def is_composition(self) -> bool:
        return self.observed.ndim == 2

    @property
    def rows_by_component(self) -> dict[str, np.ndarray]:
        """The rows that are fitted."""
        names = self.labels["component"]
        fitted = dict.fromkeys(names[self.active].tolist())
        return {name: np.flatnonzero(self.active & (names == name)) for name in fitted}

    def arguments(self) -> np.ndarray:
        """What the compiled program needs, as one array [row, column].

        The columns are the weight of the row, the part of its negative log-likelihood that
        depends on no parameter, its scale, and then the observation as the density takes it.
        """
        if self.is_composition:
            values = self.scale[:, None] * (self.observed + self.offset) * self.possible
            scale = values.sum(axis=1)
            constant = gammaln(values + 1).sum(axis=1) - gammaln(scale + 1)
            if self.family == "multinomial" and self.constants:
                constant += scale * np.log1p(self.offset * self.possible.sum(axis=1))
            elif self.family == "multinomial":
                constant = (values * np.log(self.observed + self.offset)).sum(axis=1)
        else:
            values = np.log(self.observed) if self.family == "lognormal" else self.observed
            scale = self.scale
            constant = (np.log(scale) + HALF_LOG_2PI) * self.constants
        return np.column_stack([self.active, constant, scale, values])

    def nll(self, p: Values, arguments: jax.Array, expected: jax.Array) -> jax.Array:
        """Negative log-likelihood of each row; 0 for those left out."""
        weight, constant, scale = arguments[:, 0], arguments[:, 1], arguments[:, 2]
        dispersion = None if self.dispersion is None else jnp.exp(p[self.dispersion])
        if not self.is_composition:
            kernel = self._normal(arguments[:, 3], scale, expected, dispersion)
        elif dispersion is None:
            kernel = -jnp.sum(arguments[:, 3:] * jnp.log(expected + self.offset), axis=1)
        else:
            kernel = self._dirichlet_multinomial(arguments[:, 3:], scale, expected, dispersion)
        return weight * (kernel + constant)

    def _normal(
        self, value: jax.Array, sd: jax.Array, expected: jax.Array, added_sd: jax.Array | None
    ) -> jax.Array:
        variance = sd**2 if added_sd is None else sd**2 + added_sd**2
        if self.family == "lognormal":
            expected = jnp.log(expected) - 0.5 * self.mean_unbiased * variance
        kernel = 0.5 * (value - expected) ** 2 / variance
        return kernel if added_sd is None else kernel + 0.5 * jnp.log(variance / sd**2)

    def _dirichlet_multinomial(
        self, counts: jax.Array, total: jax.Array, expected: jax.Array, theta: jax.Array
    ) -> jax.Array:
        """The linear form, alpha = theta K p (Thorson et al. 2017)."""
        alpha = (theta * total)[:, None] * (expected + self.offset)
        alpha_sum = jnp.sum(alpha * self.possible, axis=1)
        by_bin = log_gamma(alpha) - log_gamma(counts + alpha)
        return jnp.sum(by_bin, axis=1) + log_gamma(total + alpha_sum) - log_gamma(alpha_sum)

    def sd(self, values: np.ndarray) -> np.ndarray:
        """The SD of each single value, with any added SD."""
        if self.dispersion is None:
            return self.scale
        return np.hypot(self.scale, np.exp(values[self.dispersion]))

    def simulate(self, values: np.ndarray, expected: np.ndarray, rng: np.random.Generator) -> Self:
        """The same rows, drawn about `expected` from their own distribution."""
        if not self.is_composition:
            sd = self.sd(values)
            noise = sd * rng.standard_normal(len(sd))
            if self.family == "normal":
                return replace(self, observed=expected + noise)
            bias = 0.5 * self.mean_unbiased * sd**2
            return replace(self, observed=expected * np.exp(noise - bias))
        size = np.maximum(np.rint(self.scale), 1).astype(int)
        shares = np.maximum(expected, 0) * self.possible
        if self.dispersion is not None:
            alpha = (np.exp(values[self.dispersion]) * self.scale)[:, None] * shares
            # Gamma(a) = Gamma(a + 1) U^(1/a), in logs: small shapes would underflow to 0.
            shrink = np.log(rng.random(alpha.shape)) / np.maximum(alpha, 1e-300)
            logs = np.log(rng.gamma(alpha + 1)) + shrink
            shares = np.exp(logs - logs.max(axis=1, keepdims=True))
        counts = rng.multinomial(size, shares / shares.sum(axis=1, keepdims=True))
        return replace(self, observed=counts / size[:, None])
