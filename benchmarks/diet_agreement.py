"""Print the figures of docs/predation-index.md. Needs ../shared; run from the checkout.

python benchmarks/diet_agreement.py
"""

from pathlib import Path
from typing import Any

import pandas as pd

from predsafe.config.base import merge
from predsafe.config.load import load_case
from predsafe.config.predation_index import PredationIndexSettings
from predsafe.config.sources import raw_tables
from predsafe.diet.index import FACTORS, index_from_clean
from predsafe.diet.multispecies import multispecies_tables
from predsafe.diet.samples import select_samples
from predsafe.tables.clean import clean_source
from predsafe.tables.ledger import Ledger
from predsafe.tables.stock_assembly import assemble_stock

REFERENCE = Path("../shared/reference/predation-index")
CONFIG = [f"config/goa-multispecies{part}.yaml" for part in ("", ".local", ".stomachs.local")]
GRIDS = ("grid_trawl", "grid_setline", "grid_longline")
LAST_YEAR = 2019

Tables = dict[str, pd.DataFrame]


def changed(settings: PredationIndexSettings, **overlay: Any) -> PredationIndexSettings:
    return PredationIndexSettings.model_validate(merge(settings.model_dump(), overlay))


def totals(table: pd.DataFrame, column: str = "tonnes") -> pd.Series:
    return table.groupby("year")[column].sum()


def compare(what: str, ours: pd.Series, theirs: pd.Series) -> None:
    error = 100 * (ours / theirs - 1)
    print(
        f"{what}: median {error.abs().median():.1f}%, {error.min():+.1f}% ({error.idxmin()}) to "
        f"{error.max():+.1f}% ({error.idxmax()}), sum {100 * (ours.sum() / theirs.sum() - 1):+.1f}%"
    )


def method_figures(published: Tables, corrected: Tables) -> None:
    """What the repairs do: to each factor with the others as published, and all together."""
    old, new = published["predation_components"], corrected["predation_components"]
    theirs = pd.read_csv(REFERENCE / "published_components.csv").merge(old, on=["year", "predator"])
    worst = (100 * (theirs["tonnes"] / theirs["predation_t"] - 1)).abs().groupby(theirs["predator"])
    print("as_published, % from the published in the worst year:", worst.max().round(1).to_dict())
    for factor in FACTORS[1:]:
        mixed = old.assign(**{factor: new[factor]})
        mixed["tonnes"] = mixed[FACTORS].prod(axis=1)
        compare(f"corrected {factor} alone", totals(mixed), totals(old))
    compare("corrected against as_published", totals(new), totals(old))
    old, new = (run["predation_index"].query("age_class > 0") for run in (published, corrected))
    compare("  numbers from age 1", totals(new, "numbers"), totals(old, "numbers"))


def index_figures(clean: Tables, settings: PredationIndexSettings) -> Tables:
    """Compare both methods with the references and each other. Returns the corrected tables."""
    runs = {}
    for method, reference in (
        ("as_published", "published_components"),
        ("corrected", "crosscheck_components_corrected"),
    ):
        theirs = totals(pd.read_csv(REFERENCE / f"{reference}.csv"), "predation_t")
        runs[method] = index_from_clean(clean, changed(settings, method=method), LAST_YEAR)
        index = runs[method]["predation_index"]
        compare(f"{method} against {reference}", totals(index), theirs)
        quick = changed(settings, method=method, replicates=2)
        for absent in (GRIDS, ("halibut_sets",), (*GRIDS, "halibut_sets")):
            given = {name: table for name, table in clean.items() if name not in absent}
            without = totals(index_from_clean(given, quick, LAST_YEAR)["predation_index"])
            compare(f"  without {', '.join(absent)}, against with", without, totals(index))
            compare("    and against the reference", without, theirs)
        for by in ("age_class", "predator"):
            shares = 100 * index.groupby(by)["tonnes"].sum() / index["tonnes"].sum()
            print(f"  % of tonnes by {by}:", shares.round(1).to_dict())
        cv = runs[method]["predation_index_cv"].query("predator == 'all'").set_index("year")
        print("  CV:", cv["cv"].agg(["min", "median", "max"]).round(2).to_dict())
        print("  million t:", (cv["tonnes"] / 1e6).round(2).to_dict())
    method_figures(runs["as_published"], runs["corrected"])
    keyed = changed(settings, replicates=2, prey={"ageing": "key"})
    index = index_from_clean(clean, keyed, LAST_YEAR)["predation_index"]
    shares = 100 * index.groupby("age_class")["tonnes"].sum() / index["tonnes"].sum()
    print("corrected, aged by the key, % of tonnes:", shares.round(1).to_dict())
    return runs["corrected"]


def multispecies_figures(clean: Tables, density: pd.DataFrame) -> None:
    """Set the diets and rations made from stomachs beside the ready-made ones."""
    case = load_case(CONFIG)
    assert case.predation_index is not None
    ready = assemble_stock(load_case(CONFIG[:2]))
    samples = select_samples(clean, case.predation_index, case.year, Ledger())
    classes = ["predator", "predator_sex", "predator_age"]
    shares = {"ready-made": ready.diet.groupby([*classes, "prey"])["proportion"].sum()}
    for average in ("mass", "stomachs"):
        settings = changed(case.predation_index, multispecies={"average": average})
        made = multispecies_tables(samples, density, settings, Ledger())
        shares[average] = made["diet"].groupby([*classes, "prey"])["proportion"].sum()
    both = pd.DataFrame(shares).dropna(subset="mass").fillna(0)
    print("Share of the diet, mean over predator ages and sexes:")
    print(both.groupby(["predator", "prey"]).mean().round(3))
    print("Correlation:", both.corr()["ready-made"].round(2).to_dict())
    ages = ["predator", "sex", "age"]
    usual = ready.rations[ready.rations["year"] >= samples.years[0]].groupby(ages)["ration_kg"]
    ratio = (made["rations"].set_index(ages)["ration_kg"] / usual.mean()).dropna()
    print("Ration over the ready-made one:")
    print(ratio.groupby("predator").agg(["min", "median", "max"]).round(2))


def main() -> None:
    case = load_case(CONFIG)
    assert case.predation_index is not None
    clean = {name: clean_source(case.sources, case.case, name) for name in raw_tables(case.sources)}
    corrected = index_figures(clean, case.predation_index)
    multispecies_figures(clean, corrected["density_by_cell"])


if __name__ == "__main__":
    main()
