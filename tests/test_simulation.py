"""The simulator keeps its books, samples without bias, and grows by a year without rewriting."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from simulated import example_case, example_tables

from predsafe.config.base import merge
from predsafe.config.simulation import SimulationSettings
from predsafe.errors import UserError
from predsafe.simulate import bank, biology, files, stomachs, trawl
from predsafe.simulate.population import project
from predsafe.simulate.raw import raw_tables


def changed(**overlay):
    return SimulationSettings(**merge(example_case().simulation.model_dump(), overlay))


@settings(max_examples=5)
@given(st.integers(0, 2**32))
def test_every_fish_survives_or_dies_of_one_cause(seed):
    simulation = example_case().simulation
    history = project(simulation, simulation.first_year + 6, seed)
    m1 = np.array(simulation.prey.residual_mortality)
    for state, following in zip(history, history[1:], strict=False):
        eaten = sum(one.numbers_eaten for one in state.predation.values())
        left = state.numbers - state.numbers_caught * (1 + m1 / state.f) - eaten
        np.testing.assert_allclose(following.numbers[1:-1], left[:-2])
        np.testing.assert_allclose(following.numbers[-1], left[-2:].sum())


def test_a_stock_without_change_stays_at_its_first_state():
    steady = changed(
        bank={"temperature_sd_c": 0},
        prey={"recruitment_sd": 0},
        predators={name: {"mortality_per_t": 0} for name in example_case().simulation.predators},
    )
    idle = steady.fishery.model_copy(update={"f": {steady.first_year: 1e-12}})
    history = project(steady.model_copy(update={"fishery": idle}), steady.first_year + 20, 1)
    np.testing.assert_allclose(history[-1].numbers, history[0].numbers)
    np.testing.assert_allclose(history[0].numbers[2], 2e9 * np.exp(-0.4))


def test_tonnes_eaten_are_the_product_that_the_index_estimates():
    tables = example_tables()
    parts = tables["truth/predation_components.csv"]
    product = parts.biomass_t * parts.relative_density * parts.ration * parts.diet_proportion
    eaten = tables["truth/predation.csv"].groupby("year").tonnes_eaten.sum()
    np.testing.assert_allclose(product.groupby(parts.year).sum(), eaten)


def test_predation_varies_enough_to_matter():
    m2 = example_tables()["truth/at_age.csv"].query("age == 1").m2
    assert m2.max() > 2 * m2.min()


def test_a_very_large_survey_finds_the_truth():
    simulation = changed(trawl={"hauls_per_stratum": 500, "stomachs_per_haul": 15})
    state = project(simulation, simulation.trawl.first_year, 3)[-1]
    cruise = trawl.survey(simulation, state, 3)

    prey = cruise.catches[cruise.catches.species == simulation.prey.name].merge(cruise.hauls)
    prey = prey[prey.along_to <= bank.ASSESSED_SHARE]
    biomass_t = (prey.weight_kg / prey.effort_km2 * prey.area_km2).sum() / 500 / 1000
    available = state.surveyed(1, simulation.trawl.selectivity)
    true_t = available @ biology.prey_weight_kg(simulation.prey) / 1000
    assert biomass_t == pytest.approx(true_t, rel=0.05)

    items, _ = stomachs.sample(simulation, state, cruise, 3)
    for name, predator in simulation.predators.items():
        food = items[(items.species == name) & (items.length_cm >= predator.min_length_cm)]
        share = food.prey_weight_g[food.prey_nodc == simulation.prey.nodc].sum()
        share /= food.prey_weight_g.sum()
        assert share == pytest.approx(state.predation[name].diet_proportion, rel=0.08)


@pytest.mark.parametrize("year", [1999, 2000], ids=["before a survey", "after a survey"])
def test_another_year_adds_rows_and_revises_only_the_provisional_catch(year):
    old, new = example_tables(year), example_tables(year + 1)
    for name in old.keys() - {"assessment/species.csv", "assessment/catch.csv"}:
        kept = old[name].merge(new[name].drop_duplicates(), how="left", indicator=True)
        assert (kept._merge == "both").all(), name
        added = new[name].merge(old[name].drop_duplicates(), how="left", indicator=True)
        added = added[added._merge == "left_only"].rename(columns=str.lower)
        if len(added):
            late = added.get("fleet", pd.Series("", added.index)) == "fishery"  # read a year on
            assert (added.year + late == year + 1).all(), name
    assert (len(new["hauls.csv"]) > len(old["hauls.csv"])) == (year == 1999)

    before, after = (t["assessment/catch.csv"].set_index("year").catch_t for t in (old, new))
    assert list(before.index[before != after[before.index]]) == [year]
    assert before[year] / after[year] == pytest.approx(0.92, abs=1e-4)
    assert after.index[-1] == year + 1


def test_the_seed_decides_the_data():
    simulation = example_case().simulation
    same, other = (raw_tables(simulation, 1999, seed) for seed in (example_case().seed, 99))
    for name, table in example_tables(1999).items():
        pd.testing.assert_frame_equal(same[name], table)
    assert not other["stomachs.csv"].equals(same["stomachs.csv"])


def test_the_rule_declares_exactly_the_files_written():
    assert {*example_tables(), "README.md"} == set(files.FILES)


def test_the_tables_have_blemishes_and_say_that_they_are_simulated():
    tables = example_tables()
    hauls, stomach_rows = tables["hauls.csv"], tables["stomachs.csv"]
    assert hauls["Gear Temperature (°C)"].isna().any()
    assert (hauls["Satisfactory Gear Performance"] == "N").any()
    assert tables["specimens.csv"]["Age (years)"].isna().any()
    assert stomach_rows.PRED_WT.isna().any()
    assert not stomach_rows.HAUL.isin(hauls["Haul Number"]).all()
    for name in (*files.SURVEY, "strata", "predator_biomass"):
        assert "simulated" in tables[f"{name}.csv"].iloc[0].to_string().lower()


def test_impossible_settings_name_their_cause():
    with pytest.raises(ValidationError, match="gulper has 2 vulnerabilities"):
        changed(predators={"gulper": {"vulnerability": [1, 1]}})
    with pytest.raises(UserError, match="predators.gulper.mortality_per_t"):
        project(changed(predators={"gulper": {"ca": 1e-4}}), 2000, 1)
    for year in (1990, 20240):
        with pytest.raises(UserError, match="Set `year` between 1996"):
            project(example_case().simulation, year, 1)
