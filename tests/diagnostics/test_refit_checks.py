"""The checks that refit, on data simulated from a small stock whose truth is known."""

from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd
import pytest
from toy_fits import YEARS, toy_fit

from predsafe.assessment import build_model, fit, fitted, refit
from predsafe.config.diagnostics import DiagnosticsSettings
from predsafe.config.model import ModelSettings
from predsafe.diagnostics import refits
from predsafe.diagnostics.checks import run_check
from predsafe.diagnostics.layouts import COLUMNS
from predsafe.diagnostics.profiles import profile_interval
from predsafe.diagnostics.refits import Subject
from predsafe.errors import UserError
from predsafe.tables.stock import Stock

TRUTH = toy_fit(fisheries={"nets": (0.4, lambda age: 1 / (1 + np.exp(3 - age)), 1.0)})
SURVEYS = ("sonar", "seine")
FISH_AGED, CLAIMED = 100, 400


def simulated_stock():
    rng, cells = np.random.default_rng(5), TRUTH.at_age
    series = TRUTH.timeseries
    z = cells.f + cells.m1
    sampled = {"nets": cells.numbers * cells.f / z * (1 - np.exp(-z)), "sonar": cells.numbers}
    ages = [
        year.assign(
            fleet=fleet,
            kind="age",
            bin=year.age,
            proportion=rng.multinomial(FISH_AGED, year.n / year.n.sum()) / FISH_AGED,
            sample_size=CLAIMED,
        )
        for fleet, numbers in sampled.items()
        for _, year in cells.assign(n=numbers).groupby("year")
    ]
    return Stock.of(
        species=pd.DataFrame(
            [dict(species="dab", first_year=YEARS[0], last_year=YEARS[-1], first_age=1, plus_age=6)]
        ).assign(spawning_time=0.25),
        fleets=pd.DataFrame(
            dict(fleet=["nets", *SURVEYS], species="dab", kind=["fishery", "survey", "survey"])
        ).assign(timing=0.0),
        catch=series.assign(fleet="nets", log_sd=0.02),
        index=[
            series.assign(
                fleet=fleet, log_sd=0.1, value=series.total_biomass_t * rng.lognormal(0, 0.1, 20)
            )
            for fleet in SURVEYS
        ],
        compositions=ages,
        weights=cells.assign(use="population"),
        biology=cells.assign(natural_mortality=cells.m1),
    )


@pytest.fixture(scope="module")
def subject():
    settings = ModelSettings(
        species={"dab": {"initial": {"recruits": "mean", "deviation_sd": 1}}},
        fleets={
            "sonar": {"selectivity": {"form": "flat"}},
            "seine": {"selectivity": {"form": "flat"}},
            "nets": {"selectivity": {"rise": {"log_slope": {"value": 0, "estimate": False}}}},
        },
    )
    model = build_model(simulated_stock(), settings)
    base = fit(model)
    assert base.converged, base.problems
    return Subject("toy", model, base, "dab", seed=1)


def check(name, subject, **settings):
    return run_check(name, subject, DiagnosticsSettings(**settings))


def with_index_times(subject, fleet, factor):
    """The subject refitted, one survey's index having been multiplied by `factor(year)`."""
    table = fitted(subject.model, subject.base.values)
    own = table.component == f"{fleet}_index"
    table.loc[own, "observed"] *= table.year[own].astype(float).map(factor)
    model = subject.model.with_observations(table)
    return replace(subject, model=model, base=refit(model, subject.base, hessian=True))


def test_peel_zero_is_the_base_fit_and_rho_is_the_mean_of_the_later_peels(subject):
    results = check("retrospective", subject, peels=3)
    ssb_t = results.tables["retrospective"].set_index(["peel", "year"]).ssb_t
    np.testing.assert_allclose(ssb_t[0], subject.series.ssb_t, rtol=1e-9)
    rho = sum(ssb_t[p, 2020 - p] / ssb_t[0, 2020 - p] - 1 for p in (1, 2, 3)) / 3
    assert results.record["mohn_rho"]["ssb"] == pytest.approx(rho)
    assert ssb_t[3].index.max() == 2017


def test_a_hindcast_does_not_see_what_it_predicts(subject):
    spoiled = with_index_times(subject, "sonar", lambda year: 3 if year == 2020 else 1)
    one, other = (check("retrospective", s, peels=1).tables["hindcast"] for s in (subject, spoiled))
    assert (other.observed / one.observed).tolist() == pytest.approx([1, 3])
    np.testing.assert_allclose(other.predicted, one.predicted, rtol=1e-4)
    truth_t = TRUTH.timeseries.total_biomass_t.iloc[-1]
    np.testing.assert_allclose(one.predicted, truth_t, rtol=0.3)


def test_reweighting_finds_the_number_of_fish_that_were_really_aged(subject):
    for method in check("reweighting", subject).record["methods"].values():
        assert method["settled"]
        # The fit absorbs some of the noise, so the weights come out rather high.
        for multiplier in method["multipliers"].values():
            assert 0.7 < multiplier * CLAIMED / FISH_AGED < 2


