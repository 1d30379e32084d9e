"""The Laplace approximation to the marginal likelihood, and its exact gradient.

With f(x, u) the joint negative log-likelihood, u* its minimum over u and H its Hessian there,

    L(x) = f(x, u*) + ln det(H) / 2 - n ln(2 pi) / 2

(Skaug & Fournier 2006). Whatever part of f does not depend on u is computed once per call, outside
the search for u* and outside the second and third derivatives.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from jax.extend import core

from predsafe.inference.runtime import jax, jnp

Joint = Callable[[jax.Array, jax.Array, Any], jax.Array]

_TOLERANCE = 1e-9  # on the length of a Newton step, in posterior SDs
_MAX_STEPS = 200


def split(joint: Joint, x: jax.Array, u: jax.Array, data: Any) -> tuple[Any, Any]:
    """Functions with `late(early(x), u) == joint(x, u, data)`, `early` doing all that it can."""
    traced = jax.make_jaxpr(lambda x, u: joint(x, u, data))(x, u)
    whole = traced.jaxpr
    x_in, u_in = whole.invars
    dependent = {u_in}
    early_steps, late_steps = [], []
    for step in whole.eqns:
        if any(isinstance(v, core.Var) and v in dependent for v in step.invars):
            dependent.update(step.outvars)
            late_steps.append(step)
        else:
            early_steps.append(step)
    needed = [v for step in late_steps for v in step.invars if isinstance(v, core.Var)]
    computed = {x_in, *(v for step in early_steps for v in step.outvars)}
    passed = [v for v in dict.fromkeys(needed) if v in computed]

    def as_function(**parts: Any) -> Any:
        return core.jaxpr_as_fun(core.ClosedJaxpr(whole.replace(**parts), traced.consts))

    early = as_function(invars=[x_in], outvars=passed, eqns=early_steps)
    late = as_function(invars=[*passed, u_in], eqns=late_steps)
    return early, lambda known, u: late(*known, u)[0]


def colours(pattern: np.ndarray) -> np.ndarray:
    """[column, colour] 1 where a column has the colour. Columns of one colour share no row.

    One Hessian-vector product then gives all of them (Curtis, Powell & Reid 1974).
    """
    clash = (pattern * 1.0 @ pattern) > 0
    colour = np.zeros(len(pattern), int)
    for column in range(len(pattern)):
        taken = colour[:column][clash[column, :column]]
        colour[column] = np.setdiff1d(np.arange(column + 1), taken)[0]
    return np.eye(colour.max() + 1)[colour]


def marginal(
    joint: Joint, x: jax.Array, u: jax.Array, data: Any, pattern: np.ndarray
) -> tuple[jax.Array, jax.Array, jax.Array, jax.Array]:
    """L, its gradient, u* and the inverse of H. `u` is where the search for u* starts.

    `pattern` is False where H is always 0. L is NaN where no minimum over u was found.
    """
    early, late = split(joint, x, u, data)
    known, pull_back = jax.vjp(early, x)
    late = jax.jit(late)
    slope = jax.grad(late, argnums=1)
    seeds = colours(pattern)
    colour = seeds.argmax(axis=1)

    def products(known: Any, u: jax.Array) -> jax.Array:
        """H times each colour's seed: [colour, row]."""
        return jax.vmap(lambda seed: jax.jvp(lambda u: slope(known, u), (u,), (seed,))[1])(seeds.T)

    u, factor, found = _minimise(
        lambda u: (late(known, u), slope(known, u), products(known, u)[colour] * pattern), u
    )
    inverse = jax.scipy.linalg.cho_solve((factor, True), jnp.eye(len(u)))

    # d ln det(H) = tr(H^-1 dH), so this has the gradient of L at fixed u.
    def surrogate(known: Any, u: jax.Array) -> tuple[jax.Array, jax.Array]:
        value = late(known, u)
        return value + 0.5 * jnp.sum((seeds.T @ (inverse * pattern)) * products(known, u)), value

    (_, value), (direct, along_u) = jax.value_and_grad(
        surrogate, argnums=(0, 1), has_aux=True, allow_int=True
    )(known, u)
    # u* moves with x by -H^-1 d(slope)/dx.
    (moved,) = jax.vjp(lambda known: slope(known, u), known)[1](-inverse @ along_u)
    both = [
        a if a.dtype == jax.dtypes.float0 else a + b for a, b in zip(direct, moved, strict=True)
    ]
    value += jnp.sum(jnp.log(jnp.diag(factor))) - 0.5 * len(u) * math.log(2 * math.pi)
    return jnp.where(found, value, jnp.nan), pull_back(both)[0], u, inverse


def _minimise(
    evaluate: Callable[[jax.Array], tuple[jax.Array, jax.Array, jax.Array]], start: jax.Array
) -> tuple[jax.Array, jax.Array, jax.Array]:
    """Newton's method with step halving. Returns the minimum, H's Cholesky factor and success."""
    identity = jnp.eye(len(start))

    def factorise(hessian: jax.Array) -> tuple[jax.Array, jax.Array]:
        """Cholesky factor of H plus the least ridge, in powers of ten, that makes it one."""

        def more(state: Any) -> Any:
            ridge = jnp.where(state[0] < 0, 0.0, jnp.maximum(10 * state[0], 0.1))
            return ridge, jnp.linalg.cholesky(hessian + ridge * identity)

        def failed(state: Any) -> jax.Array:
            return jnp.isnan(state[1][-1, -1]) & (state[0] < 1e12)

        return jax.lax.while_loop(failed, more, (jnp.array(-1.0), identity * jnp.nan))

    def iterate(state: Any) -> Any:
        count, u, best, step, _, _ = state
        trial = u + step
        value, slope, hessian = evaluate(trial)
        ridge, factor = factorise(hessian)
        newton = -jax.scipy.linalg.cho_solve((factor, True), slope)
        better = value <= best + 1e-12 * jnp.abs(value)
        done = better & (ridge == 0) & (-slope @ newton < _TOLERANCE**2)
        newton /= jnp.maximum(1.0, jnp.max(jnp.abs(newton)) / 5)
        u, best = jnp.where(better, trial, u), jnp.where(better, value, best)
        return count + 1, u, best, jnp.where(better, newton, step / 2), factor, done

    def going(state: Any) -> jax.Array:
        count, _, best, _, _, done = state
        return ~done & (count < _MAX_STEPS) & ((count == 0) | jnp.isfinite(best))

    first = (0, start, jnp.inf, jnp.zeros_like(start), identity, jnp.array(False))
    _, u, _, _, factor, done = jax.lax.while_loop(going, iterate, first)
    return u, factor, done
