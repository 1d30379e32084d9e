"""A compiled negative log-likelihood, seen as a function of its free parameters."""

from collections.abc import Callable
from typing import Any

import numpy as np

from predsafe.inference import laplace
from predsafe.inference.runtime import compiled, jax, jnp


class Program:
    """Value and gradient of `joint(x, u, data)`, with the random effects integrated out.

    It differentiates with respect to all of x, so fixing a parameter needs no new compilation.
    """

    def __init__(self, joint: laplace.Joint, random: np.ndarray, pattern: np.ndarray) -> None:
        """`pattern` [random, random] is False for effects that never act together."""
        self.random = random

        def evaluate(x: jax.Array, data: Any) -> tuple[jax.Array, jax.Array]:
            if len(random):
                value, gradient, u, inverse = laplace.marginal(joint, x, x[random], data, pattern)
            else:
                u, inverse = jnp.zeros(0), jnp.zeros((0, 0))
                value, gradient = jax.value_and_grad(joint)(x, u, data)
            return jnp.concatenate([value[None], gradient, u]), inverse

        self.evaluate: Callable[[np.ndarray, Any], tuple[jax.Array, jax.Array]] = compiled(evaluate)


class Objective:
    """Calls a `Program` with the free parameters, and remembers the random effects' last mode."""

    def __init__(self, program: Program, data: Any, values: np.ndarray, free: np.ndarray) -> None:
        self.program, self.data, self.free = program, data, free
        self.values = values.copy()
        self.evaluations = 0

    def __call__(self, z: np.ndarray) -> tuple[float, np.ndarray]:
        """The objective and its gradient. Infinite where either is not a number."""
        self.values[self.free] = z
        packed, self._inverse = self.program.evaluate(self.values, self.data)
        result = np.asarray(packed)
        self.evaluations += 1
        gradient = result[1:][self.free]
        if not np.isfinite(result[0] + gradient.sum()):
            return np.inf, gradient
        self.values[self.program.random] = result[1 + len(self.values) :]
        return float(result[0]), gradient

    def move_to(self, z: np.ndarray) -> None:
        """Make `z` the point of the last call."""
        if not np.array_equal(self.values[self.free], z):
            self(z)

    @property
    def modes(self) -> np.ndarray:
        """The random effects at the last call."""
        return self.values[self.program.random]

    @property
    def conditional_covariance(self) -> np.ndarray:
        """Their covariance at the last call, given the other parameters."""
        return np.asarray(self._inverse)
