"""Stratified survey estimates against cases worked by hand, and against sampling theory."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from predsafe.config.survey import SurveySettings
from predsafe.errors import UserError
from predsafe.survey.stratified import estimate_survey
from predsafe.survey.stratified_fleet import fleet_tables
from predsafe.tables.clean import clean_files
from predsafe.tables.ledger import Ledger

SPECIES = 7
# Stratum 1 is 100 km2 and stratum 2 is 300 km2. Haul 3 caught none; haul 5 measured none.
HAULS = [(1, 1, 10, 100), (2, 1, 50, 300), (3, 1, 0, 0), (4, 2, 20, 100), (5, 2, 40, 300)]
LENGTHS = [(1, 100, 8), (1, 200, 2), (2, 200, 5), (2, 300, 5), (4, 300, 4)]
# Every fish weighs 1e-5 L^3 g: 10, 80 and 270 g at 100, 200 and 300 mm.
SPECIMENS = [(1, 100, 1), (1, 200, 1), (2, 200, 2), (2, 200, 2), (2, 200, 2), (4, 300, 2)]
SPECIMENS += [(4, 300, 5), (1, 150, None), (2, 250, None)]


def frame(rows, columns, year):
    table = pd.DataFrame(rows, columns=columns.split())
    return table.assign(year=year, vessel=1, cruise=year, species_code=SPECIES)


def raw(hauls=HAULS, lengths=LENGTHS, specimens=SPECIMENS, year=2020):
    aged = frame(specimens, "haul length_mm age", year)
    return {
        "hauls": frame(hauls, "haul stratum cpue_kg_km2 cpue_n_km2", year).assign(
            latitude=45.0, longitude=-150.0
        ),
        "lengths": frame(lengths, "haul length_mm frequency", year),
        "specimens": aged.assign(weight_g=1e-5 * aged.length_mm**3),
        "strata": pd.DataFrame({"stratum": [1, 2], "area_km2": [100, 300]}),
    }


def stacked(*years):
    tables = {name: pd.concat([year[name] for year in years]) for name in years[0]}
    return tables | {"strata": years[0]["strata"]}


@pytest.fixture(scope="module")
def estimate(tmp_path_factory):
    """Write the tables as files, read them as a user's would be read, and estimate."""
    folder = tmp_path_factory.mktemp("survey")

    def run(tables, **changes):
        clean = {}
        for kind, table in tables.items():
            table.to_csv(folder / f"{kind}.csv", index=False)
            clean[kind] = clean_files(kind, [folder / f"{kind}.csv"])
        given = {"fleet": "trawl", "species": "fish", "species_code": SPECIES, "timing": 0.5}
        given |= {"first_age": 1, "plus_age": 3, "replicates": 20}
        survey, ledger = SurveySettings(**given | changes), Ledger()
        results = estimate_survey(clean, survey, 2024, 1, ledger)
        return results | fleet_tables(results, survey, ledger), ledger

    return run


def reasons(ledger):
    return " | ".join([entry.reason for entry in ledger.entries] + ledger.notes)


def test_biomass_and_its_cv_by_hand(estimate):
    results, _ = estimate(raw())
    # Means 20 and 30 kg/km2; variances 700 and 200.
    variance_kg2 = 100**2 * 700 / 3 + 300**2 * 200 / 2
    survey = results["biomass"].iloc[0]
    assert list(results["by_stratum"].biomass_t) == pytest.approx([2, 9])
    assert survey.biomass_t == pytest.approx(11)
    assert survey.cv == pytest.approx(np.sqrt(variance_kg2) / 11_000)
    assert (survey.hauls, survey.positive_hauls, survey.measured, survey.aged) == (5, 4, 24, 7)
    index = results["index"].iloc[0]
    assert (index.fleet, index.year, index.value) == ("trawl", 2020, pytest.approx(11))
    assert index.log_sd == pytest.approx(np.sqrt(np.log(1 + variance_kg2 / 11_000**2)))


