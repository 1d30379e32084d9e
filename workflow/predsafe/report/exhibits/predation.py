"""What any predation term gives: M2 by age and year, and the weight that each predator eats."""

import numpy as np
import pandas as pd

from predsafe.report import charts
from predsafe.report import formats as fmt
from predsafe.report.book import Book, Column
from predsafe.report.exhibits.common import age_label, bin_table, each_topic
from predsafe.report.exhibits.comparison import draw_variants

#: Years that "recently" stands for in the brief.
RECENT_YEARS = 5


def add(book: Book) -> None:
    if book.facts["predation_variant"]:
        each_topic(book, _mortality, _removals, _who_eats_whom, _eaten_by_variant)


def _rows(book: Book, name: str, species: str | None) -> pd.DataFrame:
    return book.results.fit_table(book.facts["predation_variant"], name, species)


def _model(book: Book) -> str:
    return f"{book.model(book.facts['predation_variant'])}"


def _mortality(book: Book) -> None:
    at_age = _rows(book, "at_age.csv", book.species)
    if not at_age["m2"].any():
        return
    wide = at_age.pivot_table(index=["year", "sex"], columns="age", values="m2")
    oldest = int(wide.columns[-1])
    eaten = wide.loc[:, wide.max() >= 0.0005]
    caption = f"Predation mortality M2 (per year) at age in {_model(book)}."
    headers = [age_label(age, oldest) for age in eaten]
    note = "M2 is under 0.0005 at the ages left out." * (eaten.shape != wide.shape)
    bin_table(book, "m2", caption, eaten, headers, fmt.rate, note=note)

    by_year, means = wide.groupby("year").mean(), at_age.groupby("age")[["m1", "m2", "f"]].mean()
    peak = int(means["m2"].idxmax())
    book.value("m2_peak_age", peak, "Age with the highest mean predation mortality")
    book.value("m2_peak_mean", means["m2"].max(), "Mean M2 at that age", fmt.fixed(2), "per year")
    for name, value in (("low", by_year[peak].min()), ("high", by_year[peak].max())):
        book.value(f"m2_peak_{name}", value, f"Its {name} over years", fmt.fixed(2), "per year")
    figure, (left, right) = charts.panels(2, columns=2, height=2.75)
    for pen, age in enumerate(sorted(means["m2"].nlargest(4).index)):
        left.plot(
            by_year.index, by_year[age], label=f"Age {age_label(age, oldest)}", **charts.pen(pen)
        )
    charts.label(left, "Year", "M2 (per year)", "A. Predation at the ages most eaten")
    charts.stack(right, means, ["Residual M1", "Predation M2", "Fishing F"])
    charts.label(right, "Age", "Rate (per year)", "B. Mean mortality by cause")
    charts.legend(figure)
    book.figure(
        "m2",
        f"Predation mortality over time, and beside the other causes of death, in {_model(book)}.",
        figure,
        "A line chart and a stacked bar chart",
        charts.extremes(by_year.index, by_year[peak], f"M2 at age {peak}"),
    )


