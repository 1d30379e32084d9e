import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy.stats import hmean, invgauss
from toy_fits import community, toy_fit

from predsafe.advice.advise import advise
from predsafe.advice.apportionment import apportion
from predsafe.advice.fit_tables import NoAdvice
from predsafe.advice.limits import next_limits
from predsafe.advice.projection import draw_recruits
from predsafe.advice.status import below_minimum
from predsafe.config.advice import AdviceSettings, Apportionment
from predsafe.errors import UserError

FIT = toy_fit()


def advice(fit=FIT, seed=1, **settings):
    return advise(fit, AdviceSettings(projection_paths=20, **settings), seed)


def test_each_scenario_does_what_its_label_says():
    results = advice(toy_fit(recruits=lambda year: 1e8))
    record = results.record
    f = results.tables["projections"].pivot(index="year", columns="scenario", values="f")
    assert list(f.index) == list(range(2021, 2035))
    np.testing.assert_allclose(f[[1, 2]], record["f40"])
    np.testing.assert_allclose(f[3], record["f40"] / 2)
    np.testing.assert_allclose(f[4], 0.2)
    np.testing.assert_allclose(f[5], 0)
    assert f.loc[2021, 6] == pytest.approx(record["f35"])
    assert record["f40"] < f.loc[2034, 6] < record["f35"]  # it has come onto the ramp
    np.testing.assert_allclose(f.loc[:2022, 7], record["f40"])
    assert f.loc[2023, 7] > record["f40"]


def test_limits_do_not_depend_on_the_seed_and_projections_do():
    one, other = advice(seed=1), advice(seed=2)
    assert one.record["years"] == other.record["years"]
    assert not one.tables["projections"].equals(other.tables["projections"])
    assert one.tables["projections"].equals(advice(seed=1).tables["projections"])


def test_recruits_have_the_arithmetic_and_harmonic_means_of_the_past():
    past = np.array([1.0, 2.0, 4.0, 9.0])
    draws = draw_recruits(past, 4, 1000, np.random.default_rng(1))
    np.testing.assert_allclose(draws.mean(axis=1), past.mean(), rtol=0.01)
    np.testing.assert_allclose((1 / draws).mean(axis=1), (1 / past).mean(), rtol=0.01)
    assert abs(np.corrcoef(draws)[0, 1]) < 0.1


def test_a_small_assumed_catch_raises_only_the_second_years_limits():
    usual, spared = advice(), advice(assumed_catch_t={2021: 1000, 2015: 5})
    assert spared.record["years"][0]["ofl_t"] == usual.record["years"][0]["ofl_t"]
    assert spared.record["years"][1]["ofl_t"] > usual.record["years"][1]["ofl_t"]
    author = spared.tables["projections"].query("scenario == 2 and year == 2021")
    assert author.catch_t.item() == pytest.approx(1000)
    assert "2015 is not used" in spared.record["notes"][0]


def test_an_assumed_catch_in_kilograms_gives_no_advice():
    record = advice(assumed_catch_t={2021: 2e7}).record
    assert not record["available"]
    assert "in tonnes" in record["reason"]


def test_the_author_can_lower_the_abc():
    for year in advice(abc_reduction=0.1).record["years"]:
        assert year["abc_t"] == pytest.approx(0.9 * year["max_abc_t"])
    for year in advice(f_abc_fraction=0.5).record["years"]:
        assert year["f_abc"] == pytest.approx(year["max_f_abc"] / 2)


@pytest.mark.parametrize(
    ("now", "later", "answer", "test_year"),
    [(49, 500, True, 2020), (101, 0, False, 2020), (70, 99, True, 2030), (70, 101, False, 2030)],
)
def test_minimum_stock_size(now, later, answer, test_year):
    result = below_minimum(2020, now, later, b35_t=100)
    assert (result["answer"], result["test_year"]) == (answer, test_year)


def test_a_stock_between_the_thresholds_is_judged_on_scenarios_six_and_seven():
    results = advice(toy_fit(fisheries={"nets": (0.45, lambda age: min(1.0, age / 4), 1.0)}))
    ssb_t = results.tables["projections"].set_index(["scenario", "year"]).ssb_t
    status = results.record["status"]
    assert 0.5 < results.record["ssb_t"] / results.record["b35_t"] < 1
    assert status["overfished"]["test_ssb_t"] == ssb_t[6, 2030]
    assert status["approaching"]["ssb_t"] == ssb_t[7, 2022]


def test_overfishing_compares_the_last_complete_catch_with_its_ofl():
    caught_t = FIT.timeseries.set_index("year").catch_t[2019]
    at, under = (
        advice(specified={2019: {"ofl_t": ofl_t}}).record["status"]["overfishing"]
        for ofl_t in (caught_t, caught_t - 1)
    )
    assert (at["answer"], under["answer"]) == (False, True)
    assert at["f_at_ofl"] == pytest.approx(0.2)