def test_lengths_ages_and_weights_by_hand(estimate):
    results, ledger = estimate(raw())
    # Stratum 1 holds 100 x 400/3 fish in the ratio 80 : 20 + 150 : 150; stratum 2, 60,000 of 30 cm.
    small, medium, large = 8000 / 3, 17_000 / 3, 5000 + 60_000
    assert list(results["numbers_at_length"].length_cm) == [10, 20, 30]
    assert list(results["numbers_at_length"].numbers) == pytest.approx([small, medium, large])
    # The key: 10 cm is age 1; 20 cm is 1/4 age 1 and 3/4 age 2; 30 cm is half age 2, half 3+.
    numbers = np.array([small + medium / 4, medium * 3 / 4 + large / 2, large / 2])
    grams = np.array([small * 10 + medium * 20, medium * 60 + large * 135, large * 135])
    assert list(results["numbers_at_age"].numbers) == pytest.approx(numbers)
    assert list(results["compositions"].bin) == [1, 2, 3]
    assert list(results["compositions"].proportion) == pytest.approx(numbers / numbers.sum())
    assert list(results["weights"].weight_kg) == pytest.approx(grams / numbers / 1000)
    assert "none measured: its stratum's" in reasons(ledger)
    assert "no age" in reasons(ledger)


def test_a_stratum_without_lengths_takes_the_surveys(estimate):
    results, ledger = estimate(raw(lengths=LENGTHS[:-1]))
    expected = np.array([80, 170, 150]) / 400 * (40_000 / 3 + 60_000)
    assert list(results["numbers_at_length"].numbers) == pytest.approx(expected)
    assert "none measured in the stratum" in reasons(ledger)


def test_a_stratum_with_one_haul_borrows_its_cv(estimate):
    results, ledger = estimate(raw(hauls=HAULS[:-1]))
    assert results["by_stratum"].se_t[1] == pytest.approx(6 * np.sqrt(700) / 20)
    assert "one haul" in reasons(ledger)


def test_a_stratum_without_hauls_is_reported(estimate):
    results, ledger = estimate(raw(hauls=HAULS[:3]))
    assert results["biomass"].unsampled_area_km2[0] == 300
    assert "no haul in strata 2 (75.0% of the area)" in reasons(ledger)


def test_only_the_stocks_strata_and_good_tows_count(estimate):
    tables = raw()
    tables["hauls"]["satisfactory"] = ["Y", "Y", "N", "Y", "Y"]
    results, ledger = estimate(tables, strata=[1])
    assert results["biomass"].biomass_t[0] == pytest.approx(3)
    assert results["biomass"].unsampled_area_km2[0] == 0
    assert "unsatisfactory" in reasons(ledger)


def test_a_haul_that_does_not_list_the_species_caught_none(estimate):
    tables = raw()
    tables["hauls"].loc[2, ["species_code", "cpue_kg_km2", "cpue_n_km2"]] = [8, 999, 999]
    assert estimate(tables)[0]["biomass"].biomass_t[0] == pytest.approx(11)


def test_each_survey_uses_the_design_of_its_year(estimate):
    tables = stacked(raw(), raw(year=2022), raw(year=2025))
    old = tables["strata"].assign(design_year=1984)
    tables["strata"] = pd.concat([old, old.assign(design_year=2021, area_km2=[200, 300])])
    biomass = estimate(tables)[0]["biomass"]
    assert dict(zip(biomass.year, biomass.biomass_t, strict=True)) == pytest.approx(
        {2020: 11, 2022: 13}
    )


def test_an_uncounted_catch_takes_the_mean_fish_weight(estimate):
    results, ledger = estimate(raw(hauls=[*HAULS[:-1], (5, 2, 40, None)]))
    assert results["by_stratum"].numbers[1] == pytest.approx(300 * (100 + 40 * 500 / 80) / 2)
    assert "not counted" in reasons(ledger)


def test_young_fish_are_left_out_of_the_ages_and_not_pooled_into_them(estimate):
    everyone = estimate(raw())[0]["numbers_at_age"].numbers[1:]
    results, ledger = estimate(raw(), first_age=2)
    assert list(results["compositions"].bin) == [2, 3]
    assert list(results["compositions"].proportion) == pytest.approx(everyone / everyone.sum())
    assert "Fish under age 2" in reasons(ledger)


def test_a_new_survey_revises_no_earlier_one_and_needs_no_ages(estimate):
    before, _ = estimate(raw())
    later = raw(hauls=[(h, s, 2 * kg, n) for h, s, kg, n in HAULS], year=2022)
    later["specimens"]["age"] = None
    after, ledger = estimate(stacked(raw(), later))
    assert list(after["index"].value) == pytest.approx([11, 22])
    pd.testing.assert_frame_equal(after["compositions"], before["compositions"])
    assert list(after["weights"].weight_kg) == 2 * list(before["weights"].weight_kg)
    assert "2022 survey" in reasons(ledger)


