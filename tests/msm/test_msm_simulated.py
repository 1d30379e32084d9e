"""MSM on a simulated quarterly community whose truth is known."""

import cove
import numpy as np
import pytest
from cove import SPECIES, SURVEYS, YEARS, cove_model, cove_stock, true_values, truth
from numpy.testing import assert_allclose

from predsafe.assessment import fit, fitted, projector, refit, result_tables, state_tables


@pytest.fixture(scope="module")
def model():
    return cove_model(cove_stock(sd=0.2))


@pytest.fixture(scope="module")
def estimate(model):
    return fit(model)


def own_tables(model, values):
    return model.structure.additions["msm"].tables(model.report(values)["terms"][0])


def test_population_and_suitabilities_match_plain_loops(model):
    true, values = truth(), true_values(model)
    report = model.report(values)
    assert true.m2.sum(axis=(1, 2)).max() > 0.3
    assert report["residual"] < 1e-9
    assert_allclose(report["n"], true.n.reshape(-1, 26), rtol=1e-8)
    assert_allclose(report["m2"][0], true.m2.reshape(-1, 3, 26), atol=1e-9)
    rows = own_tables(model, values)["suitability"]
    assert len(rows) == np.count_nonzero(cove.suitability())
    assert_allclose(rows["suitability"], cove.true_suitability(rows), rtol=1e-8)


def test_quarters_add_up_to_the_yearly_tables(model):
    true, values = truth(), true_values(model)
    tables, rows = state_tables(model, values), fitted(model, values)
    at_age = tables["at_age"].set_index(["species", "year", "age"]).sort_index().loc["smelt", 1990]
    y = 1990 - YEARS[0]
    assert_allclose(at_age["numbers"], 1000 * np.r_[true.n[y, 2, 0, 0], true.n[y, 0, 0, 1:]])
    assert_allclose(at_age["m1"], np.r_[0.5, np.ones(12)] * cove.M1)
    assert_allclose(at_age["f"], np.r_[0.5, np.ones(12)] * true.f[y, 0])
    assert_allclose(at_age["m2"], true.m2[y, :, :, 0].sum(axis=(0, 1)), atol=1e-9)
    eaten = np.einsum("yqpka,yqka,qka->ky", true.m2, true.mean, cove.WEIGHT_KG)
    assert_allclose(tables["timeseries"]["eaten_t"], eaten.ravel())
    caught = rows[(rows["kind"] == "catch_at_age") & (rows["species"] == "bass")]
    assert_allclose(caught["expected"], 1000 * true.caught[:, :, 1].sum(axis=1).ravel())


def test_deaths_by_all_causes_add_up(model):
    tables = state_tables(model, true_values(model))
    at_age = tables["at_age"].set_index(["species", "year", "age"]).sort_index()
    eaten = tables["predation"].groupby(["species", "year", "age"])["numbers_eaten"].sum()
    true, y = truth(), 10
    other = 1000 * (true.caught + cove.M1 / 4 * true.mean)[y, :, 0, :11].sum(axis=0)
    start, end = (at_age.loc["smelt", YEARS[y + k]]["numbers"].to_numpy() for k in (0, 1))
    assert_allclose(start[:11] - end[1:12], other + eaten["smelt", YEARS[y]].iloc[:11])


def test_prey_and_other_food_make_up_the_rations(model):
    values = true_values(model)
    food = own_tables(model, values)["food"]
    of_prey = (food["consumption_t"] * (1 - food["other_food_share"])).groupby(
        [food["predator"], food["year"]]
    )
    eaten = state_tables(model, values)["predation"].groupby(["predator", "year"])["tonnes_eaten"]
    assert_allclose(of_prey.sum(), eaten.sum())
    seals = food[food["predator"] == "seal"].groupby("year")["consumption_t"].sum()
    assert_allclose(seals, cove.SEALS * 4 * 400)


