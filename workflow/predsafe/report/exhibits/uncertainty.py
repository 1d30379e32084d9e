"""Uncertainty beyond the standard errors: the bootstrap, the posterior and its checks."""

from typing import Any

import numpy as np
import pandas as pd

from predsafe.report import charts
from predsafe.report import formats as fmt
from predsafe.report.book import Book, Column
from predsafe.report.exhibits.common import QUANTITIES, in_pages

_METHODS = {"asymptotic": "Asymptotic", "bootstrap": "Parametric bootstrap", "mcmc": "MCMC"}
_SPLITS = ("predator_sex", "prey_sex", "quarter")
_RISK = ("risk_b20_pct", "risk_b20_last_year", "table.risk_b20")


def add(book: Book) -> None:
    book.facts["uncertainty"] = {}
    for variant in book.facts["variants"]:
        if any(
            book.results.has_fit(variant, f"{name}.json") for name in ("bootstrap", "posterior")
        ):
            book.facts["uncertainty"][variant] = {"reasons": [], "flagged": False, "problems": []}
            for part in (_bootstrap, _posterior, _cvs, _m2, _suitabilities):
                with book.topic():
                    part(book, variant)
    for table in (_checks, _risk):
        with book.topic():
            table(book)


def _record(book: Book, variant: str, name: str) -> dict[str, Any] | None:
    """A method's record, if it ran. One that could not run leaves its reason for the text."""
    if not book.results.has_fit(variant, f"{name}.json"):
        return None
    record = book.results.fit_json(variant, f"{name}.json")
    reasons = book.facts["uncertainty"][variant]["reasons"]
    if not record["available"] and record["reason"] not in reasons:
        reasons.append(record["reason"])
    return record if record["available"] else None


def _table(book: Book, variant: str, name: str, species: str | None = None) -> pd.DataFrame:
    path = f"uncertainty/{name}.csv"
    stored = book.results.has_fit(variant, path)
    return book.results.fit_table(variant, path, species) if stored else pd.DataFrame()


def _flag(book: Book, variant: str) -> str:
    return " The chains fail their checks." * book.facts["uncertainty"][variant]["flagged"]


def _bootstrap(book: Book, variant: str) -> None:
    if record := _record(book, variant, "bootstrap"):
        for key in ("refits", "failed"):
            about = f"Bootstrap: {key} ({book.label(variant)})"
            book.value(f"{variant}.bootstrap_{key}", record[key], about, fmt.whole, where=key)


def _posterior(book: Book, variant: str) -> None:
    if record := _record(book, variant, "posterior"):
        found = {"flagged": not record["converged"], "problems": record["problems"]}
        book.facts["uncertainty"][variant] |= found
        for key, about, number in (
            ("max_rhat", "Largest R-hat", fmt.rate),
            ("min_ess", "Smallest effective sample size", fmt.whole),
            ("divergences", "Divergent transitions", fmt.whole),
        ):
            value = "not defined" if record[key] is None else record[key]
            book.value(
                f"{variant}.{key}", value, f"{about} ({book.label(variant)})", number, "", key
            )


def _checks(book: Book) -> None:
    records = {name: _record(book, name, "posterior") for name in book.facts["uncertainty"]}
    rows = pd.DataFrame({name: record for name, record in records.items() if record}).T
    if rows.empty:
        return
    failed = np.flatnonzero(~rows["converged"].astype(bool)).tolist()
    book.table(
        "mcmc",
        "Checks of the MCMC chains. They pass with every R-hat under 1.01, every effective sample "
        "size (ESS) over 400 and no divergence.",
        [
            Column("Model", map(book.title, rows.index)),
            Column("Chains", rows["chains"], fmt.whole),
            Column("Draws in each", rows["draws"], fmt.whole),
            Column("Largest R-hat", rows["max_rhat"], fmt.rate),
            Column("Smallest ESS", rows["min_ess"], fmt.whole),
            Column("Divergences", rows["divergences"], fmt.whole),
            Column("Verdict", ["Pass" if ok else "Fail" for ok in rows["converged"]], bold=failed),
        ],
    )


def _cvs(book: Book, variant: str) -> None:
    rows = _table(book, variant, "cv", book.species)
    if rows.empty:
        return
    quantities = [name for name in ("ssb_t", "recruits") if name in set(rows["quantity"])]
    figure, axes = charts.panels(len(quantities), columns=2, height=2.5)
    for ax, quantity in zip(axes, quantities, strict=True):
        charts.lines(ax, rows[rows["quantity"] == quantity], "year", "cv", "method", _METHODS)
        charts.label(ax, "Year", "CV", QUANTITIES[quantity])
    charts.legend(figure)
    last = rows[(rows["quantity"] == quantities[0]) & (rows["year"] == rows["year"].max())]
    listed = [f"{_METHODS[row.method]} {fmt.fixed(2)(row.cv)}" for row in last.itertuples()]
    book.figure(
        f"cv_{variant}",
        f"Coefficients of variation in {book.model(variant)}, by each method of "
        f"estimating uncertainty.{_flag(book, variant)}",
        figure,
        "Line charts",
        f"In the first panel's last year: {'; '.join(listed)}.",
    )


