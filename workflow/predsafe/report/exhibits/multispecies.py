"""Projections of a whole community: what fishing one species harder does to the others."""

import numpy as np

from predsafe.report import charts
from predsafe.report import formats as fmt
from predsafe.report.book import Book, Column
from predsafe.report.exhibits.common import frame_table

_BASES = {
    "fixed_m": "M2 held fixed",
    "others_fished": "M2 responds; others fished",
    "none_fished": "M2 responds; others unfished",
}
_SIGNED = fmt.percent(1, signed=True)


def add(book: Book) -> None:
    """Show the variant whose predation the chapter follows. The others' tables stay stored."""
    book.facts["multispecies"] = {}
    having = [
        name for name in book.facts["variants"] if book.results.has_fit(name, "multispecies.json")
    ]
    for variant in [name for name in having if name == book.facts["predation_variant"]] or having[
        :1
    ]:
        record = book.results.fit_json(variant, "multispecies.json")
        book.facts["multispecies"][variant] = record
        for part in (_decision, _policies, _scenarios, _points) if record["available"] else ():
            with book.topic():
                part(book, variant)


def _decision(book: Book, variant: str) -> None:
    rows = book.results.fit_table(variant, "multispecies/decision_table.csv")
    first = ~rows["policy"].duplicated()
    rows["label"] = [_policy(book, label) for label in rows["label"]]
    rows["species"] = rows["species"].map(book.title)
    rows["eaten_t"] = rows["eaten_t"].where(rows["eaten_t"] > 0)
    frame_table(
        book,
        f"decision_{variant}",
        f"Decision table for {book.model(variant)}: means in "
        f"{book.facts['multispecies'][variant]['last_year']} under each harvest policy.",
        rows,
        {
            "label": ("Policy", fmt.plain),
            "species": ("Species", fmt.plain),
            "f": ("F", fmt.rate),
            "ssb_t": ("Spawning biomass (t)", fmt.whole),
            "ssb_change": ("Change in biomass", _SIGNED),
            "catch_t": ("Catch (t)", fmt.whole),
            "eaten_t": ("Eaten (t)", fmt.whole),
            "eaten_change": ("Change in eaten", _SIGNED),
            "p_below_b20": ("Chance below B20%", fmt.chance),
        },
        totals=list(np.flatnonzero(first)[1:]),
        note="Changes are against fishing every species at its recent rate.",
    )


def _policy(book: Book, label: str) -> str:
    """A stored label with the species' printed names in it."""
    words = [book.label(w) if w in book.facts["all_species"] else w for w in label.split(" ")]
    return fmt.capital(fmt.dashed(" ".join(words)))


def _policies(book: Book, variant: str) -> None:
    rows = book.results.fit_table(variant, "multispecies/policies.csv")
    names = {
        key: _policy(book, own["label"].iloc[0]) for key, own in rows.groupby("policy", sort=False)
    }
    groups = list(rows.groupby("species", sort=False))
    figure, axes = charts.panels(len(groups), columns=3, height=3.0)
    for ax, (species, own) in zip(axes, groups, strict=True):
        per, unit = charts.scale(own["ssb_t"])
        charts.lines(ax, own, "year", "ssb_t", "policy", names, per)
        charts.label(ax, "Year", f"Spawning biomass ({unit})", book.title(species))
    charts.legend(figure)
    caption = f"Mean spawning biomass under each harvest policy, in {book.model(variant)}."
    book.figure(f"policies_{variant}", caption, figure, "Line charts, one for each species")


def _scenarios(book: Book, variant: str) -> None:
    rows = book.results.fit_table(variant, "multispecies/scenarios.csv", book.species)
    if rows.empty:
        return
    wide = rows.pivot_table(index="year", columns="scenario", values="ssb_t")
    book.table(
        f"scenarios_{variant}",
        f"Mean spawning biomass (t) of {book.label(book.species)} under the seven harvest "
        f"scenarios in {book.model(variant)}, each applied to all species at once, with predation "
        "responding.",
        [Column("Year", wide.index), *(Column(f"Scenario {n}", wide[n], fmt.whole) for n in wide)],
    )


def _points(book: Book, variant: str) -> None:
    rows = book.results.fit_table(variant, "multispecies/reference_points.csv")
    first = ~rows["species"].duplicated()
    rows = rows.assign(species=rows["species"].map(book.title), basis=rows["basis"].replace(_BASES))
    frame_table(
        book,
        f"community_points_{variant}",
        f"Reference points of {book.model(variant)} under each assumption about predation.",
        rows,
        {
            "species": ("Species", fmt.plain),
            "basis": ("Assumption", fmt.plain),
            "b100_t": ("B100% (t)", fmt.whole),
            "b40_t": ("B40% (t)", fmt.whole),
            "f40": ("F40%", fmt.rate),
            "f35": ("F35%", fmt.rate),
        },
        totals=list(np.flatnonzero(first)[1:]),
    )
