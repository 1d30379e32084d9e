"""The advice and diagnostics as the workflow makes them for the example."""

import pytest
from pipeline import planned
from simulated import example_case

from predsafe.stages import targets
from predsafe.tables.store import read_json, read_table

CASE = example_case()


@pytest.mark.parametrize("name", CASE.diagnostics.run)
def test_every_default_diagnostic_is_made_and_no_refit_fails(example_run, name):
    files = targets.diagnostic_outputs(CASE.case, CASE.base_variant, name)
    record = read_json(example_run / files.pop("record"))
    assert record["available"] and not record.get("failed")
    assert all(len(read_table(example_run / path)) for path in files.values())


def test_the_areas_of_the_stored_advice_sum_to_its_abc(example_run):
    files = targets.advice_outputs(CASE.case, CASE.base_variant)
    totals = read_table(example_run / files["apportionment"]).groupby("year").abc_t.sum()
    years = read_json(example_run / files["record"])["years"]
    assert totals.to_dict() == {year["year"]: round(year["abc_t"]) for year in years}


def test_one_check_of_another_variant_can_be_asked_for(example_copy):
    assert planned(example_copy, "models/example/constant/retrospective.json") == {"peel_years"}
