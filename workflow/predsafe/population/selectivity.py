"""Selectivity at age. Each distinct curve is computed once, however many years share it."""

from dataclasses import dataclass

import numpy as np

from predsafe.inference.runtime import jax, jnp
from predsafe.population.parameters import Values


@dataclass(frozen=True, eq=False)
class Curves:
    """Curves over all cells: logistic ones first, then those by coefficient, then fixed ones."""

    age: np.ndarray  # [cell]
    logistic: np.ndarray  # [curve, limb, 2] positions of ln slope and age; rise, then fall
    has_limb: np.ndarray  # [curve, limb]
    coefficients: np.ndarray  # [curve, cell] positions of ln selectivity
    shape: np.ndarray  # [all curves, cell] 1 for the ages caught; a fixed curve's values
    reference: np.ndarray  # [all curves, cell] weights of the mean that is scaled to 1, or zeros

    def evaluate(self, p: Values) -> jax.Array:
        """[curve, cell]. A limb is 1 / (1 + exp(-+slope (age - a50)))."""
        parts = []
        if len(self.logistic):
            pairs = p[self.logistic]
            slope = jnp.exp(pairs[..., :1]) * np.array([1.0, -1.0])[None, :, None]
            limbs = jax.nn.sigmoid(slope * (self.age[None, None, :] - pairs[..., 1:]))
            limbs = jnp.where(self.has_limb[..., None], limbs, 1.0)
            parts.append(limbs[:, 0] * limbs[:, 1])
        if len(self.coefficients):
            parts.append(jnp.exp(p[self.coefficients]))
        n_fixed = len(self.shape) - len(self.logistic) - len(self.coefficients)
        curves = jnp.concatenate([*parts, np.ones((n_fixed, len(self.age)))]) * self.shape
        unscaled = ~self.reference.any(axis=1, keepdims=True)
        return curves / (jnp.sum(curves * self.reference, axis=1, keepdims=True) + unscaled)