def test_a_profile_agrees_with_the_standard_error_and_its_components_add_up(subject):
    results = check("profiles", subject)
    found = results.record["profiles"]["mean_log_recruits"]
    wald = found["estimate"] + np.array([-1.96, 1.96]) * found["se"]
    assert [found["lower"], found["upper"]] == pytest.approx(wald, abs=0.1 * found["se"])
    assert not found["better_optimum"]
    nll = results.tables["profiles"].pivot(index="value", columns="component", values="nll")
    assert len(nll) == 15
    np.testing.assert_allclose(nll.drop(columns="total").sum(axis=1), nll.total)


def test_a_parameter_that_the_fit_holds_fixed_can_be_profiled(subject):
    slope = {"parameter": "nets_rise_log_slope", "values": [0.5, -0.5, 0]}
    results = check("profiles", subject, profiles={"slope": slope})
    rise = results.tables["profiles_fits"].objective - subject.base.objective
    assert rise[1] == pytest.approx(0, abs=1e-8) and min(rise[0], rise[2]) > 10
    with pytest.raises(UserError, match="Give `values`"):
        check("profiles", subject, profiles={"slope": {**slope, "values": None}})


def test_the_interval_of_a_parabola_is_exact_and_open_where_the_grid_ends():
    values = np.array([-5.0, -1, 0, 1, 3])
    lower, upper = profile_interval(values, 7 + values**2 / (2 * 2**2))
    assert (lower, upper) == (pytest.approx(-2 * 1.959964), None)


def test_jitter_returns_to_the_optimum_and_exposes_a_fit_that_missed_it(subject):
    assert check("jitter", subject, jitter={"starts": 5}).record["same"] == 5
    held = refit(subject.model.fix("sonar_log_q", 0.5), subject.base)
    missed = replace(subject, base=replace(held, problems=["It stopped short."]))
    record = check("jitter", missed, jitter={"starts": 2}).record
    assert record["better"] == 2
    assert record["best_improvement"] == pytest.approx(held.objective - subject.base.objective)
    assert "not the best optimum" in record["warnings"][0]


def test_the_self_test_recovers_the_fit_and_more_replicates_leave_the_first_alone(subject):
    few, many = (check("self_test", subject, self_test={"replicates": n}) for n in (3, 40))
    assert few.tables["self_test_fits"].equals(many.tables["self_test_fits"].head(3))
    errors = many.tables["self_test"].query("quantity == 'ssb'")
    assert errors["median"].abs().max() < 0.03
    assert (errors.lower_95 < 0).all() and (errors.upper_95 > 0).all()


def test_leaving_out_a_drifting_survey_removes_its_effect(subject):
    drifting = with_index_times(subject, "seine", lambda year: 1.08 ** (year - 2010))
    clean, biased = (check("leave_out", one) for one in (subject, drifting))
    assert list(biased.record["ssb_relative"]) == list(SURVEYS)
    assert biased.record["ssb_relative"]["seine"] < -0.1
    one, other = (r.tables["leave_out"].query("left_out == 'seine'") for r in (clean, biased))
    np.testing.assert_allclose(one.ssb_t, other.ssb_t, rtol=1e-4)


QUICK = dict(peels=2, jitter={"starts": 3}, self_test={"replicates": 3})
REFITTING = [name for name in COLUMNS if name != "residuals"]


@pytest.mark.parametrize("every", [1, 2])
@pytest.mark.parametrize("name", REFITTING)
def test_failed_refits_are_counted_and_keep_their_rows(subject, monkeypatch, name, every):
    calls = count(1)

    def failing(*args, **options):
        result = refit(*args, **options)
        return result if next(calls) % every else replace(result, problems=["It is on a bound."])

    monkeypatch.setattr(refits, "refit", failing)
    results = check(name, subject, **QUICK)
    made, rows = next(calls) - 1, results.tables[f"{name}_fits"]
    assert (results.record["refits"], results.record["failed"]) == (made, made // every)
    assert rows.problem[~rows.converged].tolist() == ["It is on a bound."] * (made // every)
    assert len(rows) == made > 1


@pytest.mark.parametrize("name", sorted({*REFITTING} - {"jitter"}))
def test_an_unconverged_fit_is_not_checked(subject, name):
    broken = replace(subject, base=replace(subject.base, problems=["log_q is on its bound."]))
    results = check(name, broken)
    assert not results.record["available"] and "log_q is on" in results.record["reason"]
    assert [len(table) for table in results.tables.values()] == [0] * len(COLUMNS[name])


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("retrospective", dict(peels=18), "17 or fewer"),
        ("profiles", dict(profiles={"q": {"parameter": "sonar_q"}}), "profiles.q.*sonar_log_q"),
        ("profiles", dict(profiles={"f": {"parameter": "log_f"}}), "`index`"),
        ("leave_out", dict(leave_out=["nets"]), "Choose among: sonar, seine"),
    ],
)
def test_settings_that_do_not_suit_the_model_are_named(subject, name, settings, message):
    with pytest.raises(UserError, match=message):
        check(name, subject, **settings)
