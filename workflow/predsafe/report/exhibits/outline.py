"""What the chapter is about: its species, years, fleets and models, and their printed names."""

from typing import Any

from predsafe.errors import UserError
from predsafe.report import formats as fmt
from predsafe.report.book import Book


def add(book: Book) -> None:
    """Fill in the facts that every other part of the chapter relies on."""
    case, results = book.case, book.results
    _check_variants(book)
    summaries = {name: results.summary(name) for name in case.variants}
    base = summaries[book.base]
    species = _species(book, base)
    kept = ("terms", "converged", "problems", "warnings", "settings", "last_year", "n_random")
    book.facts.update(
        case=case.case,
        base=book.base,
        species=species,
        all_species=base["species"],
        year=base["last_year"],
        first_year=base["first_year"],
        simulated=case.simulation is not None or case.report.simulated,
        labels=_labels(book, summaries),
        fleet_names=list(results.stock("fleets")["fleet"].astype(str)),
        variants={name: {key: s.get(key) for key in kept} for name, s in summaries.items()},
    )
    warned: dict[str, list[str]] = book.facts.setdefault("fit_warnings", {})
    for name, summary in summaries.items():
        for warning in summary.get("warnings") or ():
            warned.setdefault(warning, []).append(name)
    book.facts["stock"] = case.report.stock_name or book.label(species)
    book.facts["predation_variant"] = _predation_variant(book)
    with book.topic():
        book.value("stock", book.facts["stock"], "Name of the stock")
        book.value("species", book.label(species), "Name of the species")
        book.value("base_model", book.title(book.base), "Name of the base model")
        results.summary(book.base)
        book.value("first_year", base["first_year"], "First year modelled", where="first_year")
        for name, offset, description in (
            ("last_year", -1, "The year before the assessment year"),
            ("year", 0, "The assessment year"),
            ("next_year", 1, "The first year of advice"),
            ("year_after", 2, "The second year of advice"),
        ):
            book.value(name, book.year + offset, description, where="last_year")


def _check_variants(book: Book) -> None:
    report, variants = book.case.report, list(book.case.variants)
    named = {
        "side_by_side": report.side_by_side,
        "descriptions": list(report.descriptions),
        "predation_variant": [report.predation_variant] if report.predation_variant else [],
    }
    for key, names in named.items():
        for name in names:
            if name not in variants:
                raise UserError(
                    f"report.{key} names '{name}', which is not a variant. "
                    f"Choose among {fmt.listing(variants)}."
                )


def _species(book: Book, base: dict[str, Any]) -> str:
    advised = base["species"][0]
    if book.results.has_fit(book.base, "advice.json"):
        advised = book.results.fit_json(book.base, "advice.json")["species"]
    species = book.case.report.species or advised
    if species not in base["species"]:
        raise UserError(
            f"report.species is '{species}', which the base variant does not model. "
            f"Choose among {fmt.listing(base['species'])}."
        )
    return str(species)


def _labels(book: Book, summaries: dict[str, dict[str, Any]]) -> dict[str, str]:
    index = book.case.predation_index
    predators = {name: p.label for name, p in index.predators.items()} if index else {}
    titles = {name: summary["settings"].get("title") for name, summary in summaries.items()}
    given = {**predators, **titles, **book.case.report.labels}
    return {name: label for name, label in given.items() if label}


def _predation_variant(book: Book) -> str | None:
    """The variant whose predation is shown in detail. A fit that failed is never that one."""
    variants = book.facts["variants"]
    wanted = book.case.report.predation_variant
    if wanted and not variants[wanted]["terms"]:
        raise UserError(f"report.predation_variant is '{wanted}', which has no predation term.")
    for name in [wanted] if wanted else [book.base, *variants]:
        if variants[name]["terms"] and variants[name]["converged"]:
            return str(name)
    return None
