"""The example's settings and simulated tables, made once for all the tests that read them."""

from functools import cache
from pathlib import Path

from predsafe.config.load import load_case
from predsafe.simulate.raw import raw_tables

EXAMPLE = Path(__file__).resolve().parents[1] / "config" / "example.yaml"


@cache
def example_case():
    return load_case([EXAMPLE])


@cache
def example_tables(year=None):
    case = example_case()
    return raw_tables(case.simulation, year or case.year, case.seed)
