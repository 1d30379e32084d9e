"""The bridge from the pollock authors' 2024 file, cut to 2023, to the whole file."""

import pytest
from pipeline import ROOT

from predsafe import assessment as engine
from predsafe.advice.advise import advise
from predsafe.advice.fit_tables import FitTables
from predsafe.config.load import load_case
from predsafe.tables.stock_assembly import assemble_stock
from predsafe.update.assessment import Assessment
from predsafe.update.bridge import bridge, step_model
from predsafe.update.side_by_side import comparison_tables
from predsafe.update.steps import plan


def assess(year):
    files = [ROOT / "config/goa-pollock.yaml", ROOT / "config/goa-pollock.local.yaml"]
    case = load_case(files, {"year": year, "advice": {"projection_paths": 10}})
    stock = assemble_stock(case, ROOT)
    model = engine.build_model(stock, case.variant("official"))
    fit = engine.refit(model, None)
    tables, summary = engine.result_tables(model, fit), engine.summary(model, fit)
    advice = advise(FitTables.of(summary, tables), case.advice, 1).record
    settings = case.advice.model_dump(mode="json")
    return Assessment(dict(stock.tables()), summary, tables["timeseries"], advice, settings), tables


@pytest.fixture(scope="module")
def update(shared):
    (previous, _), (current, tables) = assess(2023), assess(2024)
    steps = plan(previous, current, new_code=False)
    return (
        previous,
        current,
        steps,
        bridge(steps, previous, current, tables["parameters"])["bridge"],
    )


def test_cutting_a_year_revises_nothing(update):
    tables = comparison_tables(*update[:2])
    assert set(tables["changes"]["change"]) == {"new"} and set(tables["changes"]["years"]) == {
        "2024"
    }
    assert tables["revisions"].empty and tables["settings"].empty


def test_the_bridge_ends_at_the_accepted_abc(update):
    previous, _, _, table = update
    assert table["converged"].all()
    start_t = previous.advice["years"][1]["abc_t"]
    assert start_t + table["abc_change_t"].sum() == pytest.approx(181_022, rel=1e-4)


def test_a_step_with_masked_years_equals_a_model_built_without_them(update):
    *_, steps, table = update
    at = next(at for at, step in enumerate(steps) if steps[at + 1].added)
    model = step_model(steps[at])
    fit = engine.refit(model, None)
    ssb_t = engine.timeseries(model, fit.values).set_index("year")["ssb_t"]
    assert table["objective"][at] == pytest.approx(fit.objective, abs=1e-5)
    assert table["ssb_t"][at] == pytest.approx(ssb_t[2023], rel=1e-4)
