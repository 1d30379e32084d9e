"""A fixed point by Anderson acceleration, with derivatives by the implicit function theorem."""

from collections.abc import Callable
from typing import Any

from predsafe.inference.runtime import jax, jnp

Sweep = Callable[[jax.Array], jax.Array]

TOLERANCE = 1e-10
MOST_SWEEPS = 200
DEPTH = 0


def fixed_point(sweep: Sweep, start: jax.Array) -> jax.Array:
    def linear(matvec: Sweep, b: jax.Array) -> jax.Array:
        return _iterate(lambda v: b + v - matvec(v), b, TOLERANCE * jnp.max(jnp.abs(b)))

    return jax.lax.custom_root(
        lambda x: x - sweep(x),
        start,
        lambda _, x: _iterate(sweep, x, TOLERANCE),
        lambda matvec, b: jax.lax.custom_linear_solve(matvec, b, linear, linear),
    )


def _iterate(sweep: Sweep, start: jax.Array, tolerance: Any) -> jax.Array:
    def again(state: Any) -> Any:
        count, x, _ = state
        new = sweep(x)
        return count + 1, new, jnp.max(jnp.abs(new - x))

    def going(state: Any) -> jax.Array:
        return (state[2] > tolerance) & (state[0] < MOST_SWEEPS)

    return jax.lax.while_loop(going, again, (0, start, jnp.inf))[1]
