"""Clean tables: the joins between sources, the ledger, and the agencies' real files."""

import pandas as pd
import pytest
from raw_samples import hauls, read, save, specimens, stomachs

from predsafe.config.sources import Source
from predsafe.tables.clean import clean_source
from predsafe.tables.hauls import species_catch, stratum_areas
from predsafe.tables.ledger import Ledger

POLLOCK = 8791030701
EXCERPT_KINDS = {"GOA_RawPP": "stomachs", "GOA_RawPL": "prey_lengths", "WEPagesSP": "specimens"}
CLEAN_NAMES = {
    "Prey_twt": "prey_weight_g",
    "Prey_cnt": "prey_count",
    "Pred_len": "predator_length_cm",
    "Pred_wt": "predator_weight_g",
    "Gear_temp": "temperature_c",
    "Rlong": "longitude",
    "Prey_sz1": "prey_length_mm",
    "LENGTH": "length_mm",
    "WEIGHT": "weight_g",
    "AGE": "age",
}


def sources(folder, **tables):
    return {name: Source(path=save(folder / f"{name}.csv", t)) for name, t in tables.items()}


def test_the_ledger_accounts_for_every_row(tmp_path):
    raw = stomachs()
    raw.loc[2, "PRED_LEN"] = -9
    raw.loc[4, "PREY_TWT"] = None
    raw.loc[6, ["PREY_NODC", "PREY_TWT"]] = [0, None]
    ledger = Ledger()
    table = read("stomachs", save(tmp_path / "a.csv", raw), ledger=ledger)
    assert ledger.rows()[["action", "row", "reason"]].to_numpy().tolist() == [
        ["filled", 8, "an empty stomach holds no prey"],
        ["dropped", 4, "no predator_length_cm"],
        ["dropped", 6, "no prey_weight_g"],
    ]
    assert (ledger.rows_read, len(table)) == ({"stomachs": 30}, 28)
    assert table.loc[table["prey_code"] == 0, "prey_weight_g"].tolist() == [0]


def test_a_catch_table_of_positive_catches_gets_its_zeros_from_the_hauls(tmp_path):
    catch = pd.DataFrame(
        {"HAULJOIN": [-501, -503, -503, -999], "SPECIES_CODE": [1, 1, 2, 1], "WEIGHT_KG": 3.5}
    )
    ledger = Ledger()
    table = clean_source(sources(tmp_path, hauls=hauls(4), catch=catch), "case", "hauls", ledger)
    assert species_catch(table, 1)["cpue_kg_km2"].tolist() == [175, 0, 175, 0]  # 3.5 / 0.02
    dropped = ledger.rows().query("action == 'dropped'")
    assert dropped[["table", "row"]].to_numpy().tolist() == [["catch", 5]]


def test_specimens_with_a_join_id_alone_take_year_and_place_from_their_haul(tmp_path):
    given = sources(tmp_path, hauls=hauls(), specimens=specimens())
    fish = clean_source(given, "case", "specimens").iloc[3]
    assert (fish.year, fish.haul_id, fish.stratum) == (2001, "7-200101-2", "10")
    assert (fish.latitude, fish.longitude) == (55.5, -151.5)


def test_current_survey_headers_and_missing_codes(tmp_path):
    text = (
        "YEAR,SRVY,HAULJOIN,LATITUDE_DD_START,LONGITUDE_DD_START,GEAR_TEMPERATURE_C,"
        "SPECIES_CODE,CPUE_KGKM2\n2025,GOA,-1,56.5,-150.25,-9,1,12.5\n2025,AI,-2,52.5,185.5,-1.5,1,0\n"
    )
    table = read("hauls", save(tmp_path / "a.csv", text))
    assert table["temperature_c"].fillna(99).tolist() == [99, -1.5]
    assert table["longitude"].tolist() == [-150.25, -174.5]
    assert table[["region", "cpue_kg_km2"]].to_numpy().tolist() == [["GOA", 12.5], ["AI", 0]]


