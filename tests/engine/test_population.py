"""The engine's population and likelihoods, against plain loops and SciPy's densities."""

import numpy as np
import pandas as pd
import pytest
from pond import (
    AGES,
    PREDATION,
    WEIGHT_KG,
    YEARS,
    fitted_pond,
    pond_model,
    pond_stock,
    true_values,
    truth,
)
from scipy import stats

from predsafe.assessment import fitted, projector, state_tables
from predsafe.assessment.fitting import components


@pytest.fixture(scope="module")
def eaten():
    model = pond_model(
        walk_sd=0.15,
        predation={"dorn_barnes": {**PREDATION, "ages_eaten": {"sample_size": 20}}},
        likelihood={"composition_offset": 1e-12},
        fleets={"survey": {"ages": {"distribution": "dirichlet_multinomial"}}},
    )
    return model, true_values(model, 0.15)


def test_population_matches_plain_loops(eaten):
    tables, true = state_tables(*eaten), truth(0.15)
    series = tables["timeseries"]
    np.testing.assert_allclose(tables["at_age"]["numbers"], true.n[:-1].ravel(), rtol=1e-12)
    np.testing.assert_allclose(tables["survivors"]["numbers"], true.n[-1], rtol=1e-12)
    np.testing.assert_allclose(tables["predation"]["numbers_eaten"], true.eaten.ravel(), rtol=1e-12)
    np.testing.assert_allclose(series["ssb_t"], true.ssb_t, rtol=1e-12)
    np.testing.assert_allclose(series["catch_t"], true.caught @ WEIGHT_KG / 1000, rtol=1e-12)
    np.testing.assert_allclose(series["eaten_t"], true.eaten @ WEIGHT_KG / 1000, rtol=1e-12)


def test_deaths_by_all_causes_add_up(eaten):
    model, values = eaten
    for seed in range(5):
        tables = state_tables(
            model, values + np.random.default_rng(seed).normal(0, 0.3, len(values))
        )
        rows, eaten_numbers = tables["at_age"], tables["predation"]["numbers_eaten"]
        deaths = (eaten_numbers * (rows["f"] + rows["m1"] + rows["m2"]) / rows["m2"]).sum()
        entered = rows.loc[(rows["year"] == YEARS[0]) | (rows["age"] == 1), "numbers"].sum()
        assert deaths == pytest.approx(entered - tables["survivors"]["numbers"].sum(), rel=1e-12)


def test_components_match_scipys_densities(eaten):
    model, values = eaten
    true, rows = truth(0.15), dict(list(fitted(model, values).groupby("component")))

    def lognormal(name, mean, sd, bias):
        return stats.norm(np.log(mean) + bias, sd).logpdf(np.log(rows[name]["observed"])).sum()

    def counts(name):
        return np.rint(300 * rows[name]["observed"].to_numpy().reshape(-1, len(AGES)))

    def shares(numbers):
        return numbers / numbers.sum(axis=1, keepdims=True)

    tonnes = WEIGHT_KG / 1000
    dirichlet = stats.dirichlet_multinomial(300 * shares(true.seen), 300)
    expected = {
        "catch": lognormal("catch", true.caught @ tonnes, 0.02, 0),
        "survey_index": lognormal("survey_index", 0.8 * true.seen @ tonnes, 0.1, -0.005),
        "predation_index": lognormal("predation_index", 3 * true.eaten @ tonnes, 0.05, -0.00125),
        "fishery_ages": stats.multinomial(300, shares(true.caught))
        .logpmf(counts("fishery_ages"))
        .sum(),
        "survey_ages": dirichlet.logpmf(counts("survey_ages")).sum(),
        "recruitment": stats.norm(0, 0.6).logpdf(true.deviations).sum(),
        "predation_walk": stats.norm(0, 0.15).logpdf(np.diff(true.walk)).sum(),
        "survey_q_prior": stats.norm(0, 0.1).logpdf(0),
    }
    found = components(model, model.report(values), 0.0)
    assert {name: -found[name] for name in expected} == pytest.approx(expected, abs=1e-5)
    classes = np.column_stack([true.eaten[:, :2], true.eaten[:, 2:].sum(axis=1)])
    np.testing.assert_allclose(rows["predation_ages"]["expected"], shares(classes).ravel())


