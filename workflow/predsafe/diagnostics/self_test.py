"""Refits to data simulated from the fit, whose true population is therefore known."""

import pandas as pd

from predsafe.advice.results import Results
from predsafe.advice.seeds import stream
from predsafe.config.diagnostics import SelfTest
from predsafe.diagnostics.progress import with_progress
from predsafe.diagnostics.refits import QUANTITIES, RefitLog, Subject

QUANTILES = {
    "median": 0.5,
    "lower_50": 0.25,
    "upper_50": 0.75,
    "lower_95": 0.025,
    "upper_95": 0.975,
}


def self_test(subject: Subject, settings: SelfTest) -> Results:
    """Relative errors by year. Only observations are drawn anew; the processes stay as fitted."""
    log, errors = RefitLog(subject), []
    for number in with_progress(range(1, settings.replicates + 1), f"Self-test of {subject.name}"):
        rng = stream(subject.seed, "self_test", number)
        model = subject.model.simulate(subject.base.values, rng)
        fit = log.run(f"replicate {number}", model, replicate=number)
        if fit.converged:
            errors.append(subject.compare(model, fit))
            log.annotate(ssb_relative=subject.latest(errors[-1]))
    spreads = _spreads(subject, pd.concat(errors)) if errors else {}
    main = {name: table[table["species"] == subject.species] for name, table in spreads.items()}
    record = {
        "last_year": subject.last_year,
        "median_error": dict.fromkeys(QUANTITIES)
        | {name: table["median"].iloc[-1] for name, table in main.items()},
        "mean_median_error": dict.fromkeys(QUANTITIES)
        | {name: table["median"].mean() for name, table in main.items()},
    }
    return log.results("self_test", record, self_test=list(spreads.values()))


def _spreads(subject: Subject, errors: pd.DataFrame) -> dict[str, pd.DataFrame]:
    tables = {}
    for quantity, column in QUANTITIES.items():
        by_year = errors.groupby(["species", "year"], sort=False)[f"{quantity}_relative"]
        spread = pd.DataFrame({name: by_year.quantile(q) for name, q in QUANTILES.items()})
        tables[quantity] = spread.assign(
            quantity=quantity, truth=subject.series[column], n=by_year.count()
        ).reset_index()
    return tables
