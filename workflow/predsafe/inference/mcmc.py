"""The No-U-Turn sampler (Hoffman & Gelman 2014), started from a fit's covariance.

Parameters x are mapped to an unbounded y, and y = centre + factor z. NUTS moves in z, where the
posterior is close to a standard normal, so that a draw takes a few dozen gradients. `centre` and
`factor` are arguments of the compiled program: tuning them needs no new compilation.

A few parameters may have walls or second modes that NUTS cannot cross. These are left out of z, and
Metropolis steps move them, as part of `centre`, between the iterations of NUTS.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from blackjax.adaptation.step_size import dual_averaging_adaptation
from blackjax.mcmc import hmc, metrics, nuts
from scipy.linalg import eigh

from predsafe.inference.runtime import compiled, jax, jnp

#: The shares of the warm-up after which the factor is estimated anew. The rest tunes the step.
_WINDOW_ENDS = (0.15, 0.35, 0.75)
#: The draws that the factor in use is worth, when it is estimated anew.
_PRIOR_DRAWS = 30
#: The SD of y that a bounded parameter starts with at most. A flat density between bounds has 1.8.
_WIDEST_BOUNDED = 2.0
#: Metropolis steps of each jumping parameter in an iteration.
_SWEEPS = 10
#: Their SDs are log-uniform between these multiples of its standard error.
_JUMP_SCALES = (0.25, 25.0)


@dataclass(frozen=True, eq=False)
class Bounds:
    """Maps the real line onto each parameter's range: by a logistic, an exponential or as it is.

    An unbounded x that is the log of a rate may have a knee, with exp(x - knee) = ln(1 + exp(y)).
    Above its knee, y is then linear in the rate, which straightens the ridges along which other
    parameters make up for it.
    """

    lower: np.ndarray
    upper: np.ndarray
    knees: dict[int, float] = field(default_factory=dict)  # by parameter

    def constrain(self, y: jax.Array) -> tuple[jax.Array, jax.Array]:
        """x, and ln |dx/dy| of each parameter."""
        x, log_slope = y, jnp.zeros_like(y)
        if len(at := self._between):
            width = self.upper[at] - self.lower[at]
            x = x.at[at].set(self.lower[at] + width * jax.nn.sigmoid(y[at]))
            both = jax.nn.log_sigmoid(y[at]) + jax.nn.log_sigmoid(-y[at])
            log_slope = log_slope.at[at].set(np.log(width) + both)
        at, edge, side = self._one_sided
        if len(at):
            x = x.at[at].set(edge + side * jnp.exp(side * y[at]))
            log_slope = log_slope.at[at].set(side * y[at])
        at, knee = self._kneed
        if len(at):
            log_rate = jnp.log(jax.nn.softplus(y[at]))
            x = x.at[at].set(knee + log_rate)
            log_slope = log_slope.at[at].set(jax.nn.log_sigmoid(y[at]) - log_rate)
        return x, log_slope

    def bending(self, y: np.ndarray, covariance: np.ndarray) -> Callable[[jax.Array], jax.Array]:
        """A shear, with a unit Jacobian, that turns those ridges where they reach the knees.

        Below a knee the rate stops changing while its y goes on. The other parameters should follow
        the rate, so they take back their regression on y, as `covariance` about `y` has it.
        """
        at = self._kneed[0]
        if not len(at):
            return lambda y: y
        slopes = np.linalg.solve(covariance[np.ix_(at, at)], covariance[at])
        slopes[:, at] = 0
        at_centre = np.logaddexp(0, -y[at])
        return lambda y: y + (jax.nn.softplus(-y[at]) - at_centre) @ slopes

    def release(self, x: np.ndarray) -> np.ndarray:
        """The inverse of `constrain`."""
        y, at = np.array(x, float), self._between
        y[at] = np.log((x[at] - self.lower[at]) / (self.upper[at] - x[at]))
        at, edge, side = self._one_sided
        y[at] = side * np.log(side * (x[at] - edge))
        at, knee = self._kneed
        y[at] = np.log(np.expm1(np.exp(x[at] - knee)))
        return y

    @property
    def _kneed(self) -> tuple[np.ndarray, np.ndarray]:
        return np.array(list(self.knees), int), np.array(list(self.knees.values()))

    @property
    def _between(self) -> np.ndarray:
        return np.flatnonzero(np.isfinite(self.lower) & np.isfinite(self.upper))

    @property
    def _one_sided(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        above = np.isfinite(self.lower)
        at = np.flatnonzero(above != np.isfinite(self.upper))
        return at, np.where(above, self.lower, self.upper)[at], np.where(above, 1.0, -1.0)[at]


class Chain(NamedTuple):
    """The draws that are kept. Every field has one entry per draw.

    From `acceptance` on, a field is the mean over the iterations since the draw before, so that
    thinning hides no divergence.
    """

    x: np.ndarray  # [draw, parameter]
    log_density: np.ndarray  # of y
    acceptance: np.ndarray
    gradients: np.ndarray
    divergent: np.ndarray
    at_max_depth: np.ndarray
    step_size: np.ndarray


class Sampler:
    """Draws chains from exp(-nll(x, data)) within bounds. All of them share one compilation."""

    def __init__(
        self,
        nll: Callable[[jax.Array, Any], jax.Array],
        data: Any,
        mode: np.ndarray,
        covariance: np.ndarray,
        bounds: Bounds,
        max_tree_depth: int,
        jumping: Sequence[int] = (),
    ) -> None:
        """`jumping` are the positions in x of the parameters that Metropolis steps move."""
        self._data, self._centre = data, bounds.release(mode)
        slope = np.exp(np.asarray(bounds.constrain(jnp.asarray(self._centre))[1]))
        bounded = np.isfinite(bounds.lower) | np.isfinite(bounds.upper)
        slope = np.maximum(slope, bounded * np.sqrt(np.diag(covariance)) / _WIDEST_BOUNDED)
        # With the jumping parameters first, the later columns are the others' factor given them.
        self._jumping = np.array(jumping, int)
        order = np.r_[self._jumping, np.setdiff1d(np.arange(len(mode)), self._jumping)]
        root = np.linalg.cholesky(covariance[np.ix_(order, order)])[np.argsort(order)]
        self._factor = root[:, len(jumping) :] / slope[:, None]
        self._se = np.sqrt(np.diag(covariance)) / slope
        bend = bounds.bending(self._centre, covariance / np.outer(slope, slope))

        def place(z: jax.Array, centre: jax.Array, factor: jax.Array) -> jax.Array:
            return centre + factor @ z

        def log_density_at(y: jax.Array, data: Any) -> jax.Array:
            x, log_slope = bounds.constrain(bend(y))
            return jnp.sum(log_slope) - nll(x, data)

        def log_density(z: jax.Array, frame: Any, data: Any) -> jax.Array:
            return log_density_at(place(z, *frame), data)

        def jump(state: Any, proposals: Any, frame: Any, data: Any) -> jax.Array:
            def step(now: Any, proposal: Any) -> Any:
                (y, level), (at, change, log_uniform) = now, proposal
                tried = y.at[at].add(change)
                found = log_density_at(tried, data)
                taken = log_uniform < found - level
                return (jnp.where(taken, tried, y), jnp.where(taken, found, level)), None

            start = place(state.position, *frame), state.logdensity
            y = jax.lax.scan(step, start, proposals)[0][0]
            return frame[0].at[self._jumping].set(y[self._jumping])

        def move(state: Any, seed: Any, step_size: Any, stops: Any, frame: Any, data: Any) -> Any:
            unit = metrics.default_metric(jnp.ones_like(state.position))
            state, info = nuts.build_kernel()(
                jax.random.wrap_key_data(seed, impl="threefry2x32"),
                state,
                lambda z: log_density(z, frame, data),
                step_size,
                unit._replace(check_turning=lambda *a, **k: unit.check_turning(*a, **k) & stops),
                max_tree_depth,
            )
            x = bounds.constrain(bend(place(state.position, *frame)))[0]
            steps = info.num_integration_steps
            longest = steps >= 2**max_tree_depth - 1
            facts = info.acceptance_rate, steps, info.is_divergent, longest, step_size
            return state, x, jnp.array(facts, float)

        self._move, self._jump = compiled(move), compiled(jump)
        self._evaluate = compiled(jax.value_and_grad(log_density))

    def chain(
        self,
        rng: np.random.Generator,
        warmup: int,
        draws: int,
        target_acceptance: float,
        thin: int = 1,
        progress: Callable[[Sequence[int]], Iterable[int]] = iter,
        full_trees: bool = False,
        stretch: Mapping[int, float] | None = None,
        max_step_size: float = np.inf,
    ) -> Chain:
        """One chain, which depends on nothing but its arguments.

        With `full_trees`, no U-turn ends a trajectory once the factor is roughly tuned. From then
        on, `stretch` makes some parameters, by position, move so many times as fast as it would.
        """
        begin, learn, settled = dual_averaging_adaptation(target_acceptance)
        learn = jax.jit(learn)
        frame = jax.device_put((self._centre, self._factor))
        state, step_size = self._start(rng, frame), 0.5 * self._factor.shape[1] ** -0.25
        tuning, window, recent, kept = begin(step_size), [], [], []
        window_ends = {round(share * warmup) for share in _WINDOW_ENDS}
        stretched = np.eye(self._factor.shape[1])  # the part of the factor that was not estimated
        for number in progress(range(1, warmup + draws * thin + 1)):
            if len(self._jumping):
                frame = self._jump(state, self._proposals(rng), frame, self._data), frame[1]
                state = self._state(state.position, frame)
            seed = rng.integers(2**32, size=2, dtype=np.uint32)
            step = np.float64(min(step_size, max_step_size))
            stops = np.bool_(number <= _WINDOW_ENDS[1] * warmup or not full_trees)
            state, x, facts = self._move(state, seed, step, stops, frame, self._data)
            if number > warmup:
                recent.append(np.asarray(facts))
                if len(recent) == thin:
                    kept.append((np.array(x), float(state.logdensity), *np.mean(recent, axis=0)))
                    recent = []
                continue
            tuning = learn(tuning, np.asarray(facts)[0])
            step_size = np.exp(float(tuning.log_step_size))
            window.append((np.asarray(state.position), np.asarray(state.logdensity_grad)))
            if number in window_ends:
                positions, slopes = np.swapaxes(window, 0, 1)
                middle, (centre, factor) = positions.mean(axis=0), map(np.asarray, frame)
                plain = np.linalg.inv(stretched)
                change = plain @ fisher_factor(positions @ stretched.T, slopes @ plain)
                if number > min(window_ends):
                    stretched = _stretching(factor @ change, stretch or {})
                change = change @ stretched
                frame = jax.device_put((centre + factor @ middle, factor @ change))
                state = self._state(np.linalg.solve(change, positions[-1] - middle), frame)
                step_size = min(float(settled(tuning)), max_step_size)
                tuning, window = begin(step_size), []
            if number == warmup:
                step_size = float(settled(tuning))
        return Chain(*(np.array(column) for column in zip(*kept, strict=True)))

    def _proposals(self, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
        """For each Metropolis step: the parameter, its change, and the log of a uniform draw."""
        at = np.tile(self._jumping, _SWEEPS)
        least, most = np.log(_JUMP_SCALES)
        sd = self._se[at] * np.exp(rng.uniform(least, most, len(at)))
        return at, rng.normal(0, sd), -rng.exponential(size=len(at))

    def _state(self, z: Any, frame: Any) -> hmc.HMCState:
        return hmc.HMCState(jnp.asarray(z), *self._evaluate(z, frame, self._data))

    def _start(self, rng: np.random.Generator, frame: Any) -> hmc.HMCState:
        """A draw from the normal approximation, pulled in until the posterior has mass there."""
        z = rng.standard_normal(self._factor.shape[1])
        least = float(self._state(0 * z, frame).logdensity) - 2 * len(z) - 10
        for _ in range(50):
            state = self._state(z, frame)
            if float(state.logdensity) > least and np.isfinite(state.logdensity_grad).all():
                break
            z = 0.8 * z
        return state


def _stretching(factor: np.ndarray, stretch: Mapping[int, float]) -> np.ndarray:
    """The map of z that scales each parameter's direction in turn, and leaves the rest."""
    total = np.eye(factor.shape[1])
    for at, times in stretch.items():
        direction = factor[at] @ total
        total += (times - 1) * np.outer(total @ direction, direction) / (direction @ direction)
    return total


def fisher_factor(positions: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """The F with F F' G F F' = C, for the covariances C of the draws and G of their gradients.

    It brings the posterior as near to a standard normal, in Fisher divergence, as a linear map
    can. For a normal posterior the sampling errors of C and G cancel, so far fewer draws than
    parameters are of use. Both are shrunk towards the identity, which is the factor in use.
    """

    def spread(rows: np.ndarray) -> np.ndarray:
        centred = rows - rows.mean(axis=0)
        total = centred.T @ centred + _PRIOR_DRAWS * np.eye(rows.shape[1])
        return total / (len(rows) + _PRIOR_DRAWS)

    root = np.linalg.cholesky(spread(positions))
    values, vectors = eigh(root.T @ spread(slopes) @ root, driver="evd")
    return root @ vectors * np.maximum(values, 1e-12) ** -0.25