def test_no_rations_is_the_single_species_model(model):
    stock = cove_stock(sd=0.2)
    fasting = cove_model(stock.with_tables(rations=stock.rations.assign(ration_kg=0.0)))
    alone = cove_model(stock, predation={"msm": None})
    ours, theirs = (one.report(true_values(model)) for one in (fasting, alone))
    assert_allclose(ours["n"], theirs["n"], rtol=1e-13)
    assert_allclose(*(np.concatenate([*r["row_nll"].values()]) for r in (ours, theirs)), atol=1e-10)


def test_gradient_matches_differences(model):
    rng = np.random.default_rng(1)

    def evaluate(values):
        return np.asarray(model.structure.program.evaluate(values, model.data)[0])

    values = true_values(model)
    for _ in range(5):
        step = np.zeros_like(values)
        step[model.free] = 1e-5 * rng.standard_normal(len(model.free))
        change = (evaluate(values + step)[0] - evaluate(values - step)[0]) / 2
        assert evaluate(values)[1:] @ step == pytest.approx(change, rel=1e-6)


def test_parameters_are_the_papers_124_and_its_catchabilities(model, estimate):
    """The paper does not count q, which its equation 10 gives. Estimating q gives the same."""
    names = model.engine.layout.name[model.free]
    assert sum(not name.endswith("_log_q") for name in names) == 124 == len(names) - len(SURVEYS)
    rows = fitted(model, estimate.values).query("kind == 'index'")
    residuals = np.log(rows["observed"] / rows["expected"]).groupby(rows["fleet"]).mean()
    assert_allclose(residuals, np.zeros(3), atol=1e-7)


def test_fit_recovers_the_truth(model, estimate):
    assert estimate.converged, estimate.problems
    errors = (estimate.values - true_values(model))[model.free] / np.sqrt(
        np.diag(estimate.covariance)
    )
    assert np.abs(errors).max() < 3.5
    assert np.mean(np.abs(errors) < 1.96) > 0.88
    rows = result_tables(model, estimate)["terms/msm_suitability"]
    assert np.median(np.abs(rows["suitability"] / cove.true_suitability(rows) - 1)) < 0.1
    m2 = model.report(estimate.values)["m2"][0].sum(axis=1).reshape(len(YEARS), 4, 2, 13)
    assert_allclose(m2[:, :, 0, 1].sum(axis=1), truth().m2[..., 0, 1].sum(axis=(1, 2)), rtol=0.2)


def test_a_peel_forgets_the_diets_of_its_years(model, estimate):
    """With only 1985 left, the predicted diet of 1985 is the observed one, whatever the stock."""
    peeled, seal = model.peel(YEARS[-1] - 1986), truth().diet[1985 - YEARS[0], :, 2, 1]
    shares = [
        own_tables(one, estimate.values)["food"].query("predator == 'seal' and year == 1985")
        for one in (peeled, model)
    ]
    assert_allclose(shares[0]["other_food_share"], 1 - seal.sum(axis=(1, 2)), rtol=1e-8)
    assert not np.allclose(shares[1]["other_food_share"], 1 - seal.sum(axis=(1, 2)), rtol=1e-4)
    assert refit(model.peel(2), estimate).converged


def test_projection_repeats_a_fitted_year(model):
    true, y = truth(), len(YEARS) - 1
    advance = projector(model, true_values(model), [YEARS[y]])
    start = true.n[y, 0].reshape(1, -1), true.n[y, 2, :, 0][None], true.f[y].reshape(1, -1)
    year = advance(1000 * start[0], 1000 * start[1], start[2])
    assert_allclose(year.survivors[0], 1000 * true.survivors.ravel(), rtol=1e-8)
    assert_allclose(year.m2[0], true.m2[y].sum(axis=0).reshape(3, -1), atol=1e-9)


def test_too_little_prey_for_the_rations_is_not_a_solution(model):
    values = true_values(model)
    values[model.position(f"{SPECIES[0]}_mean_log_recruits")] = 5.0
    assert not model.report(values)["residual"] < 1e-6