def _first_of(rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """The rows of one sex or quarter, since quantiles cannot be averaged over them."""
    for column in columns:
        if column in rows and rows[column].nunique() > 1:
            rows = rows[rows[column] == min(rows[column].dropna())]
    return rows


def _first_note(rows: pd.DataFrame, *columns: str) -> str:
    several = [c for c in columns if c in rows and rows[c].nunique() > 1]
    sexes = " Females are shown where the sexes differ." * any("sex" in c for c in several)
    return sexes + " The first quarter with a diet is shown." * ("quarter" in several)


def _m2(book: Book, variant: str) -> None:
    rows = _table(book, variant, "posterior_m2")
    if rows.empty or not rows["median"].any():
        return
    levels = rows.groupby(["species", "age"], sort=False)["median"].mean()
    levels = levels[levels > 0.05 * levels.groupby("species").transform("max")]
    cells = list(levels.groupby("species", sort=False).head(3).index)[:9]
    figure, axes = charts.panels(len(cells), columns=3, height=2.0)
    for ax, (species, age) in zip(axes, cells, strict=True):
        own = rows[(rows["species"] == species) & (rows["age"] == age)]
        own = _first_of(own, "sex").set_index("year")
        charts.band(ax, own.index, own["lower"], own["upper"], name="95% credible interval")
        ax.plot(own.index, own["median"], color=charts.NAVY, label="Median")
        charts.label(ax, "Year", "M2 (per year)", f"{book.title(species)}, age {age}")
    charts.legend(figure)
    caption = f"Posterior of predation mortality in {book.model(variant)}, at the ages most eaten."
    book.figure(
        f"posterior_m2_{variant}",
        caption + _first_note(rows, "sex") + _flag(book, variant),
        figure,
        "Line charts with bands",
    )


def _suitabilities(book: Book, variant: str) -> None:
    rows = _table(book, variant, "posterior_terms")
    if (
        rows.empty
        or (rows := rows[(rows["quantity"] == "suitability") & (rows["upper"] > 0)]).empty
    ):
        return
    pairs = list(rows.groupby(["predator", "prey"], sort=False))
    for name, more, shown in in_pages(pairs, 9, f"posterior_terms_{variant}"):
        figure, axes = charts.panels(len(shown), columns=3, height=2.1)
        youngest = sorted(rows.groupby("prey_age")["median"].mean().nlargest(3).index)
        ages = {age: f"Prey of age {fmt.plain(age)}" for age in youngest}
        for ax, ((predator, prey), own) in zip(axes, shown, strict=True):
            own = _first_of(own, *_SPLITS)
            for _, one in own[own["prey_age"].isin(youngest)].groupby("prey_age"):
                charts.band(ax, one["predator_age"], one["lower"], one["upper"])
            charts.lines(ax, own, "predator_age", "median", "prey_age", ages)
            title = charts.wrapped(f"{book.title(predator)} on {book.label(prey)}", 28)
            charts.label(ax, "Age of the predator", "Suitability", title)
        charts.legend(figure)
        book.figure(
            name,
            f"Posterior medians and 95% credible intervals of suitability in model "
            f"{book.title(variant)}, for the prey ages most eaten.{more}"
            f"{_first_note(rows, *_SPLITS)}{_flag(book, variant)}",
            figure,
            "Line charts with bands",
        )


def _risk(book: Book) -> None:
    """The chance of falling below B20%. Chains that fail their checks give none."""
    reason = "the base variant has no posterior that passes its checks."
    book.withheld |= dict.fromkeys(_RISK, reason)
    chances = {}
    for variant, found in book.facts["uncertainty"].items():
        rows = _table(book, variant, "risk", book.species)
        if rows.empty or found["flagged"]:
            continue
        own, name = rows.set_index("year").sort_index(), book.title(variant)
        chances[f"{name}: in that year"] = own["p_below_b20"]
        chances[f"{name}: in or before it"] = ever = own["p_ever_below_b20"]
        year = own.index[-1]
        about = f"Chance of spawning biomass below B20% in any year to {year} ({name})"
        for prefix in book.prefixes(variant):
            book.value(
                f"{prefix}risk_b20_pct", ever[year], about, fmt.chance, "", "p_ever_below_b20"
            )
            book.value(f"{prefix}risk_b20_last_year", year, "Last year of that risk")
    wide = pd.DataFrame(chances)
    book.table(
        "risk_b20",
        "The chance that spawning biomass is below B20%, from MCMC and random recruitment.",
        [Column("Year", wide.index), *(Column(name, wide[name], fmt.chance) for name in wide)],
    )
