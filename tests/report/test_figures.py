import itertools
import re
from xml.etree import ElementTree as ET

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from predsafe.report import charts
from predsafe.report.alt_text import describe
from predsafe.report.svg import to_svg
from predsafe.report.table_layout import is_wide


@pytest.fixture(autouse=True)
def style():
    with charts.style():
        yield


def test_circles_keep_their_places_and_sizes_in_the_small_svg():
    figure, (ax,) = charts.panels()
    x, y = [1, 2, 3], [5, 7, 6]
    charts.bubbles(ax, x, y, [4, 1, -4], largest=4, area=64)
    paths = list(ET.fromstring(to_svg(figure, "test")).iter("{http://www.w3.org/2000/svg}path"))
    wanted = ax.transData.transform(np.c_[x, y]) * 72 / figure.dpi
    wanted[:, 1] = figure.get_figheight() * 72 - wanted[:, 1]

    def points(path):
        return np.array(re.findall(r"([\d.]+),([\d.]+)", path.get("d")), dtype=float)

    discs = [path for path in paths if path.get("stroke") == charts.NAVY]
    (ring,) = (points(path) for path in paths if path.get("stroke") == charts.ORANGE)
    np.testing.assert_allclose([points(disc)[0] for disc in discs], wanted[:2], atol=0.3)
    assert [disc.get("stroke-width") for disc in discs] == ["8.5", "4.5"]  # with a 0.5 pt edge
    np.testing.assert_allclose(np.hypot(*(ring[::3] - wanted[2]).T), 4, atol=0.3)


def test_alt_text_gives_the_axes_their_ranges_and_the_series():
    figure, (ax,) = charts.panels()
    ax.plot([1990, 2020], [12.5, 480], label="Trawl")
    charts.label(ax, "Year", "Biomass (t)")
    charts.legend(figure)
    assert describe(figure) == (
        "Biomass (t), from 12.5 to 480 against Year, from 1990 to 2020. Series: Trawl."
    )


def test_lines_differ_without_colour():
    assert len({str(charts.pen(number)["ls"]) for number in range(8)}) == 8


@pytest.mark.parametrize("count", range(2, 7))
def test_fills_stay_apart_in_grey(count):
    greys = [np.dot(to_rgb(fill), [0.299, 0.587, 0.114]) for fill in charts.shades(count)]
    assert all(lighter - darker > 0.08 for darker, lighter in itertools.pairwise(greys))


@pytest.mark.parametrize(("bins", "landscape"), [(10, False), (20, True)])
def test_only_a_table_too_wide_for_the_page_is_turned(bins, landscape):
    column = {"header": "10+", "cells": ["0.123"], "left": False, "bold": []}
    assert is_wide({"columns": [column] * bins, "fold": 1}) == landscape
