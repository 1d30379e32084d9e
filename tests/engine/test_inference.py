"""The optimiser, the Laplace step and the verdict, on problems with known answers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

from predsafe.inference import laplace, verdict
from predsafe.inference.objective import Objective, Program
from predsafe.inference.optimise import Point, minimise
from predsafe.inference.runtime import jax, jnp
from predsafe.population.special import log_gamma

N = 12
Y = np.random.default_rng(1).normal(1, 1.5, N).cumsum() / 3
BAND = np.abs(np.arange(N)[:, None] - np.arange(N)) <= 1
FREE = np.full(2, np.inf)


def normal(value, log_sd):
    return jnp.sum(0.5 * (value * jnp.exp(-log_sd)) ** 2 + log_sd + 0.5 * np.log(2 * np.pi))


def noisy_walk(x, u, y):
    return normal(jnp.diff(u, prepend=x[0]), x[1]) + normal(y - u, np.log(0.3))


def poisson_walk(x, u, y):
    return normal(jnp.diff(u, prepend=x[0]), x[1]) + jnp.sum(jnp.exp(u) - jnp.abs(y) * u)


def objective_of(joint, pattern=BAND):
    return Objective(Program(joint, np.arange(2, 2 + N), pattern), Y, np.zeros(2 + N), np.arange(2))


def walk_covariance(z):
    return np.exp(2 * z[1]) * np.minimum.outer(np.arange(1, N + 1), np.arange(1, N + 1))


def exact_marginal(z):
    covariance = walk_covariance(z) + 0.09 * np.eye(N)
    return -stats.multivariate_normal(np.full(N, z[0]), covariance).logpdf(Y)


def test_laplace_is_exact_for_a_gaussian_model():
    objective, z = objective_of(noisy_walk), np.array([0.4, -0.6])
    value, gradient = objective(z)
    assert value == pytest.approx(exact_marginal(z), abs=1e-9)
    assert gradient == pytest.approx(optimize.approx_fprime(z, exact_marginal), abs=1e-5)
    posterior = np.linalg.inv(np.linalg.inv(walk_covariance(z)) + np.eye(N) / 0.09)
    assert objective.conditional_covariance == pytest.approx(posterior, abs=1e-10)


def test_laplace_gradient_matches_differences_whether_banded_or_dense():
    banded, dense = objective_of(poisson_walk), objective_of(poisson_walk, np.ones((N, N), bool))
    z = np.array([0.2, -0.5])

    def central(h):
        return np.array([dense(z + step)[0] - dense(z - step)[0] for step in h * np.eye(2)]) / 2 / h

    # Long steps, extrapolated: short ones would magnify the inner search's error of 1e-10.
    differences = (4 * central(5e-3) - central(1e-2)) / 3
    assert banded(z)[0] == pytest.approx(dense(z)[0], abs=1e-10)
    assert banded(z)[1] == pytest.approx(differences, abs=1e-7)


@given(st.integers(0, 10_000))
def test_columns_of_one_colour_share_no_row(seed):
    pattern = np.random.default_rng(seed).random((15, 15)) < 0.1
    pattern = pattern | pattern.T | np.eye(15, dtype=bool)
    seeds = laplace.colours(pattern)
    assert (seeds.sum(axis=1) == 1).all()
    assert (pattern @ seeds).max() == 1


def test_a_band_needs_three_colours():
    assert laplace.colours(BAND).shape == (N, 3)


def rosenbrock(z):
    return optimize.rosen(z), optimize.rosen_der(z)


def test_minimiser_finds_rosenbrocks_minimum():
    bound = np.full(6, np.inf)
    assert minimise(rosenbrock, np.zeros(6), -bound, bound, 1e-8).z == pytest.approx(1, abs=1e-7)


@given(st.integers(0, 10_000))
def test_minimiser_agrees_with_bounded_least_squares(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=(12, 5)) * 10.0 ** rng.integers(-1, 3, 5), rng.normal(size=12)
    bound = np.full(5, 0.2)

    def squares(z):
        return 0.5 * np.sum((a @ z - b) ** 2), a.T @ (a @ z - b)

    expected = optimize.lsq_linear(a, b, (-bound, bound), method="bvls").x
    assert minimise(squares, np.zeros(5), -bound, bound, 1e-8).z == pytest.approx(
        expected, abs=1e-5
    )


def test_verdict_names_the_parameter_at_fault():
    label = ["first", "second"].__getitem__
    at_bound = minimise(rosenbrock, np.zeros(2), -FREE, np.array([np.inf, 0.5]), 1e-6)
    (problem,) = verdict.point_problems(at_bound, -FREE, np.array([np.inf, 0.5]), 1e-4, label)
    assert problem.startswith("second is on its bound")
    (problem,) = verdict.point_problems(
        Point(np.zeros(2), 1, np.array([0.1, 0])), -FREE, FREE, 1e-4, label
    )
    assert "gradient of first" in problem
    assert "determine second." in verdict.hessian_problems(np.diag([1.0, -1.0]), label)[0]
    assert verdict.hessian_problems(np.diag([1e6, 1e-2]), label) == []


def test_log_gamma_and_its_derivatives_match_scipy():
    x = np.geomspace(1e-8, 1e6, 200)
    slope = jax.grad(log_gamma)
    value, first, second = jax.jit(
        jax.vmap(lambda x: (log_gamma(x), slope(x), jax.grad(slope)(x)))
    )(x)
    np.testing.assert_allclose(value, special.gammaln(x), rtol=1e-12, atol=1e-12)
    np.testing.assert_allclose(first, special.digamma(x), rtol=1e-11, atol=1e-12)
    np.testing.assert_allclose(second, special.polygamma(1, x), rtol=1e-10)