def _removals(book: Book) -> None:
    """Tonnes eaten, by predator where the term tells them apart, beside the catch."""
    series = _rows(book, "timeseries.csv", book.species).set_index("year")
    rows = _rows(book, "predation.csv", book.species)
    if not series["eaten_t"].any():
        return
    recent, about = series.tail(RECENT_YEARS), f"in {_model(book)}"
    span = book.facts["eaten_years"] = fmt.year_list(recent.index)
    eaten_t, catch_t = recent["eaten_t"].mean(), recent["catch_t"].mean()
    rough = fmt.significant(2)
    book.value("eaten_recent_t", eaten_t, f"Mean weight eaten, {span}, {about}", rough, "t")
    book.value("catch_recent_t", catch_t, f"Mean catch, {span}, {about}", rough, "t")
    if catch_t > 0:
        book.value("eaten_recent_to_catch", eaten_t / catch_t, f"Eaten over caught, {span}", rough)
    young = rows.groupby("age")["tonnes_eaten"].sum().cumsum() / rows["tonnes_eaten"].sum()
    most = young.index[young > 0.5][0]
    book.value("eaten_median_age", most, f"Median age of the weight eaten {about}")

    wide = rows.pivot_table(index="year", columns="predator", values="tonnes_eaten", aggfunc="sum")
    wide = wide[wide.sum().loc[lambda total: total > 0].sort_values(ascending=False).index]
    several = wide.shape[1] > 1
    names = [book.title(name) if name != "all" else "Eaten" for name in wide]
    for figure_name, height in (("eaten", 2.7), ("brief_eaten", 2.3)):
        per, unit = charts.scale([*series["eaten_t"], *series["catch_t"]], "tonnes")
        figure, (ax,) = charts.panels(height=height)
        charts.stack(ax, wide, names if several else ["Eaten by predators"], per, light=True)
        ax.plot(series.index, series["catch_t"] / per, color=charts.INK, label="Caught")
        charts.label(ax, "Year", fmt.capital(unit))
        charts.legend(figure)
        book.figure(
            figure_name,
            f"Weight of {book.label(book.species)} eaten by predators and caught by the fishery"
            + (f", {about}." if figure_name == "eaten" else "."),
            figure,
            "Bar chart with a line",
            charts.extremes(series.index, series["eaten_t"], "The weight eaten"),
        )
    if several:
        columns = [
            Column(f"{n} (t)", wide[key], fmt.whole) for n, key in zip(names, wide, strict=True)
        ]
        total = Column("Total (t)", wide.sum(axis=1), fmt.whole)
        caption = f"Weight of {book.label(book.species)} eaten by each predator {about}."
        book.table("eaten", caption, [Column("Year", wide.index), *columns, total])
        _m2_by_predator(book, rows[rows["predator"].isin(wide.columns)], list(wide))


def _m2_by_predator(book: Book, rows: pd.DataFrame, predators: list[str]) -> None:
    cells = rows["year"].nunique() * rows["sex"].nunique()
    wide = rows.pivot_table(index="age", columns="predator", values="m2", aggfunc="sum") / cells
    wide = wide[predators].fillna(0)
    figure, (ax,) = charts.panels(height=2.4)
    charts.stack(ax, wide, [book.title(name) for name in predators], light=True)
    charts.label(ax, "Age", "Mean M2 (per year)")
    charts.legend(figure)
    caption = f"Predation mortality at age by predator, averaged over years, in {_model(book)}."
    shows = f"{book.title(wide.sum().idxmax())} causes the most."
    book.figure("m2_by_predator", caption, figure, "Stacked bar chart", shows)


def _who_eats_whom(book: Book) -> None:
    rows = _rows(book, "predation.csv", None)
    if rows["species"].nunique() < 2:
        return
    totals = rows.groupby(["predator", "species"], sort=False)["tonnes_eaten"].sum()
    wide = (totals / rows["year"].nunique()).unstack().replace(0, np.nan)
    wide = wide.dropna(how="all").dropna(how="all", axis=1)
    book.table(
        "who_eats_whom",
        f"Mean weight (t) of each prey that each predator eats in a year, in {_model(book)}.",
        [
            Column("Predator", [*map(book.title, wide.index), "Total"]),
            *(Column(book.title(p), [*wide[p], wide[p].sum()], fmt.whole) for p in wide),
        ],
        totals=[-1],
    )


def _eaten_by_variant(book: Book) -> None:
    """Dorn & Barnes's Figure 4."""
    if not book.results.has(f"{book.results.models}/comparison/series.csv"):
        return
    series = book.results.comparison("series", book.species)
    series = series[series.groupby("variant")["eaten_t"].transform("any")]
    own = series[series["variant"] == book.facts["predation_variant"]]
    indexed = own["predation_index_scaled_t"].notna().any()
    if series["variant"].nunique() < 2 and not indexed:
        return
    figure, (ax,) = charts.panels(height=2.8)
    per = draw_variants(book, ax, series, "eaten_t", "Eaten", "t")
    caption = "Weight eaten in each model with predation."
    if indexed:
        charts.points(ax, own["year"], own["predation_index_scaled_t"], per, "Index, rescaled")
        charts.label(ax, ax.get_xlabel(), ax.get_ylabel())
        caption += f" Circles are the predation index divided by its scalar in {_model(book)}."
    charts.legend(figure)
    shows = charts.extremes(own["year"], own["eaten_t"], f"In {_model(book)} it")
    book.figure("eaten_by_variant", caption, figure, "Line chart", shows)
