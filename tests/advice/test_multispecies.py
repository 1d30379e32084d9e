import math

import numpy as np
import pytest
from toy_fits import community, toy_fit

from predsafe.advice.advise import advise
from predsafe.advice.limits import next_limits
from predsafe.advice.multispecies import multispecies_advice
from predsafe.config.advice import AdviceSettings
from predsafe.errors import UserError

DAB = toy_fit(recruits=lambda year: 1e8, m2=lambda year, age: 0.2 * (age == 1))
LING = toy_fit(species="ling", recruits=lambda year: 1e8, sexes=["female", "male"])
FIT = community(DAB, LING)
YOUNGEST = np.array([[[1.0, 0, 0, 0, 0, 0]]])
PER_LING = 0.2 / 3e8


def ling_eat_young_dab(numbers, f):
    m2 = PER_LING * numbers["ling"].sum(axis=(1, 2), keepdims=True) * YOUNGEST
    return {"dab": m2, "ling": np.zeros_like(numbers["ling"])}


def advice(response=ling_eat_young_dab, fit=FIT, predators=("ling",), **options):
    settings = AdviceSettings(multispecies={"paths": 10, "f_multipliers": [0, 2], **options})
    return multispecies_advice(fit, list(predators), lambda years: response, settings, seed=1)


@pytest.fixture(scope="module")
def tables():
    return advice(policies={"spare_dab": {"dab": 0.05}}).tables


def test_fishing_the_predator_harder_spares_its_prey(tables):
    rows = tables["decision_table"].set_index(["species", "policy"])
    order = ["ling x0", "recent", "ling x2"]
    assert rows.f["ling"][order].tolist() == pytest.approx([0, 0.2, 0.4])
    assert np.sign(rows.ssb_change["dab"][order]).tolist() == [-1, 0, 1]
    assert np.sign(rows.eaten_change["dab"][order]).tolist() == [1, 0, -1]
    assert rows.f["dab", "spare_dab"] == pytest.approx(0.05)
    assert rows.ssb_change["ling", "spare_dab"] == 0


def test_the_first_year_of_predation_by_hand(tables):
    first = tables["policies"].query("policy == 'recent' and species == 'dab'").iloc[0]
    m2 = PER_LING * (LING.survivors.numbers.sum() + 1e8)
    z = 0.3 + 0.2 / 4 + m2
    assert (first.year, first.m2_youngest) == (2021, pytest.approx(m2))
    assert first.eaten_t == pytest.approx(1e8 * m2 / z * (1 - math.exp(-z)) * 0.3 / 1000)


def test_with_nothing_fished_the_prey_has_the_m_that_unfished_predators_cause(tables):
    m2 = PER_LING * 1e8 / (1 - math.exp(-0.3))
    alone = toy_fit(recruits=lambda year: 1e8, m2=lambda year, age: m2 * (age == 1))
    expected = next_limits(alone, AdviceSettings())
    points = tables["reference_points"].set_index(["species", "basis"])
    for key in ("b100_t", "f40", "f35"):
        assert points[key]["dab", "none_fished"] == pytest.approx(expected[key], rel=1e-6)
    assert points.b100_t["dab", "others_fished"] > points.b100_t["dab", "none_fished"]


def test_predation_that_does_not_respond_gives_the_single_species_scenarios():
    def fixed(numbers, f):
        return {"dab": 0.2 * YOUNGEST + 0 * numbers["dab"], "ling": 0 * numbers["ling"]}

    together = advice(fixed).tables["scenarios"].set_index(["species", "scenario", "year"])
    apart = advise(FIT, AdviceSettings(projection_paths=10), 1).tables["projections"]
    apart = apart.set_index(["species", "scenario", "year"])
    for column in ("ssb_t", "f", "catch_t"):
        np.testing.assert_allclose(together[column][apart.index], apart[column], rtol=1e-9)


def test_strong_cannibalism_reaches_the_equilibrium_of_a_long_projection():
    def cannibals(numbers, f):
        m2 = 3e-7 * numbers["dab"][:, :, 1:].sum(axis=(1, 2), keepdims=True) * YOUNGEST
        return {"dab": m2}

    points = advice(cannibals, DAB, ["dab"]).tables["reference_points"].set_index("basis")
    n = [1e8, *[1e6] * 5]
    for _ in range(500):
        n = [1e8] + [
            x * math.exp(-0.3 - 3e-7 * sum(n[1:]) * (age == 0))
            for age, x in enumerate([*n[:4], n[4] + n[5]])
        ]
    spawners_kg = sum(x * (0.1 + 0.2 * age) for age, x in enumerate(n, 1) if age >= 3)
    expected_t = 0.5 * math.exp(-0.25 * 0.3) * spawners_kg / 1000
    assert points.b100_t["none_fished"] == pytest.approx(expected_t, rel=1e-6)


def test_what_cannot_be_projected_says_why():
    assert "No predator is modelled" in advice(predators=["seal"]).record["reason"]
    broken = advice(fit=community(toy_fit(converged=False), LING))
    assert "did not converge" in broken.record["reason"]
    assert all(table.empty for table in broken.tables.values())
    with pytest.raises(UserError, match="Choose among: dab, ling"):
        advice(policies={"typo": {"lnig": 0.1}})
