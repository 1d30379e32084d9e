"""The bootstrap and the posterior of a simulated stock, whose data make it nearly normal."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pond import PREDATION, fitted_pond, pond_model, truth

from predsafe.advice.fit_tables import FitTables
from predsafe.advice.limits import next_limits
from predsafe.assessment import fit, result_tables, summary
from predsafe.config.advice import AdviceSettings
from predsafe.config.uncertainty import Mcmc
from predsafe.errors import UserError
from predsafe.uncertainty import bootstrap, posterior
from predsafe.uncertainty.chains import draw_chains
from predsafe.uncertainty.cvs import compare_cvs
from predsafe.uncertainty.outcomes import refusal
from predsafe.uncertainty.risk import posterior_advice, risk_table

MCMC = Mcmc(chains=2, warmup=200, draws=2000, advice_draws=20)
WALK_SD = 0.15


@pytest.fixture(scope="module")
def pond():
    """Its predation walks, as a random effect, and its catchability has bounds."""
    model = pond_model(
        walk_sd=WALK_SD,
        predation={"dorn_barnes": PREDATION | {"walk": {"sd": WALK_SD, "random": True}}},
        fleets={"survey": {"catchability": {"log_q": {"value": -0.2, "bounds": [-2, 1]}}}},
    )
    found = fit(model)
    return model, found, result_tables(model, found)


@pytest.fixture(scope="module")
def draws(pond):
    return draw_chains(*pond[:2], MCMC, 1, [1, 2])


@pytest.fixture(scope="module")
def results(pond, draws):
    return posterior.summarise(*pond[:2], draws, MCMC, AdviceSettings(), 1)


def test_the_posterior_passes_and_agrees_with_the_laplace_standard_errors(pond, results):
    record, rows = results.record, results.tables["posterior_parameters"]
    assert record["converged"], record["problems"]
    assert (rows.parameter == "predation_dev").sum() == 29
    assert (rows.sd / rows.se).between(0.88, 1.15).all()
    assert ((rows["mean"] - rows.estimate).abs() < 0.5 * rows.se).all()
    cvs = compare_cvs(pond[2]["timeseries"], {"mcmc": results.tables["posterior"]})
    wide = cvs.pivot(index=["quantity", "year"], columns="method", values="cv")
    assert len(wide) == 90 and (wide.mcmc / wide.asymptotic).between(0.88, 1.15).all()


def test_credible_intervals_hold_the_true_predation_and_spawning_biomass(results):
    true = truth(WALK_SD)
    m2 = results.tables["posterior_m2"].query("age == 1")
    assert pd.Series(0.6 * np.exp(true.walk), m2.index).between(m2.lower, m2.upper).mean() > 0.8
    ssb = results.tables["posterior"].query("quantity == 'ssb_t'")
    assert pd.Series(true.ssb_t, ssb.index).between(ssb.lower, ssb.upper).mean() > 0.8


def test_the_posterior_of_the_abc_holds_the_fits_own(pond, results):
    model, found, tables = pond
    abc_t = next_limits(FitTables.of(summary(model, found), tables), AdviceSettings())["max_abc_t"]
    limits = results.record["limits"]["max_abc_t"]
    assert limits["lower"] < abc_t < limits["upper"]
    assert list(results.tables["risk"].year) == [2021, 2022, 2023, 2024, 2025]


def test_one_divergence_keeps_the_chains_out_of_the_advice(pond, draws):
    spoilt = draws.assign(divergent=(draws.index == len(draws) - 1) * 1.0)
    results = posterior.summarise(*pond[:2], spoilt, MCMC, AdviceSettings(), 1)
    record = results.record
    assert not record["converged"] and "1 in chain 2" in record["warnings"][0]
    assert record["limits"] is None and record["risk"] is None and results.tables["risk"].empty


def test_a_pattern_may_name_some_years_and_one_that_names_nothing_is_reported(caplog):
    patterns = ["log_f[199*]", "recruit_dev[2020]", "log_f[188*]"]
    with pytest.raises(UserError, match="names 60 of"):
        draw_chains(*fitted_pond(), Mcmc(jumping=["log_f", "recruit_dev[*]"]), 1, [1])
    with pytest.raises(UserError, match="names 51 of"):
        jumping = [*patterns, "log_f[20*]", "recruit_dev[200?]", "recruit_dev[201?]"]
        draw_chains(*fitted_pond(), Mcmc(jumping=jumping, stretch={"log_g": 2}), 1, [1])
    assert [message.split("'")[1] for message in caplog.messages] == ["log_f[188*]", "log_g"]


def test_risk_by_hand():
    ssb_t = np.array([[19, 21, 30, 30], [25, 19, 30, 30], [25, 25, 30, 21]])
    table = risk_table(ssb_t, b100_t=np.array([100, 100, 100, 110]))
    assert list(table.p_below_b20) == [0.25, 0.25, 0.25]
    assert list(table.p_ever_below_b20) == [0.25, 0.5, 0.75]


def test_heavy_catches_raise_the_risk_and_impossible_ones_give_no_figure():
    model, found = fitted_pond()

    def advice(share):
        catch_t = dict.fromkeys([2021, 2022], share * truth().ssb_t[-1])
        settings = AdviceSettings(assumed_catch_t=catch_t)
        return posterior_advice(model, found.values[None], settings, 3, 1)[0]

    assert advice(0)["risk"]["p_below_b20"] == 0
    assert advice(2)["risk"]["p_below_b20"] == 1
    assert "risk" not in advice(1e3) and "1 of 1 draws" in advice(1e3)["warnings"][0]


@pytest.fixture(scope="module")
def refits():
    return bootstrap.replicates(*fitted_pond(), 1, range(1, 101))


def test_bootstrap_cvs_are_near_the_asymptotic_ones(refits):
    model, found = fitted_pond()
    results = bootstrap.summarise(model, found, refits)
    series = result_tables(model, found)["timeseries"]
    cvs = compare_cvs(series, {"bootstrap": results.tables["bootstrap"]})
    wide = cvs.pivot(index=["quantity", "year"], columns="method", values="cv")
    assert results.record["failed"] == 0
    assert (wide.bootstrap / wide.asymptotic).between(0.65, 1.25).all()


def test_a_replicate_is_the_same_in_any_batch(refits):
    alone = bootstrap.replicates(*fitted_pond(), 1, [37])
    assert np.array_equal(alone.series[0], refits.series[36])


def test_failed_refits_are_counted_and_left_out(refits):
    marked = refits.assign(converged=refits.replicate > 10)
    results = bootstrap.summarise(*fitted_pond(), marked)
    good = bootstrap.summarise(*fitted_pond(), refits[10:])
    assert results.record["failed"] == 10 and len(results.tables["bootstrap_fits"]) == 100
    assert results.tables["bootstrap"].equals(good.tables["bootstrap"])
    assert not bootstrap.summarise(*fitted_pond(), marked[:11]).record["available"]


def test_a_fit_that_did_not_converge_is_refused():
    found = fitted_pond()[1]
    assert refusal(found, "pond") is None
    assert "On a bound." in refusal(replace(found, problems=["On a bound."]), "pond")