def test_gradient_matches_differences(eaten):
    model, values = eaten
    rng, evaluate = np.random.default_rng(0), model.structure.program.evaluate
    gradient = np.asarray(evaluate(values, model.data)[0])[1:]
    for direction in rng.normal(size=(5, len(values))):
        up, down = (
            float(evaluate(values + h * direction, model.data)[0][0]) for h in (1e-6, -1e-6)
        )
        assert gradient @ direction == pytest.approx((up - down) / 2e-6, rel=1e-6)


def test_a_walk_of_zeros_is_the_single_species_model(eaten):
    single = fitted_pond()[0]
    tables = [state_tables(m, true_values(m))["timeseries"] for m in (single, eaten[0])]
    np.testing.assert_allclose(tables[0]["ssb_t"], tables[1]["ssb_t"], rtol=1e-12)


def test_projection_repeats_a_fitted_year(eaten):
    true, last = truth(0.15), len(YEARS) - 1
    f = state_tables(*eaten)["at_age"]["f"].to_numpy()[None, -len(AGES) :]
    older = np.r_[0, true.n[last, 1:]][None]
    year = projector(*eaten, [YEARS[-1]])(older, true.n[None, last, :1], f)
    np.testing.assert_allclose(year.survivors[0], true.n[-1], rtol=1e-12)
    np.testing.assert_allclose(year.caught[0], true.caught[last], rtol=1e-12)
    np.testing.assert_allclose(year.eaten[0, 0], true.eaten[last], rtol=1e-12)
    np.testing.assert_allclose(year.spawners[0], true.n[last] * np.exp(-true.z[last] / 4))


def test_two_like_sexes_are_one_population():
    stock = pond_stock()
    halves = [
        stock.compositions.assign(sex=sex, proportion=stock.compositions["proportion"] / 2)
        for sex in ("female", "male")
    ]
    model = pond_model(
        stock.with_tables(species=stock.species.assign(sexes=2), compositions=halves)
    )
    values, true = true_values(model), truth()
    np.testing.assert_allclose(state_tables(model, values)["timeseries"]["ssb_t"], true.ssb_t)
    males = fitted(model, values).query("component == 'survey_ages' and sex == 'male'")
    shares = true.seen / true.seen.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(males["expected"], shares.ravel() / 2)


def test_quarters_with_even_rates_are_the_annual_model():
    model = pond_model(steps_per_year=4)
    values, true = true_values(model), truth()
    series = state_tables(model, values)["timeseries"]
    np.testing.assert_allclose(series["ssb_t"], true.ssb_t)
    np.testing.assert_allclose(series["catch_t"], true.caught @ WEIGHT_KG / 1000)
    index = fitted(model, values).query("kind == 'index'")
    np.testing.assert_allclose(index["expected"], 0.8 * true.seen @ WEIGHT_KG / 1000)


def test_ageing_error_pooling_and_lengths_by_hand():
    stock = pond_stock()
    error = 0.8 * np.eye(6) + 0.2 * np.eye(6)[[1, 2, 3, 4, 5, 4]]
    small = np.array([1, 0.8, 0.5, 0.2, 0, 0])
    keys = [
        pd.DataFrame({"age": AGES, "bin": b, "proportion": p})
        for b, p in ((1, small), (2, 1 - small))
    ]
    lengths = {"fleet": "survey", "kind": "length", "year": 2000, "sample_size": 10}
    misread = pd.DataFrame(
        error, pd.Index(AGES, name="true_age"), pd.Index(AGES, name="observed_age")
    )
    model = pond_model(
        stock.with_tables(
            ageing_error=misread.stack().rename("proportion").reset_index().assign(species="perch"),
            length_keys=pd.concat(keys).assign(species="perch"),
            compositions=[
                stock.compositions.assign(youngest=2, oldest=5),
                pd.DataFrame({**lengths, "bin": [1, 2], "proportion": 0.5}),
            ],
        )
    )
    rows = fitted(model, true_values(model)).query("fleet == 'survey' and year == 2000")
    shares = truth().seen[9] / truth().seen[9].sum()
    given = stock.compositions.query("fleet == 'survey' and year == 2000")["proportion"].to_numpy()
    ages = rows[rows["kind"] == "ages"]
    for column, whole in (("expected", shares @ error), ("observed", given)):
        np.testing.assert_allclose(ages[column], [whole[:2].sum(), *whole[2:4], whole[4:].sum()])
    assert rows.loc[rows["kind"] == "lengths", "expected"].iloc[0] == pytest.approx(shares @ small)
