"""Mistakes in raw tables are reported together, each with its file, rows, column and remedy."""

import gzip

import pandas as pd
import pytest
from raw_samples import errors, hauls, read, save, specimens, stomachs, text_of

from predsafe.tables.ledger import Ledger

RAW = stomachs()
TEXT = text_of(RAW)
LONGITUDE = "Starting Longitude (dd)"


def scaled(table, column, factor):
    return table.assign(**{column: table[column] * factor})


def dated(table):
    return table.assign(YEAR=2001)


@pytest.mark.parametrize(
    ("kind", "table", "column", "words"),
    [
        ("stomachs", scaled(RAW, "PRED_LEN", 10), "PRED_LEN", "seems to be in mm"),
        ("stomachs", scaled(RAW, "PRED_WT", 1e-3), "PRED_WT", "seems to be in kg"),
        ("stomachs", scaled(RAW, "PREY_TWT", 1e-3), "PREY_TWT", "seems to be in kg"),
        ("specimens", scaled(dated(specimens()), "LENGTH_MM", 0.1), "LENGTH_MM", "to be in cm"),
        ("specimens", scaled(dated(specimens()), "WEIGHT_G", 1e-3), "WEIGHT_G", "to be in kg"),
        ("hauls", scaled(hauls(), LONGITUDE, -1), LONGITUDE, "positive longitudes"),
    ],
)
def test_wrong_units(kind, table, column, words, tmp_path):
    [problem] = errors(kind, save(tmp_path / "a.csv", table))
    assert (problem.column, problem.rows[0]) == (column, 2)
    assert words in problem.message and "units:" in problem.remedy


def test_a_wrong_unit_in_the_newest_year_alone_is_found(tmp_path):
    newest = scaled(RAW, "PRED_WT", 1e-3).assign(YEAR=2003, CRUISE=200301)
    [problem] = errors("stomachs", save(tmp_path / "a.csv", pd.concat([RAW, newest])))
    assert problem.rows == tuple(range(32, 62))


def test_the_remedy_for_positive_longitudes_works(tmp_path):
    path = save(tmp_path / "a.csv", scaled(hauls(), LONGITUDE, -1))
    assert read("hauls", path, units={"longitude": "degrees_west"})["longitude"][0] == -150.5
    assert read("hauls", path, units={"longitude": "degrees_east"})["longitude"][0] == 150.5


def test_every_bad_cell_is_reported_at_once(tmp_path):
    table = RAW.astype(object)
    table.loc[1, "PRED_LEN"] = "4O"
    table.loc[5, "PREY_TWT"] = -2
    table.loc[7, "PREY_NODC"] = "9.90001E+09"
    path = save(tmp_path / "a.csv", table)
    found = {problem.column: problem for problem in errors("stomachs", path)}
    assert {column: problem.rows for column, problem in found.items()} == {
        "PRED_LEN": (3,),
        "PREY_TWT": (7,),
        "PREY_NODC": (9,),
    }
    assert str(found["PRED_LEN"]) == (
        f"{path.as_posix()}, row 3, column PRED_LEN: '4O' is not a number. "
        "Correct it, or leave the cell blank."
    )


def test_a_missing_column_suggests_the_nearest_header(tmp_path):
    [problem] = errors("stomachs", save(tmp_path / "a.csv", TEXT.replace("PREY_TWT", "PREY_TW")))
    assert "`columns: {prey_weight_g: PREY_TW}`" in problem.remedy


def test_duplicate_hauls(tmp_path):
    [problem] = errors("hauls", save(tmp_path / "a.csv", pd.concat([hauls(), hauls()[2:3]])))
    assert problem.rows == (4, 12) and "7-200101-3" in problem.message


def test_a_haul_in_two_places_would_multiply_a_join(tmp_path):
    first = hauls().assign(species_code=1, cpue_kg_km2=5.5)
    second = first.assign(species_code=2)
    second.loc[0, LONGITUDE] = -151.0
    [problem] = errors("hauls", save(tmp_path / "a.csv", pd.concat([first, second])))
    assert (problem.rows, problem.column) == ((2, 12), LONGITUDE)
    assert "multiply" in problem.message


def test_an_export_multiplied_by_a_join_is_refused_but_one_repeat_stays(tmp_path):
    [problem] = errors("stomachs", save(tmp_path / "a.csv", pd.concat([RAW] * 5)))
    assert "repeated" in problem.message
    assert len(read("stomachs", save(tmp_path / "b.csv", pd.concat([RAW, RAW[:1]])))) == 31


def test_overlapping_files(tmp_path):
    paths = save(tmp_path / "a.csv", RAW[:20]), save(tmp_path / "b.csv", RAW[18:])
    assert [problem.rows for problem in errors("stomachs", *paths)] == [(20, 21), (2, 3)]


def test_a_name_spelled_in_two_ways(tmp_path):
    [problem] = errors("stomachs", save(tmp_path / "a.csv", TEXT.replace("CÔTE", "CÔTE.", 1)))
    assert (problem.rows, problem.column) == ((2,), "REGION")


@pytest.mark.parametrize(
    ("content", "words", "rows"),
    [
        (TEXT[:-30], "truncated", (31,)),
        (gzip.compress(TEXT.encode())[:-20], "truncated", ()),
        (RAW.to_parquet()[:-20], "truncated", ()),
        (b"PK\x03\x04" + bytes(40), "truncated", ()),
        (TEXT.replace("10.25", "10,25"), "more cells", (2,)),
        (TEXT.replace(",41,", ",", 1), "fewer cells", (3,)),
        (TEXT.replace(",41,", ',"41,', 1), "quote", (3,)),
        (TEXT.replace("\n", "\n,,,,,,cm,g,,,g\n", 1), "a row of units", (2,)),
        (TEXT + "Total,,,,,,,,,,742.5\n", "a row of totals", (32,)),
        (TEXT.split("\n")[0], "no rows", ()),
        ("", "is empty", ()),
        ("<!DOCTYPE html>", "a web page", ()),
        (b"\xd0\xcf\x11\xe0" + bytes(8), "Excel", ()),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_broken_file_is_named_for_what_it_is(content, words, rows, tmp_path):
    [problem] = errors("stomachs", save(tmp_path / "a", content))
    assert words in problem.message and problem.rows == rows and problem.remedy


def test_a_file_cut_within_its_last_value_gives_a_warning(tmp_path):
    ledger = Ledger()
    read("stomachs", save(tmp_path / "a.csv", TEXT[:-5]), ledger=ledger)
    assert "row 31, column PREY_TWT" in ledger.notes[-1] and "truncated" in ledger.notes[-1]


def test_rows_without_their_last_cells_give_a_warning(tmp_path):
    ledger = Ledger()
    text = "year,predator,biomass_t,source\n2001,a,1.5,survey\n2002,a,2.5\n2003,a,3.5\n"
    table = read("predator_biomass", save(tmp_path / "a.csv", text), ledger=ledger)
    assert table["biomass_t"].tolist() == [1.5, 2.5, 3.5]
    assert "rows 3, 4: fewer cells" in ledger.notes[-1]


def test_control_codes_do_not_reach_the_terminal(tmp_path):
    [problem] = errors("stomachs", save(tmp_path / "a.csv", TEXT.replace(",41,", ",\x1b[2J,", 1)))
    assert "\\x1b[2J" in str(problem) and "\x1b" not in str(problem)
