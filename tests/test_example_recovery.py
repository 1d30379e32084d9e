"""The example's estimates against the population that its data were drawn from.

A mean of n independent errors must lie within three standard errors of 0. The SD of 15
standardised errors lies between 0.5 and 1.55 with a chance of 99.5% (chi-squared, 14 degrees).
"""

import numpy as np
import pandas as pd
import pytest
from simulated import example_case

PREDATORS = ["snapjaw", "gulper", "lurker"]


@pytest.fixture(scope="module")
def beside_truth(example_run):
    """A result table joined to a true one, whose shared columns end in `_true`."""

    def join(result, truth, keys=("year",)):
        result = pd.read_csv(example_run / f"{result}.csv")
        truth = pd.read_csv(example_run / f"raw_data/example/truth/{truth}.csv")
        return result.merge(truth, on=list(keys), suffixes=("", "_true"))

    return join


def assert_standard_normal(errors):
    assert len(errors) == 15
    assert abs(errors.mean()) < 3 / np.sqrt(len(errors))
    assert 0.5 < errors.std() < 1.55


def assert_unbiased(errors):
    assert abs(errors.mean()) < 3 * errors.sem()


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def test_the_surveys_biomass_errs_by_its_standard_error(beside_truth):
    rows = beside_truth("processed/example/survey/biomass", "timeseries")
    assert_standard_normal((rows.biomass_t - rows.trawl_biomass_t) / rows.se_t)


def test_the_surveys_ages_are_worth_their_sample_size(beside_truth, example_run):
    """Each survey's ratio is about chi-squared over 3 or more degrees, with an SD under 0.82."""
    rows = beside_truth("processed/example/survey/numbers_at_age", "at_age", ["year", "age"])
    true = rows.trawl_numbers / rows.groupby("year").trawl_numbers.transform("sum")
    sizes = pd.read_csv(example_run / "processed/example/survey/sample_sizes.csv")
    size = sizes.query("kind == 'age'").set_index("year").sample_size
    squared = ((rows.proportion - true) ** 2).groupby(rows.year).sum()
    expected = (true * (1 - true)).groupby(rows.year).sum() / size
    assert (squared / expected).mean() == pytest.approx(1, abs=3 * 0.82 / np.sqrt(len(size)))
    assert_unbiased((rows.weight_kg / rows.weight_kg_true - 1).groupby(rows.year).mean())


def test_the_total_index_errs_by_its_bootstrap_cv(beside_truth):
    rows = beside_truth("processed/example/predation_index_cv", "timeseries")
    rows = rows.query("predator == 'all'")
    assert_standard_normal(np.log(rows.tonnes / rows.eaten_t) / rows.cv)
    # 95% intervals miss four or more of 15 with a chance of 0.5%.
    assert (~rows.eaten_t.between(rows.lower_t, rows.upper_t)).sum() < 4


@pytest.mark.parametrize("predator", PREDATORS)
def test_each_predators_index_and_its_factors(beside_truth, predator):
    keys = ["year", "predator"]
    rows = beside_truth("processed/example/predation_index_cv", "predation_components", keys)
    rows = rows[rows.predator == predator]
    assert_standard_normal(np.log(rows.tonnes / rows.tonnes_true) / rows.cv)

    rows = beside_truth("processed/example/predation_components", "predation_components", keys)
    rows = rows[rows.predator == predator]
    assert_unbiased(rows.diet_proportion / rows.diet_proportion_true - 1)
    # One surface serves all years, so their mean has a single error. Some 300 catches with a CV
    # near 1 give the outer quarter's density to 6%, and so the share inside to 1.5%.
    share = rows.relative_density / rows.relative_density_true
    assert share.mean() == pytest.approx(1, abs=3 * 0.015)
    # The true ration is a mean over the area, but stomachs come from the depths that a predator
    # prefers, which are up to 0.5 degrees warmer or colder; a ration rises by about 10% a degree.
    assert np.allclose(rows.ration, rows.ration_true, rtol=0.05)


def test_the_index_finds_the_ages_eaten(example_run):
    index = pd.read_csv(example_run / "processed/example/predation_index.csv")
    truth = pd.read_csv(example_run / "raw_data/example/truth/predation.csv")
    truth["age_class"] = truth.age.clip(upper=example_case().predation_index.prey.plus_class)
    estimated, true = (
        table.pivot_table(column, "year", "age_class", "sum").pipe(
            lambda t: t.div(t.sum(axis=1), axis=0)
        )
        for table, column in ((index, "tonnes"), (truth, "tonnes_eaten"))
    )
    for age in true:
        assert_unbiased((estimated[age] - true[age]).dropna())


@pytest.mark.parametrize("variant", ["dorn_barnes", "hollowed"])
def test_a_fit_with_predation_holds_the_truth_within_its_errors(beside_truth, variant):
    """The largest of 30 standard normal errors is under 3.5 with a chance of 98.6%."""
    rows = beside_truth(f"models/example/{variant}/timeseries", "timeseries")
    assert np.abs(np.log(rows.ssb_t / rows.ssb_t_true) * rows.ssb_t / rows.ssb_se_t).max() < 3.5
    assert np.abs(np.log(rows.recruits / rows.recruits_true) / rows.recruits_log_se).max() < 3.5
    # Wide errors would pass that too. The prior on the trawl's q alone gives the scale to 15%.
    assert (rows.ssb_se_t / rows.ssb_t).max() < 0.15


@pytest.mark.parametrize("variant", ["dorn_barnes", "hollowed"])
def test_predation_corrects_what_constant_mortality_gets_wrong(beside_truth, variant):
    def errors(name):
        series = beside_truth(f"models/example/{name}/timeseries", "timeseries")
        young = beside_truth(f"models/example/{name}/at_age", "at_age", ["year", "age"])
        young = young.query("age == 1")
        return np.array(
            [
                rms(np.log(series.recruits / series.recruits_true)),
                rms(young.m1 + young.m2 - young.m1_true - young.m2_true),
            ]
        )

    assert (errors(variant) < errors("constant") / 2).all()