def test_strata_are_keyed_by_design_year(tmp_path):
    text = "DESIGN_YEAR,AREA_ID,AREA_KM2\n1984,10,100.5\n2025,10,80.5\n2025,11,20\n"
    strata = read("strata", save(tmp_path / "a.csv", text))
    assert stratum_areas(strata, 2023).to_dict() == {"10": 100.5}
    assert stratum_areas(strata, 2025).to_dict() == {"10": 80.5, "11": 20}


def measured(table, quantity, column):
    name = CLEAN_NAMES.get(column)
    return {
        "rows": lambda: len(table),
        "distinct_hauls": lambda: table["haul_id"].nunique(),
        "distinct_stomachs": lambda: table["stomach_id"].nunique(),
        "rows_with_pollock_prey": lambda: (table["prey_code"] == POLLOCK).sum(),
        "sum_over_pollock_prey": lambda: table.loc[table["prey_code"] == POLLOCK, name].sum(),
        "empty_stomach_rows": lambda: (table["prey_code"] == 0).sum(),
        "sum": lambda: table[name].sum(),
        "blank_cells": lambda: table[name].isna().sum(),
    }[quantity]()


def test_other_real_layouts_give_their_expected_sums(shared):
    folder = shared / "data/goa-diet/other-layouts"
    expected = pd.read_csv(folder / "expected.csv").query("quantity != 'columns'")
    assert expected["file"].nunique() == 3
    for file, rows in expected.groupby("file"):
        table = read(EXCERPT_KINDS[file[:9]], folder / file)
        for _, quantity, column, value in rows.itertuples(index=False):
            found = measured(table, quantity, column)
            assert found == pytest.approx(value, abs=5e-4), (file, quantity, column)


def test_the_gulf_files_give_their_documented_counts(shared):
    folder = shared / "data/goa-diet"
    diet = read("stomachs", folder / "GOA_RawPP_AllDiets_rebuilt.csv.gz")
    assert (len(diet), *diet[["stomach_id", "haul_id"]].nunique()) == (75_818, 36_102, 4_085)
    tows = read("hauls", folder / "race_cpue_by_haul_rebuilt.csv.gz").drop_duplicates("haul_id")
    assert tows[["haul_id", "depth_m", "temperature_c"]].count().tolist() == [9_893, 9_856, 9_178]
    assert len(set(diet["haul_id"]) - set(tows["haul_id"])) == 46
    lengths = read("lengths", folder / "race_length_by_haul_rebuilt.csv.gz")
    assert (lengths["frequency"].sum(), lengths["length_min_mm"].isna().sum()) == (348_368, 4_272)
    assert len(read("prey_lengths", folder / "GOA_RawPL_AllDiets.csv")) == 32_415
    assert len(read("specimens", folder / "race_specimen.csv.zip")) == 72_562


def test_a_setline_workbook_is_converted_from_fathoms_and_pounds(tmp_path):
    sets = {"Year": "2003", "Stlkey": [1, 2], "IPHC Stat Area": "250", "Eff": ["Y", "N"]}
    sets |= {"MidLat fished": 58.5, "MidLon fished": -150.5, "AvgDepth (fm)": 100}
    sets |= {"O32 Pacific halibut weight": 1000}
    pd.DataFrame(sets).to_excel(tmp_path / "sets.xlsx", index=False)
    table = read("setline", tmp_path / "sets.xlsx")
    values = table.loc[0, ["year", "statistical_area", "depth_m", "catch_kg"]].tolist()
    assert values == pytest.approx([2003, 250, 182.88, 453.59237])
    assert table["satisfactory"].tolist() == [True, False]


def test_a_year_of_hauls_that_the_catch_table_lacks_gives_a_warning(tmp_path):
    tows = hauls(3).assign(Year=[2001, 2001, 2003])
    catch = pd.DataFrame({"HAULJOIN": [-501], "SPECIES_CODE": 1, "WEIGHT_KG": 3.5})
    ledger = Ledger()
    clean_source(sources(tmp_path, hauls=tows, catch=catch), "case", "hauls", ledger)
    assert "row 4, column Year: the catch table has nothing" in ledger.notes[-1]
