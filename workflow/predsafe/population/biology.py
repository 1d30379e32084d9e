"""Natural mortality, recruitment, the first year's numbers and spawning biomass."""

from dataclasses import dataclass

import numpy as np

from predsafe.inference.runtime import jax, jnp
from predsafe.population.axes import Axes
from predsafe.population.dynamics import survivorship
from predsafe.population.parameters import ZERO, Values, take
from predsafe.population.penalties import HALF_LOG_2PI


@dataclass(frozen=True, eq=False)
class StockRecruitment:
    """A Beverton-Holt curve for one species."""

    species: int
    steepness: float
    years: np.ndarray  # positions of the years that follow the curve
    lag: int  # age at recruitment
    sd: float
    log_sd: int  # position of a log multiplier of the SD


@dataclass(frozen=True, eq=False)
class Biology:
    """The life history of all species."""

    axes: Axes
    given_m: np.ndarray  # [step, cell] per step; 0 where it is estimated
    log_m: np.ndarray  # [rate] positions
    m_shares: np.ndarray  # [rate, cell] what each estimated yearly rate adds to a step
    log_mean_recruits: np.ndarray  # [species] positions
    recruit_devs: np.ndarray  # [year, species] positions
    entry: np.ndarray  # [step of the year, species, cell] share of the recruits that enter
    from_first_year: np.ndarray  # [species] older ages descend from the first year's recruits
    own_age: np.ndarray  # [cell] see `survivorship`
    initial_devs: np.ndarray  # [cell] positions
    weight_kg: np.ndarray  # [step, cell]
    spawning_weight_kg: np.ndarray  # [year, cell]
    maturity: np.ndarray  # [year, cell]
    proportion_female: np.ndarray  # [year, cell]
    spawning_time: np.ndarray  # [species]
    curves: tuple[StockRecruitment, ...]

    @property
    def present(self) -> np.ndarray:
        """[step of the year, cell] 0 for the youngest age until its recruits have entered."""
        entered = np.cumsum(self.entry.sum(axis=1), axis=0) > 0
        return (entered | ~self.axes.youngest[None, :]).astype(float)

    def natural_mortality(self, p: Values) -> jax.Array:
        """[step, cell], per step."""
        if not len(self.log_m):
            return jnp.asarray(self.given_m)
        return self.given_m + (jnp.exp(p[self.log_m]) @ self.m_shares)[None, :]

    def log_recruits(self, p: Values) -> jax.Array:
        """[year, species], in thousands."""
        return p[self.log_mean_recruits][None, :] + p[self.recruit_devs]

    def entering(self, recruits: jax.Array) -> jax.Array:
        """Recruits [year, species] laid out by [step, cell]."""
        by_step = jnp.sum(recruits[:, None, :, None] * self.entry[None], axis=2)
        return by_step.reshape(-1, self.axes.n_cells)

    def equilibrium(self, p: Values, z: jax.Array) -> jax.Array:
        """[cell] numbers under the yearly mortality `z`, from the first year's or mean recruits."""
        first = np.where(self.from_first_year, self.recruit_devs[0], ZERO)
        level = jnp.exp(p[self.log_mean_recruits] + p[first])
        line_share = self.entry.sum(axis=0)[:, self.axes.youngest]
        shares = line_share[:, np.cumsum(self.axes.youngest) - 1]
        return (level @ shares) * survivorship(self.axes, z, self.own_age)

    def initial(self, p: Values, equilibrium: jax.Array) -> jax.Array:
        """[cell] numbers on the first 1 January, without that year's recruits."""
        older = equilibrium * (~self.axes.youngest).astype(float)
        return older if (self.initial_devs == ZERO).all() else older * jnp.exp(p[self.initial_devs])

    def spawning_biomass(self, n: jax.Array, z: jax.Array) -> jax.Array:
        """[year, species] mature females at spawning time, in tonnes."""
        steps = self.axes.steps_per_year
        step, gone = self.axes.moment(
            self.axes.years[:1], self.axes.membership @ self.spawning_time
        )
        chosen = (np.arange(steps)[:, None] == step[None, :]).astype(float)
        alive = (n * jnp.exp(-z * gone[None, :])).reshape(-1, steps, self.axes.n_cells)
        return (jnp.sum(alive * chosen[None], axis=1) * self._fecundity) @ self.axes.membership

    def unfished_spawning_biomass(self, n: jax.Array, z: jax.Array) -> jax.Array:
        """[species], from equilibrium numbers, yearly mortality and the first year's biology."""
        alive = n * jnp.exp(-z * (self.axes.membership @ self.spawning_time))
        return (alive * self._fecundity[0]) @ self.axes.membership

    @property
    def _fecundity(self) -> np.ndarray:
        return self.spawning_weight_kg * self.maturity * self.proportion_female

    def stock_recruitment_nll(
        self, p: Values, ssb: jax.Array, unfished: jax.Array, in_years: jax.Array, constants: bool
    ) -> jax.Array:
        """Mean-unbiased lognormal recruits about R0 4hB / ((1 - h) B0 + (5h - 1) B).

        Kinzey & Punt's equations 3.28 and 3.29. Spawners before the first year are unfished.
        """
        total = jnp.zeros(())
        for curve in self.curves:
            k, h = curve.species, curve.steepness
            depletion = jnp.concatenate([jnp.ones(curve.lag), ssb[:, k] / unfished[k]])
            b = take(depletion, curve.years)
            expected = jnp.log(4 * h * b / (1 - h + (5 * h - 1) * b))
            sd = curve.sd * jnp.exp(p[curve.log_sd])
            residual = (p[self.recruit_devs[curve.years, k]] - expected + sd**2 / 2) / sd
            offset = p[curve.log_sd] + (np.log(curve.sd) + HALF_LOG_2PI) * constants
            total += jnp.sum((0.5 * residual**2 + offset) * take(in_years, curve.years))
        return total
