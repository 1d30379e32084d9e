"""predsafe's side of the comparison with TMB: the 2024 pollock model, fitted and refitted.

python benchmarks/refits.py RESULT.json REPLICATES CONFIG...
"""

import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from predsafe.assessment import Fit, Model, build_model, fit, jittered, refit
from predsafe.assessment.results import standard_errors
from predsafe.config.load import load_case
from predsafe.tables.stock import Stock
from predsafe.tables.stock_assembly import assemble_stock

PEELS = range(1, 11)
JITTER_SD = 0.1
LEFT_OUT = ("shelikof", "trawl", "adfg", "summer")
PROFILE = "trawl_log_q", np.linspace(-0.55, 0.05, 15)


def official(config: list[str]) -> tuple[Stock, Model]:
    case = load_case([Path(path) for path in config])
    stock = assemble_stock(case)
    return stock, build_model(stock, case.variant("official"))


def problems(
    model: Model, base: Fit, replicates: int
) -> Iterator[tuple[str, Model, np.ndarray | None]]:
    """Each refit's kind, model and start. They are seeded, so TMB can be given the same."""
    rng = np.random.default_rng(1)
    yield from (("peels", model.peel(years), None) for years in PEELS)
    yield from (
        ("jitters", model, jittered(model, base, rng, JITTER_SD)) for _ in range(replicates)
    )
    yield from (("self_tests", model.simulate(base.values, rng), None) for _ in range(replicates))
    yield from (("left_out", model.without(fleet), None) for fleet in LEFT_OUT)
    yield from (("profile", model.fix(PROFILE[0], value), None) for value in PROFILE[1])


def outcome(model: Model, result: Fit) -> dict[str, Any]:
    years = model.engine.axes.years <= model.last_year
    return {
        "objective": result.objective,
        "converged": result.converged,
        "gradients": result.evaluations,
        "ssb_t": model.report(result.values)["ssb"][years, 0].tolist(),
    }


def main(result_file: str, replicates: str, *config: str) -> None:
    _, model = official(list(config))
    times = [time.perf_counter()]
    start = model.engine.layout.start
    model.structure.program.evaluate(start, model.data)
    model.report(start)
    times.append(time.perf_counter())
    base = fit(model)
    errors = standard_errors(model, base)["ssb_se_t"][:, 0]
    times.append(time.perf_counter())
    refits: dict[str, list[dict[str, Any]]] = {}
    for kind, changed, values in problems(model, base, int(replicates)):
        refits.setdefault(kind, []).append(outcome(changed, refit(changed, base, values)))
    times.append(time.perf_counter())
    result = {
        "seconds": dict(zip(("compile", "fit", "refits"), np.diff(times).tolist(), strict=True)),
        "fit": {**outcome(model, base), "ssb_se_t": errors.tolist()},
        "refits": refits,
    }
    Path(result_file).write_text(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
