"""An index small enough to work by hand, and what ordinary gaps and mistakes do to it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from small_lake import (
    LONGITUDES,
    PIKE,
    PREDATOR,
    ROACH,
    SHRIMP,
    appended,
    clean_table,
    lake_index,
    lake_settings,
    lake_tables,
    reasons,
)

from predsafe.config.sources import Source
from predsafe.diet import index
from predsafe.errors import UserError
from predsafe.tables.clean import clean_files
from predsafe.tables.ledger import Ledger

STOMACH = "haul_id stomach_id predator_code predator_length_cm predator_weight_g prey_code"
STOMACH += " prey_weight_g"
# In haul A, small pike are 3/4 of the catch and 2/3 of the stomachs with food: u = 9/8 and 3/4.
DIET = (9 / 8 * 6 + 3 / 4 * 10) / (9 / 8 * 10 + 3 / 4 * 10 + 4)
TONNES = 300 * 2 / 3 * 0.8 * DIET


def parts(tables=None, ledger=None, **overlay):
    return lake_index(tables, ledger, **overlay)["predation_components"]


@pytest.mark.parametrize(
    ("method", "ration", "diet"), [("corrected", 4 / 5, DIET), ("as_published", 5 / 6, 16 / 24)]
)
def test_the_index_is_the_product_worked_by_hand(method, ration, diet):
    tables = lake_index(method=method)
    found = tables["predation_components"].iloc[0]
    assert [found.relative_density, found.ration, found.diet_proportion] == pytest.approx(
        [2 / 3, ration, diet]
    )
    tonnes = 300 * 2 / 3 * ration * diet * np.array([0, 10, 80]) / 90  # prey of 10 g and 80 g
    np.testing.assert_allclose(tables["predation_index"].tonnes, tonnes)
    np.testing.assert_allclose(tables["predation_index"].numbers, tonnes * 1e6 / [1, 10, 80])


def test_density_weights_the_hauls_and_gives_the_share_in_the_area(monkeypatch):
    def with_known_density(*arguments):
        distributions = fit(*arguments)
        cells = distributions["pike"].cells
        cells["density"] = cells.lon.map({10.0: 1.0, 11.5: 3.0, 14.0: 6.0})
        return distributions

    fit = index.fit_distributions
    monkeypatch.setattr(index, "fit_distributions", with_known_density)
    found = parts().iloc[0]
    assert found.relative_density == pytest.approx(0.4)
    assert found.diet_proportion == pytest.approx(14.25 / (18.75 + 3 * 4))


def test_a_biomass_that_is_all_in_the_area_is_not_reduced():
    inside = {"predators": {"pike": {"biomass_is_in_area": True}}}
    assert parts(**inside).relative_density[0] == 1
    assert parts(method="as_published", **inside).relative_density[0] == pytest.approx(2 / 3)


def test_a_full_export_gives_the_same_index_and_says_what_it_left_out():
    others = [("A", 7, 99, 25.0, 100.0, ROACH, 9.0), ("nowhere", 8, PIKE, 25.0, 100.0, ROACH, 9.0)]
    tables = appended(lake_tables(1990, 2000, 2020), "stomachs", STOMACH, others)
    tables = appended(tables, "stomachs", STOMACH, [("A", 1, PIKE, 25.0, 9.0, ROACH, 1.0)], 2001)
    abroad = [("X", 9, PIKE, 25.0, 100.0, ROACH, 9.0, "Other lake", 10.0, 60.0)]
    tables = appended(tables, "stomachs", f"{STOMACH} region longitude latitude", abroad)
    ledger = Ledger()
    assert parts(tables, ledger, first_year=1995, regions=["lake"]).tonnes.tolist() == [
        pytest.approx(TONNES)
    ]
    assert {why: n for (table, why), n in reasons(ledger).items() if table == "stomachs"} == {
        "from another region": 1,
        "before first_year": 7,
        "after the assessment year": 7,
        "not one of the predators": 1,
        "no survey hauls in its year": 1,
        "no position: it has none, and no survey table has its haul": 1,
        "outside the area": 1,
    }


def test_small_predators_share_in_the_length_weights_but_not_in_the_diet():
    tables = appended(lake_tables(), "stomachs", STOMACH, [("A", 7, PIKE, 15.0, 30.0, ROACH, 9.0)])
    found = parts(tables).iloc[0]
    assert (found.ration, found.diet_proportion) == pytest.approx((0.8, 16 / 24))  # u = 1 and 1


def test_a_survey_year_without_stomachs_is_not_a_year_of_the_index():
    tables = lake_tables(2000, 2002) | {k: lake_tables()[k] for k in ("stomachs", "prey_lengths")}
    result = lake_index(tables)
    pd.testing.assert_frame_equal(result["predation_index"], lake_index()["predation_index"])


@pytest.mark.parametrize(("method", "filled_diet"), [("corrected", 0.25), ("as_published", 0.5)])
def test_a_predator_not_sampled_in_a_year_takes_its_other_years(method, filled_diet):
    tables = lake_tables(2000, 2002, 2004)
    for year, roach_g in ((2000, 1.0), (2002, 0.0)):
        rows = [("B", 9, 7, 25.0, 100.0, ROACH, roach_g), ("B", 9, 7, 25.0, 100.0, SHRIMP, 1.0)]
        tables = appended(tables, "stomachs", STOMACH, rows, year)
    perch = PREDATOR | {"diet_code": 7, "length_bins_cm": []}
    ledger = Ledger()
    found = parts(tables, ledger, method=method, predators={"perch": perch})
    found = found[found.predator == "perch"]
    assert found.diet_proportion.tolist() == [0.5, 0.0, filled_diet]
    assert found.diet_filled.tolist() == found.ration_filled.tolist() == [False, False, True]
    filled = {table for table, _ in reasons(ledger)}
    assert {"rations", "diet_proportions", "prey_ages"} <= filled


def test_an_export_with_its_own_position_and_temperature_needs_no_haul_match(tmp_path):
    (tmp_path / "stomachs.csv").write_text(
        "Year,Hauljoin,Pred_specn,Pred_nodc,Pred_len,Pred_wt,Prey_nodc,Prey_twt,Rlat,Rlong,Gear_temp\n"
        "2000,901,1,1,25,100,2,6,60.01,10.0,10\n"
        "2000,901,2,1,40,400,3,2,60.01,10.0,10\n"
        "2000,902,1,1,25,100,2,9,60.01,14.0,10\n"
        "2000,903,1,1,25,100,2,9,50.00,10.0,10\n"
    )
    eastern = Source(optional=True, units={"longitude": "degrees_east"})
    stomachs = clean_files("stomachs", [tmp_path / "stomachs.csv"], eastern)
    ledger = Ledger()
    found = parts(lake_tables() | {"stomachs": stomachs}, ledger).iloc[0]
    assert (found.ration, found.diet_proportion) == pytest.approx((0.75, 0.75))
    assert reasons(ledger)["stomachs", "over 100 km from every survey haul"] == 1
    assert reasons(ledger)["stomachs for diet", "no survey lengths to weight to, so a weight of 1"]


def test_a_year_whose_hauls_do_not_match_the_survey_is_warned_of(caplog):
    tables = lake_tables(2000, 2002)
    tables["stomachs"]["haul_id"] = tables["stomachs"].haul_id.str.replace("2002-", "02-")
    assert parts(tables).year.tolist() == [2000]
    assert "100% of 2002" in caplog.text


def test_the_lake_may_lie_across_180_degrees():
    tables = lake_tables()
    for table in tables.values():
        table["longitude"] = (table.longitude + 169 + 180) % 360 - 180
    assert parts(tables, area={"west": 170, "east": -178}).tonnes[0] == pytest.approx(TONNES)


def test_a_supplied_grid_replaces_the_one_built_from_hauls():
    cells = [(lon, 60.0) for lon in (*LONGITUDES.values(), 15.0, 15.0)]
    grid = clean_table("grid", "longitude latitude", cells)
    named = {"predators": {"pike": {"density": {"grid": "grid_lake"}}}}
    tables = lake_tables(2000, 2002) | {"grid_lake": grid}
    assert parts(tables, **named).relative_density.tolist() == [2 / 4, 2 / 4]
    assert parts(tables, method="as_published", **named).relative_density[0] == 2 / 5
    ledger = Ledger()
    assert parts(None, ledger, **named).relative_density[0] == pytest.approx(2 / 3)
    assert "`grid_lake` was not given" in " ".join(ledger.notes)


def test_the_key_ages_prey_by_the_specimens_of_their_length():
    fish = [("A", ROACH, 1, 101.0, 10.3), *[("A", ROACH, 2, 105.0, 11.6)] * 3]
    tables = appended(
        lake_tables(), "specimens", "haul_id species_code age length_mm weight_g", fish
    )
    shares = lake_index(tables, prey={"ageing": "key"})["prey_ages"].share
    np.testing.assert_allclose(shares, np.array([0, 2.5, 87.5]) / 90, atol=1e-4)


def test_the_bootstrap_matches_the_enumerated_resamples():
    # Of three draws from A, B and C, only the numbers of A and B matter.
    tonnes, chances = [], []
    for a, b, ways in [(3, 0, 7), (0, 3, 7), (1, 1, 6), (2, 1, 3), (1, 2, 3)]:
        ration, diet = (3 * a + b) / (4 * a + b), 14.25 * a / (18.75 * a + 4 * b)
        tonnes.append(200 * ration * diet)
        chances.append(ways)
    cv = np.sqrt(np.cov(tonnes, aweights=chances, ddof=0)) / np.average(tonnes, weights=chances)
    ledger = Ledger()
    found = lake_index(None, ledger, replicates=3000)["predation_index_cv"].set_index("predator")
    assert found.cv["all"] == pytest.approx(cv, rel=0.05)
    assert found.replicates["all"] == pytest.approx(3000 * 26 / 27, rel=0.02)
    assert "bootstrap replicates were left out" in " ".join(ledger.notes)


@settings(max_examples=5)
@given(st.integers(0, 2**31), st.floats(0.01, 100))
def test_the_order_of_rows_and_the_unit_of_prey_weight_change_nothing(seed, scale):
    tables = {k: t.sample(frac=1, random_state=seed) for k, t in lake_tables(2000, 2002).items()}
    tables["stomachs"]["prey_weight_g"] *= scale
    np.testing.assert_allclose(parts(tables).tonnes, [TONNES, 2 * TONNES])


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ({"predators": {"pike": {"diet_code": 8}}}, "No stomach of pike .code 8"),
        ({"predators": {"pike": {"min_length_cm": 200}}}, "under its `min_length_cm`"),
        ({"predators": {"pike": {"density": {"model": "hauls"}}}}, "caught in only 3"),
        ({"prey": {"survey_code": 8}}, "no aged fish of species 8"),
        ({"prey": {"diet_codes": [8]}}, "no measured prey"),
        ({"area": {"east": -13}}, "predation_index.area"),
    ],
)
def test_a_wrong_setting_is_named(overlay, message):
    with pytest.raises(UserError, match=message):
        lake_index(**overlay)


def test_a_year_of_stomachs_needs_a_biomass_unless_it_is_skipped():
    with pytest.raises(UserError, match="no predator biomass for pike in 2006"):
        lake_index(lake_tables(2000, 2006))
    assert parts(lake_tables(2000, 2006), skip_years=[2006]).year.tolist() == [2000]


def test_length_bins_that_cut_the_files_own_are_refused():
    tables = lake_tables()
    tables["lengths"].loc[0, "length_max_mm"] = 340
    with pytest.raises(UserError, match="lengths.csv, row 2: the bin 250-340 mm spans"):
        lake_index(tables)


def test_settings_and_sources_that_cannot_work_are_refused_on_loading():
    with pytest.raises(ValidationError, match="counted twice"):
        lake_settings(predators={"twin": PREDATOR})
    gridded = lake_settings(predators={"pike": {"density": {"grid": "grid_lake"}}})
    sources = {name: Source(path="file.csv") for name in ("stomachs", "hauls", "specimens")}
    first, second = gridded.source_problems(sources)
    assert "`prey_lengths`" in first and "`grid_lake`" in second
    sources |= {"prey_lengths": Source(path="file.csv"), "grid_lake": Source(optional=True)}
    assert gridded.source_problems(sources) == []
