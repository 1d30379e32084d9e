"""Draws every table and figure that a run's stored results support."""

from predsafe.config.case import Case
from predsafe.report import charts, predation_terms
from predsafe.report.book import Book
from predsafe.report.exhibits import (
    comparison,
    estimates,
    experiments,
    fits,
    ledger,
    limits,
    model,
    multispecies,
    outline,
    predation,
    predation_index,
    projections,
    refits,
    residuals,
    stock_data,
    uncertainty,
    update,
)
from predsafe.report.results import Results

#: In order: a later part may use the facts that an earlier one has set.
_PARTS = (
    *(outline, update, stock_data, model, estimates, fits, limits, projections, comparison),
    *(predation_index, predation, predation_terms, multispecies),
    *(residuals, refits, uncertainty, experiments, ledger),
)


def assemble(case: Case, results: Results) -> Book:
    """The book of a case."""
    book = Book(case, results)
    with charts.style():
        for part in _PARTS:
            with book.topic():
                part.add(book)
    return book
