"""NUTS and its checks, against densities whose moments are known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from predsafe.inference.mcmc import Bounds, Sampler, fisher_factor
from predsafe.inference.mcmc_checks import chain_problems, mixing
from predsafe.inference.runtime import jnp

BOUNDS = Bounds(
    lower=np.array([-np.inf, -np.inf, 0, 1, -np.inf, -np.inf]),
    upper=np.array([np.inf, np.inf, np.inf, 3, 2, np.inf]),
    knees={5: -1.4},
)
MARGINALS = [
    stats.norm(5, 100),
    stats.norm(-1, 0.01),
    stats.gamma(3),
    stats.beta(2, 5, loc=1, scale=2),
    stats.truncnorm(-np.inf, 1, loc=1),
    stats.norm(0, 0.5),
]
CORRELATION, SHAPE = 0.99, (4, 1500, 5)


def nll(x, cliff):
    """The marginals above, the first two correlated. Beyond `cliff` there is no density."""
    a, b = (x[0] - 5) / 100, (x[1] + 1) / 0.01
    pair = (a**2 - 2 * CORRELATION * a * b + b**2) / (2 * (1 - CORRELATION**2))
    beta = -jnp.log(x[3] - 1) - 4 * jnp.log(3 - x[3])
    total = pair + x[2] - 2 * jnp.log(x[2]) + beta + (x[4] - 1) ** 2 / 2 + 2 * x[5] ** 2
    return jnp.where(a > cliff, jnp.nan, total)


def sampler_of(cliff):
    # The covariance is wrong on purpose: no correlation, and one SD ten times too small.
    covariance = np.diag(np.square([100, 0.001, 1.4, 0.3, 1, 0.5]))
    return Sampler(nll, cliff, np.array([5, -1, 2, 1.4, 1, 0]), covariance, BOUNDS, 10)


@pytest.fixture(scope="module")
def sampler():
    return sampler_of(np.inf)


@pytest.fixture(scope="module")
def chains(sampler):
    return [sampler.chain(np.random.default_rng(seed), 400, SHAPE[1], 0.9) for seed in range(4)]


def test_the_draws_have_the_known_distribution_within_their_bounds(chains):
    x = np.concatenate([chain.x for chain in chains])
    assert ((x > BOUNDS.lower) & (x < BOUNDS.upper)).all()
    for column, marginal in zip(x.T, MARGINALS, strict=True):
        assert stats.kstest(column, marginal.cdf).statistic < 0.035
    assert np.corrcoef(x[:, 0], x[:, 1])[0, 1] == pytest.approx(CORRELATION, abs=0.002)


def test_tuning_mends_a_wrong_covariance_and_the_chains_pass(chains):
    assert max(chain.gradients.mean() for chain in chains) < 15
    found = mixing(np.array([chain.x for chain in chains]))
    divergences = np.array([chain.divergent.sum() for chain in chains])
    assert chain_problems(found, divergences, list("abcdef")) == []


def test_a_chain_does_not_depend_on_those_before_it_and_thinning_only_skips(sampler, chains):
    again = sampler.chain(np.random.default_rng(2), 400, 10, 0.9, thin=3)
    assert np.array_equal(again.x, chains[2].x[2:30:3])
    assert again.gradients.sum() * 3 == pytest.approx(chains[2].gradients[:30].sum())


def test_full_trees_a_stretch_and_a_capped_step_keep_the_distribution():
    sd, free = np.array([1, 3]), Bounds(np.full(2, -np.inf), np.full(2, np.inf))
    sampler = Sampler(lambda x, _: jnp.sum((x / sd) ** 2) / 2, None, 0.0 * sd, np.eye(2), free, 5)
    options = {"full_trees": True, "stretch": {1: 3}, "max_step_size": 0.1}
    chain = sampler.chain(np.random.default_rng(0), 100, 4000, 0.8, **options)
    assert (chain.gradients == 31).all() and (chain.step_size == 0.1).all()
    for column in (chain.x / sd).T:
        assert stats.kstest(column, stats.norm.cdf).statistic < 0.035


def test_a_stretched_parameter_moves_that_much_faster():
    def moves(stretch):
        chain = slow.chain(np.random.default_rng(0), 20, 300, 0.8, 1, iter, False, stretch, 1e-3)
        return np.diff(chain.x, axis=0).std(axis=0)

    free = Bounds(np.full(2, -np.inf), np.full(2, np.inf))
    slow = Sampler(lambda x, _: jnp.sum(x**2) / 2, None, np.zeros(2), np.eye(2), free, 2)
    assert moves({0: 0.5, 1: 3}) / moves({}) == pytest.approx([0.5, 3], rel=0.05)


def test_a_ridge_that_turns_at_a_knee_is_followed_in_a_few_steps():
    def ridge(x, _):
        """x[0] is N(0, 1), and x[1] is within 0.01 of its exponential."""
        return x[0] ** 2 / 2 + ((x[1] - jnp.exp(x[0])) / 0.01) ** 2 / 2

    bounds = Bounds(np.full(2, -np.inf), np.full(2, np.inf), {0: np.log(0.25)})
    covariance = np.array([[1, 1], [1, 1 + 0.01**2]])
    sampler = Sampler(ridge, None, np.array([0.0, 1.0]), covariance, bounds, 10)
    chain = sampler.chain(np.random.default_rng(0), 300, 4000, 0.9)
    log_rate, follower = chain.x.T
    for standard in (log_rate, (follower - np.exp(log_rate)) / 0.01):
        assert stats.kstest(standard, stats.norm.cdf).statistic < 0.05
    assert chain.gradients.mean() < 30 and not chain.divergent.any()


def test_a_cliff_is_never_crossed_and_shows_as_divergences():
    chain = sampler_of(0.5).chain(np.random.default_rng(0), 100, 200, 0.7)
    assert chain.x[:, 0].max() <= 55 and chain.divergent.any()


def test_jumps_find_a_second_mode_and_give_it_its_true_weight():
    def two_modes(x, _):
        """x[0] is N(0, 1) four times in five, and else N(20, 1). x[1] is N(x[0] / 20, 1)."""
        mixture = jnp.logaddexp(np.log(4) - x[0] ** 2 / 2, -((x[0] - 20) ** 2) / 2)
        return (x[1] - x[0] / 20) ** 2 / 2 - mixture

    free = Bounds(np.full(2, -np.inf), np.full(2, np.inf))
    sampler = Sampler(two_modes, None, np.zeros(2), np.eye(2), free, 10, jumping=[0])
    x = sampler.chain(np.random.default_rng(0), 100, 5000, 0.8).x
    far = x[:, 0] > 10
    assert far.mean() == pytest.approx(0.2, abs=0.06)
    assert x[far].mean(axis=0) == pytest.approx([20, 1], abs=0.15)
    assert x[~far].std(axis=0) == pytest.approx([1, 1], abs=0.06)


def test_the_effective_size_of_an_autoregression_is_the_textbook_one():
    rho = np.array([0, 0.3, 0.5, 0.7, 0.95])
    noise = np.random.default_rng(1).standard_normal(SHAPE)
    draws = np.stack([signal.lfilter([1], [1, -r], noise[..., i]) for i, r in enumerate(rho)], -1)
    found = mixing(draws)
    assert found.ess_bulk == pytest.approx(6000 * (1 - rho) / (1 + rho), rel=0.25)
    assert any("1 of 5 parameters" in one and "for e." in one for one in problems_of(draws))


def problems_of(draws, divergences=(0, 0, 0, 0)):
    return chain_problems(mixing(draws), np.array(divergences), list("abcde"))


@pytest.mark.parametrize(
    "spoil", [lambda x: x + 0.6, lambda x: x * 2, lambda x: x * 0], ids=["place", "spread", "stuck"]
)
def test_one_chain_that_differs_fails_and_the_parameter_is_named(spoil):
    draws = np.random.default_rng(2).standard_normal(SHAPE)
    draws[3, :, 2] = spoil(draws[3, :, 2])
    assert problems_of(draws)[0].startswith("R-hat") and "for c." in problems_of(draws)[0]


def test_chains_that_never_move_fail_and_so_does_one_divergence():
    assert len(problems_of(np.ones(SHAPE))) == 2
    (problem,) = problems_of(np.random.default_rng(2).standard_normal(SHAPE), (0, 0, 1, 0))
    assert "1 in chain 3" in problem


@given(st.lists(st.floats(-8, 8), min_size=6, max_size=6))
def test_bounds_are_undone_exactly_and_their_slope_is_the_derivative(y):
    y = np.array(y)
    x, log_slope = BOUNDS.constrain(jnp.array(y))
    above, below = (BOUNDS.constrain(jnp.array(y + step))[0] for step in (1e-5, -1e-5))
    assert BOUNDS.release(np.asarray(x)) == pytest.approx(y, abs=1e-9)
    assert np.exp(log_slope) == pytest.approx(np.asarray(above - below) / 2e-5, rel=1e-5)


def test_fewer_draws_than_parameters_leave_a_right_factor_as_it_is():
    z = np.random.default_rng(3).standard_normal((20, 50))
    factor = fisher_factor(z, -z)
    assert factor @ factor.T == pytest.approx(np.eye(50), abs=1e-9)
