"""The change of parameters in which F follows the catch leaves the posterior as it is."""

import numpy as np
import pytest
from pond import fitted_pond

from predsafe.assessment import fitted
from predsafe.config.uncertainty import Mcmc
from predsafe.inference.runtime import jax
from predsafe.population.catch_following import CatchFollowing
from predsafe.uncertainty.chains import draw_chains, parameter_labels


@pytest.fixture(scope="module")
def follow():
    model, found = fitted_pond()
    mapping = CatchFollowing(model.engine, found.values, model.report(found.values), found.free)
    return jax.jit(lambda x: mapping(x, model.data))


def moved(seed):
    """The fit with every parameter but F disturbed."""
    model, found = fitted_pond()
    values = found.values.copy()
    others = found.free[model.engine.layout.name[found.free] != "log_f"]
    values[others] += np.random.default_rng(seed).normal(0, 0.05, len(others))
    return values


def catch_t(values):
    return fitted(fitted_pond()[0], values).query("kind == 'catch'").expected.to_numpy()


def test_the_fit_maps_to_itself(follow):
    values = fitted_pond()[1].values
    assert np.asarray(follow(values)) == pytest.approx(values, abs=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_the_catch_stays_put_and_no_volume_changes(follow, seed):
    values, at_fit = moved(seed), catch_t(fitted_pond()[1].values)
    assert np.abs(catch_t(values) / at_fit - 1).max() > 0.02
    assert catch_t(np.asarray(follow(values))) == pytest.approx(at_fit, rel=1e-3)
    steps = 1e-6 * np.eye(len(values))
    jacobian = [(follow(values + step) - follow(values - step)) / 2e-6 for step in steps]
    assert np.linalg.det(np.array(jacobian)) == pytest.approx(1, abs=1e-5)


def test_the_draws_are_of_the_models_own_parameters():
    model, found = fitted_pond()
    settings = Mcmc(warmup=150, draws=1000, follow_catch=True)
    draws = draw_chains(model, found, settings, 1, [1])[parameter_labels(model, found)]
    se = np.sqrt(np.diag(found.covariance))
    assert (draws.std() / se).between(0.85, 1.2).all()
    assert (np.abs(draws.mean() - found.values[found.free]) < 0.5 * se).all()
