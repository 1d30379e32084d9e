"""All parameters as one vector, and the engine's view of it."""

from dataclasses import dataclass

import numpy as np

from predsafe.inference.runtime import jax, jnp

#: Position of a parameter that is always 0, for rows that need none.
ZERO = 0


@dataclass(frozen=True, eq=False)
class Layout:
    """What each position of the vector is. Every field has one entry per position."""

    name: np.ndarray
    index: np.ndarray  # label within the name: a year, an age, a fleet, or ""
    start: np.ndarray
    status: np.ndarray  # estimated, fixed, random, or derived from a sum to zero
    lower: np.ndarray
    upper: np.ndarray
    year: np.ndarray  # first year that it acts in; -inf if it has none
    only_in: np.ndarray  # the one year whose observations it acts on; NaN if there is no such
    informed_by: tuple[frozenset[str], ...]  # components without which it cannot be estimated
    zero_sums: tuple[np.ndarray, ...]  # groups of positions; the first is minus the others' sum

    @property
    def random(self) -> np.ndarray:
        """Positions of the random effects."""
        return np.flatnonzero(self.status == "random")

    @property
    def coupled(self) -> np.ndarray:
        """[random, random] False for effects that act on single years which are not neighbours."""
        year = self.only_in[self.random]
        return ~(np.abs(year[:, None] - year[None, :]) > 1)

    def label(self, position: int) -> str:
        """The parameter as the user reads it, such as `log_f[1999]`."""
        name, index = self.name[position], self.index[position]
        return f"{name}[{index}]" if index else str(name)


class Values:
    """Parameter values by position: `p[positions]`, with positions a NumPy array.

    What reads no random effect is taken from a vector that holds none. JAX then sees that it does
    not depend on them, and the Laplace step skips it.
    """

    def __init__(self, layout: Layout, x: jax.Array, u: jax.Array, in_sum: jax.Array) -> None:
        self._is_random = layout.status == "random"
        random_sums = [g for g in layout.zero_sums if self._is_random[g[-1]]]
        plain_sums = [g for g in layout.zero_sums if not self._is_random[g[-1]]]
        self._plain = _close_sums(x, plain_sums, in_sum)
        self._whole = self._plain
        if len(layout.random):
            whole = self._plain.at[layout.random].set(u, unique_indices=True)
            self._whole = _close_sums(whole, random_sums, in_sum)
        for group in random_sums:
            self._is_random[group[0]] = True

    def is_random(self, positions: np.ndarray) -> np.ndarray:
        return self._is_random[positions]

    def __getitem__(self, positions: np.ndarray | int) -> jax.Array:
        positions = np.asarray(positions)
        vector = self._whole if self._is_random[positions].any() else self._plain
        return take(vector, positions)


def take(array: jax.Array, positions: np.ndarray) -> jax.Array:
    """`array[positions]` along the first axis, as a slice where the positions allow it."""
    flat = positions.ravel()
    if flat.size and (np.diff(flat) == 1).all():
        return array[flat[0] : flat[-1] + 1].reshape(positions.shape + array.shape[1:])
    return array.at[positions].get(mode="promise_in_bounds", wrap_negative_indices=False)


def _close_sums(vector: jax.Array, groups: list[np.ndarray], in_sum: jax.Array) -> jax.Array:
    for group in groups:
        rest = take(vector, group[1:]) * take(in_sum, group[1:])
        vector = vector.at[group[0]].set(-jnp.sum(rest))
    return vector
