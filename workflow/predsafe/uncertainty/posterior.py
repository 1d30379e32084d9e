"""What a posterior's draws say, and whether they may be believed."""

from typing import Any

import numpy as np
import pandas as pd

from predsafe.advice.results import Results
from predsafe.assessment import Fit, Model
from predsafe.assessment.fitting import FIXED_POINT_TOLERANCE
from predsafe.assessment.results import uncertain
from predsafe.config.advice import AdviceSettings
from predsafe.config.uncertainty import Mcmc
from predsafe.inference.mcmc import Chain
from predsafe.inference.mcmc_checks import Mixing, chain_problems, mixing
from predsafe.uncertainty import layouts
from predsafe.uncertainty.chains import parameter_labels, whole_vectors
from predsafe.uncertainty.outcomes import stored, unavailable
from predsafe.uncertainty.quantities import by_year, series, series_table, spread, total_m2
from predsafe.uncertainty.risk import posterior_advice

#: Biomass and mortality are worked out for at most this many evenly spaced draws.
MOST_SERIES_DRAWS = 8000
#: The column of a term's own table whose posterior is stored.
TERM_QUANTITY = "suitability"


def summarise(
    model: Model, fit: Fit, draws: pd.DataFrame, settings: Mcmc, advice: AdviceSettings, seed: int
) -> Results:
    """The checks and summaries of `draw_chains`. Chains that fail a check give no advice."""
    labels, values = parameter_labels(model, fit), whole_vectors(model, fit, draws)
    chains = _chains(draws, settings)
    sampled = values[:, uncertain(model, fit)]
    found = mixing(sampled.reshape(len(chains), -1, len(labels)))
    problems = chain_problems(found, chains["divergences"].to_numpy(), labels)

    yearly, m2, unsolved = [], [], 0
    for drawn in evenly_spaced(values, MOST_SERIES_DRAWS):
        report = model.report(drawn)
        yearly.append(series(model, report))
        m2.append(by_year(model, total_m2(report)))
        unsolved += not report["residual"] <= FIXED_POINT_TOLERANCE
    if unsolved:
        problems.append(
            f"The predation term's fixed point is unsolved in {unsolved} of {len(yearly)} draws."
        )
    record = _NO_ADVICE | {
        "converged": not problems,
        "problems": problems,
        "warnings": [f"The chains are kept out of the advice. {problem}" for problem in problems],
        "chains": len(chains),
        "draws": len(draws) // len(chains),
        "thin": settings.thin,
        "parameters": len(labels),
        "max_rhat": found.rhat.max(),
        "max_rhat_parameter": labels[found.rhat.argmax()],
        "min_ess": found.ess.min(),
        "min_ess_parameter": labels[found.ess.argmin()],
        "divergences": chains["divergences"].sum(),
    }
    some, risk = evenly_spaced(values, settings.advice_draws), pd.DataFrame()
    if not problems:
        advised, risk = posterior_advice(model, some, advice, settings.risk_years, seed)
        record |= advised
    return stored(
        record,
        layouts.POSTERIOR,
        posterior=series_table(model, fit, np.array(yearly)),
        posterior_parameters=_parameters(model, fit, sampled, found),
        posterior_chains=chains.assign(flagged=bool(problems)),
        posterior_m2=_m2(model, fit, np.array(m2)),
        posterior_terms=_suitabilities(model, fit, some),
        risk=risk,
    )


_NO_ADVICE: dict[str, Any] = {"limits": None, "risk": None}


def no_posterior(reason: str) -> Results:
    blank = dict.fromkeys(("max_rhat", "min_ess", "divergences")) | _NO_ADVICE
    return unavailable(reason, layouts.POSTERIOR, converged=False, problems=[], **blank)


def evenly_spaced(rows: np.ndarray, most: int) -> np.ndarray:
    n = min(most, len(rows))
    return rows[np.arange(n) * len(rows) // n]


def _chains(draws: pd.DataFrame, settings: Mcmc) -> pd.DataFrame:
    by_chain = draws[["chain", *Chain._fields[1:]]].groupby("chain")
    counts = (by_chain[["divergent", "at_max_depth"]].sum() * settings.thin).round().astype(int)
    table = by_chain.mean().assign(**counts).reset_index()
    return table.rename(columns={"divergent": "divergences", "log_density": "mean_log_density"})


def _parameters(model: Model, fit: Fit, sampled: np.ndarray, found: Mixing) -> pd.DataFrame:
    assert fit.covariance is not None
    layout, at = model.engine.layout, uncertain(model, fit)
    return pd.DataFrame(
        {
            "parameter": layout.name[at],
            "index": layout.index[at],
            "estimate": fit.values[at],
            "se": np.sqrt(np.diag(fit.covariance)),
            "mean": sampled.mean(axis=0),
            "sd": sampled.std(axis=0, ddof=1),
            **spread(sampled),
            **found._asdict(),
        }
    )


def _m2(model: Model, fit: Fit, draws: np.ndarray) -> pd.DataFrame:
    """From draws [draw, year, cell], for the cells that are ever eaten."""
    axes = model.engine.axes
    year, cell = np.nonzero(np.broadcast_to(draws.any(axis=(0, 1)), draws.shape[1:]))
    estimate = by_year(model, total_m2(model.report(fit.values)))
    columns = {"species": axes.species[cell], "sex": axes.sex[cell], "age": axes.age[cell]}
    columns |= {"year": axes.years[year], "estimate": estimate[year, cell]}
    return pd.DataFrame(columns | {name: q[year, cell] for name, q in spread(draws).items()})


def _suitabilities(model: Model, fit: Fit, draws: np.ndarray) -> pd.DataFrame:
    def rows(values: np.ndarray) -> pd.DataFrame:
        each = zip(model.structure.additions.values(), model.report(values)["terms"], strict=True)
        tables = [table for term, outputs in each for table in term.tables(outputs).values()]
        return pd.concat([t for t in tables if TERM_QUANTITY in t] or [pd.DataFrame()])

    table = rows(fit.values)
    if table.empty:
        return table
    drawn = np.array([rows(values)[TERM_QUANTITY] for values in draws])
    return table.assign(quantity=TERM_QUANTITY, estimate=table[TERM_QUANTITY], **spread(drawn))
