"""The log-gamma function, with derivatives that are cheap to compile and to run.

XLA's own derivatives of `lgamma` go through the Hurwitz zeta function. These shift the argument
up by recurrence and then use Stirling's series (Abramowitz & Stegun 1964, 6.1.40 and 6.3.18).
"""

import math

from predsafe.inference.runtime import jax, jnp

_SHIFT = 8
_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730)


def _series(coefficients: list[float], x: jax.Array) -> jax.Array:
    total = coefficients[-1] * x
    for coefficient in reversed(coefficients[1:-1]):
        total = (total + coefficient) * x
    return total + coefficients[0]


def _rising_product(x: jax.Array) -> tuple[jax.Array, jax.Array]:
    """x (x + 1) ... (x + 7) and its derivative, multiplied in pairs from the outside in."""
    t = x * (x + 7)
    a, b = t * (t + 12), (t + 6) * (t + 10)
    return a * b, (2 * x + 7) * ((2 * t + 12) * b + (2 * t + 16) * a)


def digamma(x: jax.Array) -> jax.Array:
    """The derivative of ln Gamma(x), for x > 0."""
    z = x + _SHIFT
    product, slope = _rising_product(x)
    r = 1 / z
    tail = _series([b / (2 * k) for k, b in enumerate(_BERNOULLI, 1)], r * r)
    return jnp.log(z) - r * (0.5 + r * tail) - slope / product


@jax.custom_jvp
def log_gamma(x: jax.Array) -> jax.Array:
    """ln Gamma(x), for x > 0."""
    z = x + _SHIFT
    r = 1 / z
    tail = _series([b / (2 * k * (2 * k - 1)) for k, b in enumerate(_BERNOULLI, 1)], r * r)
    stirling = (z - 0.5) * jnp.log(z) - z + 0.5 * math.log(2 * math.pi) + r * tail
    return stirling - jnp.log(_rising_product(x)[0])


log_gamma.defjvps(lambda tangent, _, x: tangent * digamma(x))
