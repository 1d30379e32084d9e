"""Catch limits and the chance of a low stock, over draws of the posterior."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd

from predsafe.advice.fit_tables import NoAdvice, harvest_settings
from predsafe.advice.history import species_history
from predsafe.advice.limits import Outlook, catch_limits, outlook
from predsafe.advice.projection import INTERVAL, draw_recruits, project
from predsafe.advice.seeds import stream
from predsafe.assessment import Model
from predsafe.config.advice import AdviceSettings
from predsafe.diagnostics.progress import with_progress
from predsafe.uncertainty.quantities import AdviceInputs, spread

#: Paths of future recruitment for each draw.
PATHS = 25
#: The share of B100% whose breach is the risk.
LOW_STOCK = 0.2


def posterior_advice(
    model: Model, draws: np.ndarray, settings: AdviceSettings, n_years: int, seed: int
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The main species' limits and risk, for the record, and its risk by year.

    Each draw has its own B20%, control rule and past recruits, and is fished as in scenario 2. A
    draw that has no advice is most likely a small stock, so leaving it out would hide risk: with
    any such draw, no figure is given.
    """
    species, harvest = next(
        iter(harvest_settings(list(model.engine.axes.species_names), settings).items())
    )
    tables_at = AdviceInputs(model, draws[0])
    found: dict[str, list[Any]] = defaultdict(list)
    refusals: Counter[str] = Counter()
    for number in with_progress(range(len(draws)), "Advice from the posterior"):
        try:
            stock = outlook(species_history(tables_at(draws[number]), species), harvest)
            one = _advice(stock, n_years, stream(seed, "risk", number))
        except NoAdvice as refusal:
            refusals[str(refusal)] += 1
            continue
        for name, value in one.items():
            found[name].append(value)
    if refusals:
        cause = refusals.most_common(1)[0][0]
        said = f"{refusals.total()} of {len(draws)} draws give no advice, so there is no risk."
        return {"warnings": [f"{said} {cause}"]}, pd.DataFrame()
    years = model.last_year + 1 + np.arange(n_years)
    table = risk_table(np.hstack(found.pop("ssb_t")), np.repeat(found["b100_t"], PATHS))
    limits = {name: spread(np.array(values)) for name, values in found.items()}
    risk = {"last_year": years[-1], "p_below_b20": table["p_ever_below_b20"].iloc[-1]}
    record = {
        "limits": {"species": species, "year": years[0], **limits},
        "risk": {"species": species, "draws": len(draws), "paths": PATHS, **risk},
    }
    return record, table.assign(species=species, year=years)


def _advice(stock: Outlook, n_years: int, rng: np.random.Generator) -> dict[str, Any]:
    limits = catch_limits(stock, 1)[0]
    recruits = draw_recruits(stock.past_recruits, n_years - 1, PATHS, rng, stock.recruits_cv)
    return {
        "ssb_t": project(stock, stock.expected_f, recruits).ssb_t,
        "b100_t": stock.rule.points.biomass_t(1.0),
        **{name: limits[name] for name in ("ofl_t", "max_abc_t")},
    }


def risk_table(ssb_t: np.ndarray, b100_t: np.ndarray) -> pd.DataFrame:
    """By year, from spawning biomass [year, path] and each path's B100%. Intervals are 90%."""
    below = ssb_t < LOW_STOCK * b100_t
    lower, upper = np.quantile(ssb_t, INTERVAL, axis=1)
    return pd.DataFrame(
        {
            "p_below_b20": below.mean(axis=1),
            "p_ever_below_b20": np.maximum.accumulate(below, axis=0).mean(axis=1),
            "ssb_t": ssb_t.mean(axis=1),
            "ssb_lower_t": lower,
            "ssb_upper_t": upper,
        }
    )
