"""`predsafe check`: every problem of a case in one report."""

import shutil

import pandas as pd
import pytest
from simulated import EXAMPLE, example_case

from predsafe.config.sources import Source
from predsafe.simulate.raw import write_raw
from predsafe.stages.check import check_case

RAW = "raw_data/example"


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    case, folder = example_case(), tmp_path_factory.mktemp("simulated")
    write_raw(case.simulation, case.year, case.seed, folder)
    return folder


@pytest.fixture
def empty_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(EXAMPLE.with_suffix(""), "config/example")


@pytest.fixture
def project(simulated, empty_project):
    shutil.copytree(simulated, RAW)


def edit(name, change):
    change(pd.read_csv(f"{RAW}/{name}.csv")).to_csv(f"{RAW}/{name}.csv", index=False)


def with_cell(table, row, column, value):
    table.loc[row - 2, column] = value
    return table


def test_the_example_has_no_problems(project):
    findings = check_case(example_case())
    assert findings.ok and findings.lines()[-1] == "No problems."
    assert findings.rows["stomachs"] == len(pd.read_csv(f"{RAW}/stomachs.csv"))


def test_mistakes_in_raw_and_stock_tables_are_listed_together(project):
    edit("stomachs", lambda table: table.assign(PRED_LEN=10 * table["PRED_LEN"]))
    edit("hauls", lambda table: pd.concat([table[:1], table]))
    edit("prey_lengths", lambda table: table.drop(columns="PREY_SZ1"))
    edit("assessment/compositions", lambda table: with_cell(table, 2, "proportion", 0.9))
    edit("assessment/index", lambda table: with_cell(table, 3, "year", 1900))
    findings = check_case(example_case())
    assert not findings.ok
    for start, words in [
        ("stomachs.csv, rows 2, 3", "column PRED_LEN: seems to be in mm"),
        ("hauls.csv, rows 2, 3", "duplicate rows"),
        ("prey_lengths.csv, row 1", "has no column prey_length_mm"),
        ("assessment/compositions.csv, rows 2, 3", "sum"),
        ("assessment/index.csv, row 3", "column year"),
    ]:
        assert [x for x in findings.lines() if x.startswith(f"{RAW}/{start}") and words in x], start


def test_tables_are_checked_against_each_other(project):
    edit("predator_biomass", lambda table: table[table["year"] != 1996])
    edit("strata", lambda table: table[table["STRATUM"] != 11])
    report = "\n".join(check_case(example_case()).lines())
    assert "no predator biomass for snapjaw in 1996" in report
    assert "survey.strata names 11" in report


def test_a_missing_file_is_a_problem_and_one_still_to_come_is_not(tmp_path, empty_project):
    case = example_case()
    assert check_case(case).lines()[-1] == "No problems in what could be checked."
    pinned = Source(url="https://example.invalid/a.csv", sha256="a" * 64)
    sources = case.sources | {"hauls": Source(path="mine.csv"), "lengths": pinned}
    findings = check_case(case.model_copy(update={"sources": sources}))
    [problem] = findings.problems
    assert str(problem).startswith("mine.csv: does not exist. Correct `sources.hauls.path`")
    assert findings.unchecked["lengths"] == "the first run downloads it"
    assert [path.name for path in tmp_path.iterdir()] == ["config"]