def test_hauls_and_strata_alone_give_an_index(estimate):
    results, _ = estimate({name: raw()[name] for name in ("hauls", "strata")})
    assert results["index"].value[0] == pytest.approx(11)
    assert results["compositions"].empty
    assert results["weights"].empty


def test_a_survey_that_caught_nothing_is_kept_out_of_the_index(estimate):
    empty = raw(hauls=[(h, s, 0, 0) for h, s, _, _ in HAULS], year=2022)
    results, ledger = estimate(stacked(raw(), empty))
    assert list(results["biomass"].biomass_t) == pytest.approx([11, 0])
    assert list(results["index"].year) == [2020]
    assert "lognormal index cannot hold it" in reasons(ledger)


@pytest.mark.parametrize(
    ("tables", "changes", "message"),
    [
        (raw(hauls=[*HAULS, (6, 9, 1, 1)]), {}, r"hauls.csv, row 7: stratum 9 has no area"),
        (raw(), {"strata": [1, 12]}, "survey.strata names 12"),
        (raw(), {"species_code": 8}, "no catch of species 8"),
        (raw(), {"first_year": 2021}, "No satisfactory haul"),
        (raw(hauls=[HAULS[0], HAULS[3]]), {}, "variance cannot be estimated"),
    ],
)
def test_mistakes_name_their_cause(estimate, tables, changes, message):
    with pytest.raises(UserError, match=message):
        estimate(tables, **changes)


def schools(fish_of_haul):
    """Equal catches, in which a fish's length tells its age and every fish is aged."""
    hauls = [(h, 1, 10, 100) for h in range(1, len(fish_of_haul) + 1)]
    fish = [(h + 1, 100 * age, age) for h, ages in enumerate(fish_of_haul) for age in ages]
    lengths = pd.DataFrame(fish).groupby([0, 1]).size().reset_index(name="n").to_numpy()
    return raw(hauls, lengths, fish)


@pytest.mark.parametrize("resample_fish", [False, True])
def test_schools_of_one_age_are_worth_one_fish_each(estimate, resample_fish):
    tables = schools([[1 + h % 3] * 10 for h in range(30)])
    sizes = estimate(tables, replicates=1500, resample_fish=resample_fish)[0]["sample_sizes"]
    assert list(sizes.fish) == [300, 300]
    assert list(sizes.sample_size) == pytest.approx([29 + resample_fish] * 2, rel=0.08)


@pytest.mark.parametrize(("resample_fish", "worth"), [(False, 2000), (True, 2000 / 1.9)])
def test_independent_fish_are_worth_their_number(estimate, resample_fish, worth):
    # Resampling the 10 fish of a haul as well adds 9/10 of the variance again.
    tables = schools(np.random.default_rng(1).integers(1, 4, (200, 10)))
    results, _ = estimate(tables, replicates=500, resample_fish=resample_fish)
    assert results["compositions"].sample_size[0] == pytest.approx(worth, rel=0.2)


def test_one_sampled_haul_is_not_taken_for_a_precise_survey(estimate):
    results, ledger = estimate(raw(lengths=LENGTHS[:2], specimens=SPECIMENS[:2]))
    assert list(results["sample_sizes"].sample_size) == [1, 1]
    assert "no variation among hauls" in reasons(ledger)


@settings(max_examples=4)
@given(st.lists(st.integers(1, 5000), min_size=5, max_size=5), st.randoms(use_true_random=False))
def test_no_fish_is_lost_and_row_order_is_immaterial(estimate, counts, random):
    hauls = [(h, s, n / 8, n) for (h, s, _, _), n in zip(HAULS, counts, strict=True)]
    results, _ = estimate(raw(hauls))
    total = 100 * np.mean(counts[:3]) + 300 * np.mean(counts[3:])
    assert results["numbers_at_length"].numbers.sum() == pytest.approx(total)
    assert results["numbers_at_age"].numbers.sum() == pytest.approx(total)
    shuffled, _ = estimate(raw(*(random.sample(r, len(r)) for r in (hauls, LENGTHS, SPECIMENS))))
    for name, table in results.items():
        pd.testing.assert_frame_equal(shuffled[name], table)