def test_under_predation_the_mean_m_is_adopted_and_the_last_years_shown_beside_it():
    record = advice(toy_fit(m2=lambda year, age: 0.4 if year > 2015 else 0.0)).record
    assert record["predation"]
    assert "2001-2020" in record["mortality"]["statement"]
    for shown, m in ((record, 0.4), (record["alternative_mortality"], 0.7)):
        constant = next_limits(toy_fit(m1=lambda sex, age, m=m: m), AdviceSettings())
        assert (shown["f40"], shown["b100_t"]) == pytest.approx(
            (constant["f40"], constant["b100_t"])
        )


def test_annual_f40_follows_each_years_mortality():
    annual = advice(toy_fit(m2=lambda year, age: 0.4 if year > 2015 else 0.0)).tables["annual"]
    f40 = annual.set_index("year").annual_f40
    assert f40[2010] == pytest.approx(next_limits(FIT, AdviceSettings())["f40"])
    eaten = toy_fit(m1=lambda sex, age: 0.7)
    assert f40[2016] == pytest.approx(next_limits(eaten, AdviceSettings())["f40"])


@pytest.mark.parametrize(
    ("summary", "reason"),
    [
        (dict(converged=False, problems=["log_q is on its bound."]), "log_q is on its bound"),
        (dict(objective=None), "no likelihood"),
    ],
)
def test_an_unsound_fit_gives_no_advice_and_says_why(summary, reason):
    results = advice(toy_fit(**summary))
    assert (results.record["available"], results.record["years"]) == (False, [])
    assert reason in results.record["reason"]
    assert results.record.keys() == advice().record.keys()
    assert all(table.empty and "species" in table for table in results.tables.values())
    with pytest.raises(NoAdvice, match=reason):
        next_limits(toy_fit(**summary), AdviceSettings())


def test_each_species_of_a_community_gets_its_own_advice_and_settings():
    ling = toy_fit(species="ling", ages=range(0, 9), sexes=["female", "male"])
    record = advice(community(FIT, ling), species="ling", abc_reduction=0.5).record
    assert record["years"] == advice(ling, abc_reduction=0.5).record["years"]
    assert record["other_species"]["dab"]["years"] == advice().record["years"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (dict(species="cod"), "Choose one of: dab"),
        (dict(summary_age=9), "oldest age"),
        (dict(windows={"recruitment": {"since": 2030}}), "selects none"),
        (dict(windows={"maturity": {"fleet": "sonar"}}), "no age compositions"),
    ],
)
def test_settings_that_do_not_suit_the_fit_are_named(settings, message):
    with pytest.raises(UserError, match=message):
        advice(**settings)


@given(st.floats(0, 1e6), st.lists(st.floats(0.01, 1), min_size=1, max_size=9), st.floats(0, 0.5))
def test_areas_sum_to_the_abc_and_each_is_within_a_tonne_of_its_share(abc_t, weights, deducted):
    shares = {f"area{n}": weight / sum(weights) for n, weight in enumerate(weights)}
    table = apportion(abc_t, Apportionment(shares=shares, deductions={"state": deducted}))
    assert table.abc_t.sum() == round(abc_t)
    exact = [deducted] + [(1 - deducted) * share for share in shares.values()]
    assert np.abs(table.abc_t - round(abc_t) * np.array(exact)).max() <= 1


def test_areas_may_be_numbers_with_seasons_and_percentages_are_refused():
    division = Apportionment(shares={610: {"A": 0.25, "B": 0.5}, 640: 0.25})
    rows = apportion(100, division)[["area", "season", "abc_t"]].to_numpy().tolist()
    assert rows == [["610", "A", 25], ["610", "B", 50], ["640", "", 25]]
    with pytest.raises(ValidationError, match="sum to 0.9"):
        Apportionment(shares={"west": 0.5, "east": 0.4})
    with pytest.raises(ValidationError, match="less than or equal to 1"):
        Apportionment(shares={"west": 60, "east": 40})


@pytest.mark.parametrize("past", [[1.0, 1.2], [1.0, 2.0, 4.0, 9.0], [0.2, 1.0, 30.0]])
def test_each_draw_of_recruits_lies_in_its_own_stratum(past):
    mean, cv_squared = np.mean(past), np.mean(past) / hmean(past) - 1
    (draws,) = draw_recruits(np.array(past), 1, 200, np.random.default_rng(1))
    probabilities = invgauss.cdf(np.sort(draws), cv_squared, scale=mean / cv_squared)
    assert np.floor(200 * probabilities).tolist() == list(range(200))


def test_one_failed_year_class_is_flagged_and_the_sample_cv_avoids_its_effect():
    fit = toy_fit(recruits=lambda year: 1e4 if year == 2005 else 1e8)
    standard, sample = advice(fit), advice(fit, recruitment_cv="sample")
    assert "harmonic mean" in standard.record["notes"][0]
    assert sample.record["notes"] == []
    assert sample.record["recruits_cv"] == pytest.approx(19**0.5 / 18, rel=1e-3)
    assert sample.record["years"] == standard.record["years"]
    risk = [one.tables["projections"].p_below_b20.max() for one in (standard, sample)]
    assert risk[0] > 0.5 and risk[1] == 0
