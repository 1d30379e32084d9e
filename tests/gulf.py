"""The real Gulf of Alaska pollock models, built and fitted once in each test process."""

from functools import cache
from pathlib import Path

import pandas as pd

from predsafe.assessment import build_model, fit
from predsafe.config.load import load_case
from predsafe.tables.stock_assembly import assemble_stock

ROOT = Path(__file__).resolve().parents[1]


@cache
def gulf_case(name):
    case = load_case([ROOT / f"config/{name}.yaml", ROOT / f"config/{name}.local.yaml"])
    return case, assemble_stock(case, ROOT)


@cache
def gulf_fit(shared, name, variant):
    """A model and its fit. Predation is fitted to the published index."""
    case, stock = gulf_case(name)
    index = pd.read_csv(shared / "reference/predation-index/GOApoll_M.csv", index_col=0)
    index.columns = ["year", "predator", "age_class", "tonnes", "numbers"]
    model = build_model(stock, case.variant(variant), {"predation_index": index})
    return model, fit(model)
