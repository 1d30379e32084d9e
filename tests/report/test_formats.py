import html
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from predsafe.report import formats as fmt
from predsafe.report.markup import symbol, typeset


@pytest.mark.parametrize(
    ("format", "value", "printed"),
    [
        (fmt.whole, 181021.5, "181,022"),
        (fmt.whole, 2.5, "3"),
        (fmt.whole, -0.2, "0"),
        (fmt.rate, -0.1585, "−0.159"),
        (fmt.fixed(2), 2.675, "2.68"),
        (fmt.percent(1, signed=True), 0.0695, "+7.0%"),
        (fmt.significant(2), 71499, "71,000"),
        (fmt.significant(2), 0.996, "1.0"),
        (fmt.significant(2), 3.04e-10, "3.0\u00a0×\u00a010⁻¹⁰"),
        (fmt.chance, 0.0, "<1%"),
        (fmt.chance, 1.0, ">99%"),
        (fmt.share, 0.001, "<1%"),
        (fmt.plain, 2024.0, "2024"),
        *((fmt.whole, blank, "–") for blank in (None, float("nan"), float("inf"), pd.NA)),
    ],
)
def test_numbers_are_rounded_as_by_hand(format, value, printed):
    assert format(value) == printed


@given(st.floats(-1e12, 1e12), st.integers(0, 6))
def test_a_printed_number_is_within_half_a_digit(value, decimals):
    read = float(fmt.fixed(decimals)(value).replace(",", "").replace("−", "-"))
    assert abs(read - value) <= 0.5 * 10**-decimals + abs(value) * 1e-15


def test_a_change_that_prints_as_zero_is_not_called_one():
    words = [fmt.direction(x, "up", "down", "same") for x in (0.0005, 0.00049, -0.00049, -0.2)]
    assert words == ["up", "same", "same", "down"]


@given(st.sets(st.integers(1980, 2010), min_size=1))
def test_a_list_of_years_says_exactly_those_years(years):
    read = set()
    for first, last, parity in re.findall(r"(\d{4})(?:–(\d{4}))?( \()?", fmt.year_list(years)):
        read |= set(range(int(first), int(last or first) + 1, 2 if parity else 1))
    assert read == years


def test_biennial_surveys_are_listed_briefly():
    years = [1990, 1993, *range(1999, 2020, 2)]
    assert fmt.year_list(years) == "1990, 1993, 1999–2019 (odd years)"


@given(st.text("ab/.<= \\", max_size=6), st.text("ab/.<= \\", max_size=6))
def test_different_names_get_different_safe_files(one, other):
    assert re.fullmatch(r"[\w-]*", fmt.slug(one))
    assert (fmt.slug(one) == fmt.slug(other)) == (one == other)


@given(st.lists(st.sampled_from(["<b>", "F40%", "M2", "&", '"', " ", "B", "</i>", "FOFL", "="])))
def test_typesetting_adds_only_its_own_tags(pieces):
    text = "".join(pieces)
    bare = re.sub(r"</?(i|sub)>", "", typeset(text))
    assert "<" not in bare
    assert html.unescape(bare) == text


def test_symbols_get_their_scripts():
    assert typeset("maxFABC") == "max<i>F</i><sub>ABC</sub>"
    assert "<i>N\u0304</i><sub><i>y</i>,λ</sub>" in symbol(r"\bar{N}_{y,\lambda}")
