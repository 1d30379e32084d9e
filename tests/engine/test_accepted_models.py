"""The accepted pollock assessments and Dorn & Barnes's variants, from plain starting values."""

import numpy as np
import pandas as pd
import pytest
from gulf import gulf_fit

from predsafe.assessment import jittered, refit, result_tables


def reference(shared, file, run=None):
    table = pd.read_csv(shared / "reference/goa-pollock" / file)
    return table if run is None else table[table["run"] == run]


def assert_components(shared, run, found):
    expected = reference(shared, "likelihoods.csv", run).set_index("component")["nll"].to_dict()
    assert {k: v for k, v in found.items() if k != "laplace"} == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("variant", ["model2021", "constant", "no_index", "force", "base", "ages"])
def test_2021_model_and_its_variants(shared, variant):
    run = variant if variant == "model2021" else f"cut2019_{variant}"
    model, result = gulf_fit(shared, "dorn-barnes", variant)
    assert result.converged
    assert_components(shared, run, result.components)
    series = result_tables(model, result)["timeseries"]
    expected = reference(shared, "model2021_timeseries.csv", run)
    for column in ("ssb_t", "recruits", "total_biomass_t"):
        np.testing.assert_allclose(series[column], expected[column], rtol=1e-4)
    if variant == "model2021":
        assert (result.objective, len(result.free)) == (pytest.approx(399.015497, abs=1e-5), 324)
    else:
        np.testing.assert_allclose(series["eaten_t"], expected["eaten_t"], rtol=1e-4)


def test_2024_model(shared):
    model, result = gulf_fit(shared, "goa-pollock", "official")
    assert result.converged and (len(result.free), len(model.engine.layout.random)) == (297, 55)
    assert result.objective == pytest.approx(1996.287917, abs=1e-5)
    assert_components(shared, "model2024", result.components)
    tables, expected = result_tables(model, result), reference(shared, "fit2024_timeseries.csv")
    series = tables["timeseries"].rename(columns={"recruits_log_se": "log_recruits_se"})
    for column in ("ssb_t", "recruits", "f"):
        np.testing.assert_allclose(series[column], expected[column], rtol=1e-6)
    for column in ("ssb_se_t", "log_recruits_se"):
        np.testing.assert_allclose(series[column], expected[column], rtol=1e-3)
    q = tables["catchability"].query("fleet == 'shelikof'")["q"]
    np.testing.assert_allclose(q, expected["q_shelikof"], rtol=1e-6)
    at_age = reference(shared, "fit2024_at_age.csv")
    np.testing.assert_allclose(tables["at_age"]["numbers"], at_age["numbers"], rtol=1e-6)


def test_jittered_starts_do_not_lose_a_selectivity_without_priors(shared):
    model, base = gulf_fit(shared, "dorn-barnes", "base")
    rng = np.random.default_rng(1)
    found = [refit(model, base, jittered(model, base, rng, 0.1)).objective for _ in range(10)]
    assert found == pytest.approx([base.objective] * 10, abs=1e-3)
