"""Numbers at age through time. Numbers are in thousands, so that times kg they give tonnes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from predsafe.inference.runtime import jax, jnp
from predsafe.population.axes import Axes


def grow_older(axes: Axes, survivors: jax.Array) -> jax.Array:
    """Move every cell up one age; the plus group keeps its own."""
    younger = jnp.concatenate([survivors[:1], survivors[:-1]])
    return younger * (~axes.youngest).astype(float) + survivors * axes.oldest.astype(float)


def mean_numbers(n: jax.Array, z: jax.Array) -> jax.Array:
    """Mean numbers over a step, N (1 - exp(-Z)) / Z. A rate times this gives its deaths."""
    z = z + 1e-300
    return n * -jnp.expm1(-z) / z


def run(
    axes: Axes,
    initial: jax.Array,
    recruits: jax.Array,
    survival: Callable[[jax.Array, Any], tuple[jax.Array, Any]],
    inputs: Any,
) -> tuple[jax.Array, jax.Array, Any]:
    """Step through time: N[t+1] = N[t] survival, a year older after each year's last step.

    `initial` [cell] is without the recruits [step, cell], which join at the start of their step.
    `survival(n, inputs[t])` also returns anything to keep. The result is N [step, cell], the
    survivors after the last step, and what was kept.
    """
    year_ends = np.arange(1, len(recruits) + 1) % axes.steps_per_year == 0

    def step(carried: jax.Array, now: Any) -> tuple[jax.Array, Any]:
        entering, year_end, given = now
        n = carried + entering
        surviving, kept = survival(n, given)
        left = n * surviving
        if axes.steps_per_year == 1:
            return grow_older(axes, left), (n, kept)
        return jnp.where(year_end, grow_older(axes, left), left), (n, kept)

    survivors, (n, kept) = jax.lax.scan(step, initial, (recruits, year_ends, inputs))
    return n, survivors, kept


def project(
    axes: Axes, initial: jax.Array, recruits: jax.Array, z: jax.Array
) -> tuple[jax.Array, jax.Array]:
    """`run` under a total mortality [step, cell] that is known beforehand."""
    n, survivors, _ = run(axes, initial, recruits, lambda _, s: (s, None), jnp.exp(-z))
    return n, survivors


def survivorship(axes: Axes, z: jax.Array, own_age: np.ndarray) -> jax.Array:
    """Equilibrium numbers per recruit [cell] under a yearly mortality [cell].

    Where `own_age` is set, an age from the third on is reached through its own mortality.
    """
    line = np.cumsum(axes.youngest)
    path = np.zeros((axes.n_cells, axes.n_cells))
    for cell in np.flatnonzero(~axes.youngest):
        path[cell] = path[cell - 1]
        is_third = cell >= 2 and line[cell - 2] == line[cell]
        path[cell, cell if own_age[cell] and is_third else cell - 1] += 1
    plus = jnp.where(axes.oldest, -jnp.expm1(-jnp.where(axes.oldest, z, 1.0)), 1.0)
    return jnp.exp(-path @ z) / plus
