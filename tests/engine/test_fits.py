"""Fits to a simulated stock: its truth is recovered, and refits equal models built anew."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pond import PREDATION, fitted_pond, pond_model, pond_stock, truth

from predsafe.assessment import (
    fit,
    fitted,
    jittered,
    load_fit,
    refit,
    result_tables,
    save_fit,
    start_from,
    summary,
    timeseries,
)
from predsafe.errors import UserError


def estimates(model, result):
    return result_tables(model, result)["parameters"].set_index("parameter")


def test_fit_recovers_the_truth_within_its_standard_errors():
    model, base = fitted_pond()
    series = result_tables(model, base)["timeseries"]
    assert base.converged and base.max_gradient < 1e-6
    assert (abs(series["ssb_t"] - truth().ssb_t) < 3 * series["ssb_se_t"]).all()
    assert sum(base.components.values()) == pytest.approx(base.objective)


def test_standard_error_matches_the_profile():
    model, base = fitted_pond()
    value, se = estimates(model, base).loc["survey_log_q", ["value", "se"]]
    rises = [refit(model.fix("survey_log_q", value + d * se), base).objective for d in (-0.3, 0.3)]
    assert np.mean(rises) - base.objective == pytest.approx(0.3**2 / 2, rel=0.01)


def test_jittered_fit_returns_and_nothing_is_compiled_again():
    model, base = fitted_pond()
    rng, programs = np.random.default_rng(0), model.structure.program.evaluate._cache_size()
    again = refit(model, base, jittered(model, base, rng, 0.3))
    assert again.objective == pytest.approx(base.objective, abs=1e-7)
    for other in (model.peel(2), model.without("survey"), model.simulate(base.values, rng)):
        assert refit(other, base).converged
    assert model.structure.program.evaluate._cache_size() == programs


def test_a_peel_is_the_model_cut_short():
    overlay = {
        "species": {"perch": {"recruitment": {"sum_to_zero": True, "penalised_years": [8, 2]}}},
        "fleets": {"fishery": {"selectivity": {"rise": {"age": {"walk": {"sd": 0.1}}}}}},
    }
    model, short = pond_model(**overlay), pond_model(last_year=2016, **overlay)
    peeled, expected = refit(model.peel(4), fit(model), hessian=True), fit(short)
    assert peeled.converged and len(peeled.free) == len(expected.free)
    assert peeled.components == pytest.approx(expected.components, abs=1e-6)
    pd.testing.assert_frame_equal(
        result_tables(model.peel(4), peeled)["timeseries"],
        result_tables(short, expected)["timeseries"],
        rtol=1e-5,
    )


def test_reweighting_is_a_change_of_sample_size():
    model, base = fitted_pond()
    table = fitted(model, base.values)
    table.loc[table["component"] == "survey_ages", "sample_size"] *= 0.1
    direct = refit(model.reweight({"survey_ages": 0.1}), base)
    assert direct.objective == pytest.approx(refit(model.with_observations(table), base).objective)
    assert direct.components["survey_ages"] < base.components["survey_ages"] - 50


def test_rows_missing_from_a_table_of_observations_are_left_out():
    model, base = fitted_pond()
    table = fitted(model, base.values).query("kind == 'catch' or year != 2005")
    assert model.with_observations(table).fingerprint() == model.withhold(2005).fingerprint()
    assert set(fitted(model.withhold(2005), base.values, dropped=True)["year"]) == {2005}
    assert model.withhold(2005).fingerprint() != model.fingerprint()


def test_simulated_observations_have_the_stated_mean_and_spread():
    model, base = fitted_pond()
    rng, expected = np.random.default_rng(1), fitted(model, base.values)
    drawn = [fitted(model.simulate(base.values, rng), base.values)["observed"] for _ in range(40)]
    ratio = (np.array(drawn) / expected["expected"].to_numpy())[:, expected["kind"] == "index"]
    assert (ratio.mean(), ratio.std()) == pytest.approx((1, 0.1), abs=0.007)


def test_random_recruitment_and_predation_give_their_sds():
    random = {"random": True, "estimate_sd": True}
    model = pond_model(
        walk_sd=0.15,
        species={"perch": {"recruitment": {"sd": 1.2, **random}}},
        predation={"dorn_barnes": {**PREDATION, "walk": {"sd": 0.4, **random}}},
    )
    result, true = fit(model), truth(0.15)
    found = estimates(model, result)
    assert result.converged
    for name, value in {
        "recruitment_log_sd": np.log(true.deviations.std()),
        "predation_walk_log_sd": np.log(np.diff(true.walk).std()),
        "predation_log_q": np.log(3),
    }.items():
        assert found.loc[name, "value"] == pytest.approx(value, abs=2 * found.loc[name, "se"])
    assert np.corrcoef(found.loc["predation_dev", "value"], true.walk)[0, 1] > 0.95


def test_index_by_predator_has_a_scalar_each_and_the_bootstraps_sd():
    index = {"log_sd": "bootstrap", "added_sd": 0.1, "by_predator": True}
    model = pond_model(walk_sd=0.15, predation={"dorn_barnes": {**PREDATION, "index": index}})
    result = fit(model)
    log_q = estimates(model, result).loc["predation_log_q"].set_index("index")["value"]
    assert np.exp(log_q["otter"] - log_q["pike"]) == pytest.approx(3, rel=0.03)
    sd = fitted(model, result.values).query("kind == 'predation_index'")["sd"]
    np.testing.assert_allclose(sd, np.sqrt(np.log(1.04) + 0.01))


def test_unconverged_fits_name_the_parameter_and_have_no_standard_errors():
    stock = pond_stock()
    blind = pond_model(stock.with_tables(compositions=stock.compositions.iloc[:0]))
    assert "do not determine" in fit(blind).problems[0]
    bounded = {"selectivity": {"rise": {"age": {"bounds": [1, 2.5]}}}}
    model = pond_model(fleets={"fishery": bounded})
    result = fit(model)
    assert result.problems[0].startswith("fishery_rise_age is on its bound")
    assert not summary(model, result)["converged"]
    assert result_tables(model, result)["timeseries"]["ssb_se_t"].isna().all()


def test_a_start_that_is_not_a_number_is_a_problem_and_no_crash():
    model, base = fitted_pond()
    assert "not a number" in refit(model.fix("mean_log_recruits", 1e4), base).problems[0]


def test_stored_fit_comes_back_whole(tmp_path):
    model, base = fitted_pond()
    save_fit(model, base, tmp_path)
    loaded = load_fit(model, tmp_path)
    for name in ("values", "gradient", "hessian", "covariance"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(base, name))
    assert (loaded.objective, loaded.components) == (base.objective, base.components)
    start = start_from(model, result_tables(model, base)["parameters"])
    pd.testing.assert_frame_equal(timeseries(model, start), timeseries(model, base.values))
    with pytest.raises(UserError, match="other data"):
        load_fit(replace(model, blocks=model.withhold(2000).blocks), tmp_path)
