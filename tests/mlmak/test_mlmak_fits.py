"""Gradients of Kinzey & Punt's term, and recovery of its parameters from simulated data."""

import numpy as np
import pytest
import reed_bed as reed

from predsafe.assessment import fit

TERM = ("unfished_m2", "other_food", "size_", "_age_", "satiation", "interference")


@pytest.fixture(scope="module")
def system():
    true, model, values = reed.system(*reed.PREEMPTION)
    own = [at for at in model.free if any(part in model.engine.layout.name[at] for part in TERM)]
    return true, model, values, np.array(own)


def test_gradient_matches_finite_differences_through_the_equilibrium(system):
    _, model, values, _ = system
    values = values.copy()
    values[model.free] += 0.1 * np.random.default_rng(0).normal(size=len(model.free))

    def evaluate(x):
        return np.asarray(model.structure.program.evaluate(x, model.data)[0])

    steps = 1e-5 * np.eye(len(values))[model.free]
    differences = [(evaluate(values + h)[0] - evaluate(values - h)[0]) / 2e-5 for h in steps]
    np.testing.assert_allclose(evaluate(values)[1:][model.free], differences, rtol=1e-6, atol=1e-4)


def test_parameters_are_recovered_from_plain_starting_values(system):
    true, model, values, own = system
    noisy = model.simulate(values, np.random.default_rng(2))
    found = fit(noisy)
    assert found.converged, found.problems
    se = np.sqrt(np.diag(found.covariance))[np.searchsorted(found.free, own)]
    errors = (found.values - values)[own] / se
    assert len(own) == 3 * 5 + 6 * 3
    assert np.abs(errors).max() < 3.5
    assert np.sqrt(np.mean(errors**2)) < 1.4
    assert np.median(se) < 0.2  # the data decide, not the priors
    report = noisy.report(found.values)
    np.testing.assert_allclose(report["ssb"], true.ssb_t, rtol=0.15)
    m2 = report["m2"][0].sum(axis=1).mean(axis=0)
    weighs = reed.KG > 0  # only the lengths of the prey measure M2 at age 0
    np.testing.assert_allclose(m2[weighs], true.m2.mean(axis=0)[weighs], rtol=0.15, atol=0.01)
