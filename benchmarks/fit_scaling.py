"""How a fit's time grows with years, ages and species, on stocks that the engine simulates."""

import time
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from predsafe.assessment import Model, build_model, fit
from predsafe.config.model import ModelSettings
from predsafe.tables.stock import Stock

BASE = {"years": 30, "ages": 10, "species": 1}


def simulated(years: int, ages: int, species: int) -> Model:
    """Each species has a fishery and a survey, both with ages in every year."""
    names, span = [f"s{number}" for number in range(species)], np.arange(1901, 1901 + years)
    age = np.arange(1, ages + 1)
    fleets = pd.DataFrame(product(names, ("fishery", "survey")), columns=["species", "kind"])
    fleets = fleets.assign(fleet=fleets["species"] + fleets["kind"], timing=0.5)
    yearly = fleets.merge(pd.DataFrame({"year": span}), how="cross")
    at_age = pd.DataFrame({"species": names}).merge(pd.DataFrame({"age": age}), how="cross")
    extent = {"first_year": span[0], "last_year": span[-1], "first_age": 1, "plus_age": ages}
    stock = Stock.of(
        species=pd.DataFrame({"species": names, "spawning_time": 0.2, **extent}),
        fleets=fleets,
        catch=yearly[yearly["kind"] == "fishery"].assign(catch_t=1e4, log_sd=0.05),
        index=yearly[yearly["kind"] == "survey"].assign(value=1e5, log_sd=0.15),
        compositions=yearly.merge(pd.DataFrame({"bin": age}), how="cross").assign(
            kind="age", proportion=1 / ages, sample_size=100
        ),
        weights=at_age.assign(weight_kg=at_age["age"] / ages),
        biology=at_age.assign(maturity=at_age["age"] / ages, natural_mortality=3 / ages),
    )
    known_q = {"catchability": {"log_q": {"prior": {"mean": 0, "sd": 0.1}}}}
    settings = ModelSettings.model_validate({"fleets": {f"{n}survey": known_q for n in names}})
    model, rng = build_model(stock, settings), np.random.default_rng(1)
    truth = model.engine.layout.start.copy()
    truth[model.free] += rng.normal(0, 0.3, len(model.free))
    return model.simulate(truth, rng)


def measure(size: dict[str, int]) -> dict[str, Any]:
    model = simulated(**size)
    started = time.process_time()
    model.structure.program.evaluate(model.engine.layout.start, model.data)
    compiled = time.process_time()
    result = fit(model)
    seconds = {"compile_s": compiled - started, "fit_s": time.process_time() - compiled}
    return {**size, "parameters": len(result.free), "converged": result.converged, **seconds}


def growth() -> list[dict[str, Any]]:
    """The base size, and each dimension doubled and quadrupled, with its time over the base's."""
    sizes = [BASE, *({**BASE, key: BASE[key] * times} for key in BASE for times in (2, 4))]
    rows = [measure(size) for size in sizes]
    return [{**row, "fit_ratio": row["fit_s"] / rows[0]["fit_s"]} for row in rows]
