"""What is new and what was revised between two years' data, on cases worked by hand."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from predsafe.provenance.changes import compare_data, year_ranges
from predsafe.tables.stock import Stock
from predsafe.update.assessment import Assessment
from predsafe.update.steps import plan


def series(fleet, column, values, **constant):
    return pd.DataFrame({"fleet": fleet, "year": list(values), column: values.values(), **constant})


def ages(year, proportions):
    rows = {"fleet": "net", "kind": "age", "year": year, "bin": [1, 2], "sample_size": 50}
    return pd.DataFrame(rows | {"proportion": proportions})


def assessment(year, model=None, advice=None, **tables):
    species = pd.DataFrame({"species": ["cod"], "first_year": 2001, "last_year": year})
    data = dict(Stock.of(species=species, **tables).tables())
    summary = {"last_year": year, "settings": {"last_year": year, **(model or {})}}
    return Assessment(data, summary, pd.DataFrame(), {"species": "cod"}, advice or {})


OLD = assessment(
    2003,
    catch=series("net", "catch_t", {2001: 10, 2002: 20, 2003: 40}),
    index=[series("sonar", "value", {2001: 5, 2003: 6}), series("trawl", "value", {2002: 7})],
    compositions=ages(2002, [0.5, 0.5]),
)
NEW = assessment(
    2004,
    model={"m": 0.3},
    advice={"closure": 0.2, "specified": {2003: {"ofl_t": 1}}},
    catch=series("net", "catch_t", {2004: 35, 2001: 10 + 1e-12, 2002: 20, 2003: 30}),
    index=series("sonar", "value", {2001: 5, 2003: 6, 2004: 8}),
    compositions=[ages(2002, [0.4, 0.6]), ages(2003, [0.1, 0.9])],
)


def test_new_revised_and_removed_values_are_told_apart():
    changes, revisions = compare_data(OLD.data, NEW.data)
    assert changes[["subject", "what", "change", "years", "values"]].to_numpy().tolist() == [
        ["net", "catch", "new", "2004", 1],
        ["net", "catch", "revised", "2003", 1],
        ["sonar", "index", "new", "2004", 1],
        ["trawl", "index", "removed", "2002", 1],
        ["net", "age compositions", "new", "2003", 4],  # Late ages are new, and no revision.
        ["net", "age compositions", "revised", "2002", 2],
    ]
    revised = revisions.dropna(subset="current")
    assert revised[["year", "where", "previous", "current"]].to_numpy().tolist() == [
        [2003, "", 40, 30],
        [2002, "age 1", 0.5, 0.4],
        [2002, "age 2", 0.5, 0.6],
    ]
    assert revised["relative_change"].tolist() == pytest.approx([-0.25, -0.2, 0.2])


def weighed(*by_year):
    rows = {"species": "cod", "age": 1, "year": range(2003, 2003 + len(by_year))}
    return assessment(rows["year"][-1], weights=pd.DataFrame({**rows, "weight_kg": by_year}))


def test_an_input_that_is_only_carried_forward_is_not_new():
    changes, _ = compare_data(weighed(1.0).data, weighed(1.0, 1.0, 1.2).data)
    assert changes["years"].tolist() == ["2005"]
    assert len(plan(weighed(1.0), weighed(1.0, 1.0), new_code=False)) == 2


def test_new_weights_get_a_step_of_their_own():
    steps = plan(weighed(0.9, 1.0), weighed(0.9, 1.0, 1.2), new_code=False)
    assert [step.data["weights"]["weight_kg"].tolist() for step in steps] == [
        [0.9, 1.0],
        [0.9, 1.0, 1.0],
        [0.9, 1.0, 1.2],
    ]
    assert steps[-1].labels["what"] == "population weight at age"


def test_the_same_data_in_another_order_have_no_changes():
    shuffled = {name: rows.iloc[::-1] for name, rows in NEW.data.items()}
    assert [len(table) for table in compare_data(NEW.data, shuffled)] == [0, 0]


def test_each_step_changes_one_data_set_and_the_last_has_this_years_inputs():
    steps = plan(OLD, NEW, new_code=True)
    assert [step.labels["dataset"] for step in steps] == [
        *("previous", "software", "year", "catch:net", "index:trawl", "compositions:net:age"),
        *("index:sonar", "model", "advice"),
    ]
    for before, step in zip(steps[2:6], steps[3:7], strict=True):
        assert set(compare_data(before.data, step.data)[0]["dataset"]) == {step.labels["dataset"]}
    assert steps[2].data["catch"].set_index("year")["catch_t"].to_dict() == {
        **{2001: 10, 2002: 20, 2003: 40},  # Not yet revised.
        2004: 35,
    }
    assert [step.added for step in steps if step.added] == [("sonar_index", [2004])]
    assert compare_data(steps[-1].data, NEW.data)[0].empty
    assert (steps[-1].year, steps[-1].model_settings) == (2004, {"m": 0.3})


@given(st.sets(st.integers(1990, 2010)))
def test_ranges_of_years_name_exactly_those_years(years):
    named = []
    for part in filter(None, year_ranges(sorted(years)).split(", ")):
        named += range(int(part[:4]), int(part[-4:]) + 1)
    assert named == sorted(years)
