"""Fishing mortality, and what fisheries and surveys are expected to observe."""

from dataclasses import dataclass

import numpy as np

from predsafe.inference.runtime import jax, jnp
from predsafe.population.axes import Axes
from predsafe.population.parameters import ZERO, Values, take
from predsafe.population.term import State


@dataclass(frozen=True, eq=False)
class Catchability:
    """ln q = p[log_q] + p[effect] p[covariate]; each field holds positions."""

    log_q: np.ndarray
    effect: np.ndarray
    covariate: np.ndarray

    def evaluate(self, p: Values) -> jax.Array:
        if (self.effect == ZERO).all():
            return jnp.exp(p[self.log_q])
        return jnp.exp(p[self.log_q] + p[self.effect] * p[self.covariate])


@dataclass(frozen=True, eq=False)
class Totals:
    """Weighted sums over the cells of a sample: catches and indices."""

    sample: np.ndarray  # [row]
    weight: np.ndarray  # [row, cell] tonnes, or fish, per thousand
    catchability: Catchability | None = None

    def expected(self, p: Values, samples: jax.Array) -> jax.Array:
        total = jnp.sum(take(samples, self.sample) * self.weight, axis=1)
        return total if self.catchability is None else total * self.catchability.evaluate(p)


@dataclass(frozen=True, eq=False)
class Compositions:
    """Proportions of a sample by age as read, or by length."""

    sample: np.ndarray  # [row]
    cells: slice  # those of the species
    key: np.ndarray  # [cell, bin]
    pools: tuple[tuple[np.ndarray, np.ndarray], ...]  # ([row, bin] gathered, [row, bin] into)

    def expected(self, p: Values, samples: jax.Array) -> jax.Array:
        numbers = take(samples[:, self.cells], self.sample)
        shares = (numbers / jnp.sum(numbers, axis=1, keepdims=True)) @ self.key
        for gathered, into in self.pools:
            moved = shares * gathered
            shares = shares - moved + jnp.sum(moved, axis=1, keepdims=True) * into
        return shares


@dataclass(frozen=True, eq=False)
class Fleets:
    """All fleets, stacked. A sample is numbers by cell: a catch, or a survey's selected numbers."""

    axes: Axes
    log_f: np.ndarray  # [fishery, year] positions
    fishing: np.ndarray  # [fishery, year] 0 in years without catch
    fishery_curve: np.ndarray  # [fishery, year] row of the selectivity curves
    season: np.ndarray  # [fishery, year, step of the year] share of the year's F
    survey_curve: np.ndarray  # [sample]
    survey_step: np.ndarray  # [sample]
    survey_gone: np.ndarray  # [sample] fraction of the step gone

    def fishing_mortality(self, p: Values, curves: jax.Array) -> jax.Array:
        """[fishery, year, step of the year, cell], per step: F = f x selectivity."""
        level = (jnp.exp(p[self.log_f]) * self.fishing)[..., None] * self.season
        return level[..., None] * take(curves, self.fishery_curve)[:, :, None, :]

    def samples(self, curves: jax.Array, f: jax.Array, state: State) -> jax.Array:
        """[sample, cell]: each fishery's catch F N-bar in each year, then s N exp(-t Z)."""
        catch = jnp.sum(f * state.n_mean.reshape((1, *f.shape[1:])), axis=2)
        catch = catch.reshape(-1, self.axes.n_cells)
        if not len(self.survey_step):
            return catch
        lost = take(state.z, self.survey_step) * self.survey_gone[:, None]
        seen = take(state.n, self.survey_step) * jnp.exp(-lost) * take(curves, self.survey_curve)
        return jnp.concatenate([catch, seen])


@dataclass(frozen=True, eq=False)
class States:
    """Observations of parameters themselves, such as a covariate's yearly states."""

    positions: np.ndarray  # [row]

    def expected(self, p: Values, samples: jax.Array) -> jax.Array:
        return p[self.positions]


Predictor = Totals | Compositions | States
