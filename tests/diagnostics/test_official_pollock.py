"""From the 2024 data file, through our own fit, to the published advice and retrospective."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from predsafe.advice.advise import advise
from predsafe.advice.fit_tables import FitTables
from predsafe.assessment import build_model, fit, result_tables, summary
from predsafe.config.load import load_case
from predsafe.diagnostics.refits import Subject
from predsafe.diagnostics.retrospective import retrospective
from predsafe.tables.ledger import Ledger
from predsafe.tables.stock import Stock
from predsafe.tables.upstream.authors import read_authors_file

CASE = load_case([Path(__file__).parents[2] / "config/goa-pollock.yaml"])


@pytest.fixture(scope="module")
def subject(shared):
    path = shared / "data/goa-assessment/pk24_12.txt"
    stock = Stock.of(**read_authors_file(path.read_text(), path.name, Ledger()))
    model = build_model(stock, CASE.variant("official"))
    return Subject("official", model, fit(model), "pollock", seed=1)


def test_our_fit_gives_the_published_limits(subject):
    model, base = subject.model, subject.base
    tables = FitTables.of(summary(model, base), result_tables(model, base))
    first, second = advise(tables, CASE.advice, seed=1).record["years"]
    assert (first["ofl_t"], first["abc_t"]) == pytest.approx((210_111, 181_022), rel=1e-4)
    assert (second["ofl_t"], second["abc_t"]) == pytest.approx((153_971, 133_075), rel=1e-4)
    assert (first["tier"], second["tier"]) == ("3a", "3b")


def test_every_peel_ends_where_the_official_programs_does(subject, shared):
    results = retrospective(subject, peels=10)
    assert results.record["failed"] == 0
    assert results.record["mohn_rho"]["ssb"] == pytest.approx(-0.159, abs=0.002)
    ends = results.tables["retrospective"].query("peel > 0 and year == last_year")
    official = pd.read_csv(shared / "reference/goa-pollock/fit2024_retrospective.csv")
    np.testing.assert_allclose(ends.ssb_t, official.ssb_peel, rtol=1e-4)
