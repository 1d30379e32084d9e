"""The statistical parts, against known truths, other solvers and their own defining properties."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.interpolate import CubicSpline
from scipy.optimize import curve_fit
from scipy.special import expit

from predsafe.config.predation_index import Bioenergetics, DensityModel
from predsafe.diet.rations import annual_ration, temperature_effect
from predsafe.diet.smoothing import penalty_for_trace, roughness_matrix, smooth_shares
from predsafe.errors import UserError
from predsafe.survey.density import fit_density, make_design
from predsafe.survey.geography import distance_km
from predsafe.survey.growth import fit_growth, fit_length_weight
from predsafe.survey.keys import age_length_keys, key_matrix, numbers_at_age

YEARS = np.array([1990.0, 1993, 1996, 1999, 2001, 2003, 2005, 2007])
FISH = Bioenergetics(
    ca=0.1,
    cb=0,
    q=2,
    optimum_c=10,
    maximum_c=20,
    feeding_days={"values": [10, 20], "from_cm": [40]},
)


@given(st.floats(-3, 35))
def test_intake_peaks_at_the_optimum_and_stops_at_the_maximum(temperature_c):
    effect = temperature_effect(FISH, temperature_c)
    assert 0 <= effect <= temperature_effect(FISH, 10) + 1e-12 == pytest.approx(1)
    assert (effect == 0) == (temperature_c >= 20)


def test_feeding_days_change_at_the_given_length():
    np.testing.assert_allclose(annual_ration(FISH, [5, 5], [39.9, 40], [10, 10]), [1, 2])


def test_growth_is_the_least_squares_curve_and_weight_is_unbiased():
    rng = np.random.default_rng(1)
    age = rng.integers(1, 15, 4000)
    length = 500 * (1 - np.exp(-0.2 * (age + 0.4))) + rng.normal(0, 20, age.size)
    best, _ = curve_fit(
        lambda a, m, k, t: m * (1 - np.exp(-k * (a - t))), age, length, (400, 0.3, 0)
    )
    curve = fit_growth(age, length)
    assert [curve.l_inf_mm, curve.k, curve.t0] == pytest.approx(best, rel=1e-4)
    weight = 1e-5 * length**3 * rng.lognormal(-(0.4**2) / 2, 0.4, age.size)
    assert fit_length_weight(length, weight).weight_g(350) == pytest.approx(428.75, rel=0.02)


def test_growth_needs_lengths_that_rise_over_three_ages():
    with pytest.raises(UserError, match="at least 3 ages"):
        fit_growth([1, 2], [10, 20])
    with pytest.raises(UserError, match="do not rise"):
        fit_growth([1, 2, 3], [30, 20, 15])


def test_empty_bins_and_years_of_a_key_borrow_and_say_so():
    fish = pd.DataFrame(
        [(2000, 100, 1), (2000, 140, 2), (2000, 145, 3), (2001, 100, 2)],
        columns=["year", "length_mm", "age"],
    )
    keys = age_length_keys(fish, 10, years=[2000, 2002])
    assert keys[~keys.filled].length_mm.tolist() == [100, 140, 140]
    at_length = pd.DataFrame(
        [(2000, 50, 1), (2000, 110, 10), (2000, 120, 300), (2000, 900, 2000), (2002, 100, 8)],
        columns=["year", "length_mm", "numbers"],
    )
    np.testing.assert_allclose(
        numbers_at_age(keys, at_length, 10).numbers, [111, 1100, 1100, 4, 4, 0]
    )


@given(arrays(float, (9, 4), elements=st.sampled_from([0.0, 0.0, 0.0, 1.0, 7.0])).filter(np.any))
def test_a_key_sums_to_one_and_gives_back_the_ages_it_was_made_from(counts):
    key = key_matrix(counts)
    np.testing.assert_allclose(key.sum(axis=1), 1)
    np.testing.assert_allclose(counts.sum(axis=1) @ key, counts.sum(axis=0))


def test_roughness_is_the_integral_of_the_squared_curvature():
    values, x = np.sin(YEARS), np.linspace(YEARS[0], YEARS[-1], 20_001)
    curvature = CubicSpline(YEARS, values, bc_type="natural")(x, 2)
    roughness = roughness_matrix(YEARS)
    assert values @ roughness @ values == pytest.approx(np.trapezoid(curvature**2, x), rel=1e-5)
    weights = np.diag(np.arange(1.0, 9))
    penalty = penalty_for_trace(roughness, np.diag(weights), 5)
    assert np.trace(np.linalg.solve(weights + penalty * roughness, weights)) == pytest.approx(5)


@given(arrays(float, (8, 3), elements=st.sampled_from([0.0, 0.0, 0.5, 30.0, 5e4])))
def test_smoothing_keeps_each_years_and_each_classs_total(counts):
    counts[counts.sum(axis=1) == 0, -1] = 1
    shares = smooth_shares(YEARS, counts, 4)
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    np.testing.assert_allclose(
        counts.sum(axis=1) @ shares, counts.sum(axis=0), atol=1e-4 * counts.sum()
    )


def test_one_degree_of_latitude_is_111_km():
    there, here = (
        pd.DataFrame({"lon": [180.0 * sign], "lat": [50 + sign / 2]}) for sign in (1, -1)
    )
    assert distance_km(there, here)[0] == pytest.approx(111.19, abs=0.01)


@pytest.fixture(scope="module")
def known_surface():
    rng = np.random.default_rng(2)
    limits = {"lon": (0, 10), "lat": (50, 54), "depth_m": (20, 300), "temperature_c": (2, 9)}
    places = pd.DataFrame({name: rng.uniform(*ends, 3200) for name, ends in limits.items()})
    places["year"] = rng.choice([2000, 2002], len(places))
    shape = np.sin(places.lon / 2) + (places.lat - 52) / 4 - ((places.depth_m - 150) / 100) ** 2
    presence, log_cpue = expit(1 + shape), 3 + shape + places.temperature_c / 10
    log_cpue += places.year == 2002
    cpue = (rng.random(len(places)) < presence) * rng.lognormal(log_cpue, 0.5)
    design = make_design(places[200:], places[:200], DensityModel())
    return fit_density(design, cpue.to_numpy()[200:]), presence[:200], log_cpue[:200]


def test_the_two_part_model_finds_a_known_surface(known_surface):
    fit, *truths = known_surface
    assert fit.presence.converged and fit.positive.converged
    for found, truth, error in zip(fit.predict(), truths, (0.04, 0.08), strict=True):
        assert np.sqrt(np.mean((found - truth) ** 2)) < error


def test_a_resample_solves_the_penalised_score_equations_of_repeated_hauls(known_surface):
    fit = known_surface[0]
    drawn = np.random.default_rng(3).integers(0, fit.cpue.size, fit.cpue.size)
    presence, log_cpue, converged = fit.resampled(np.bincount(drawn, minlength=drawn.size) * 1.0)
    assert converged
    x, cpue, cells = fit.design.hauls[drawn], fit.cpue[drawn], fit.design.cells
    caught = cpue > 0
    normal = x[caught].T @ x[caught] + np.diag(fit.positive.penalty)
    beta = np.linalg.solve(normal, x[caught].T @ np.log(cpue[caught]))
    np.testing.assert_allclose(log_cpue, cells @ beta, atol=1e-6)
    beta = np.zeros(x.shape[1])
    for _ in range(12):
        mean = expit(x @ beta)
        hessian = (x.T * (mean * (1 - mean))) @ x + np.diag(fit.presence.penalty)
        beta += np.linalg.solve(hessian, x.T @ (caught - mean) - fit.presence.penalty * beta)
    np.testing.assert_allclose(presence, expit(cells @ beta), atol=1e-4)
