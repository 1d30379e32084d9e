"""Processor time of the Bering Sea MSM fit, with its fixed point converged.

    python benchmarks/msm_speed.py [CONFIG.yaml ...]

The default configuration reads the local copies of the data. A timed fit starts from the
single-species estimates, as the case does, or from plain starting values. It includes the
Hessian, the standard errors and every table, but not compilation, which is timed apart.
"""

import json
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from predsafe.assessment import Model, build_model, fit, result_tables, start_from, summary
from predsafe.assessment.results import parameters
from predsafe.config.load import load_case
from predsafe.tables.stock_assembly import assemble_stock

ROOT = Path(__file__).resolve().parents[1]
CONFIG = (ROOT / "config/bering-sea.yaml", ROOT / "config/bering-sea.local.yaml")


def time_msm_fit(config: Sequence[Path] = CONFIG) -> dict[str, object]:
    """Seconds to compile, and the figures of a fit from each of the two starts."""
    case = load_case(list(config))
    stock = assemble_stock(case, ROOT)
    single, model = (build_model(stock, case.variant(name)) for name in ("no_predation", "msm"))
    near = start_from(model, parameters(single, fit(single)))
    began = time.process_time()
    model.structure.program.evaluate(near, model.data)
    model.report(near)
    return {
        "compile_s": time.process_time() - began,
        "from_single_species": _timed_fit(model, near),
        "from_plain_values": _timed_fit(model, model.engine.layout.start),
    }


def _timed_fit(model: Model, start: np.ndarray) -> dict[str, float]:
    began = time.process_time()
    found = fit(model, start)
    result_tables(model, found)
    seconds = time.process_time() - began
    if not found.converged:
        raise RuntimeError(f"The fit did not converge. {' '.join(found.problems)}")
    return {
        "fit_s": seconds,
        "gradients": found.evaluations,
        "objective": found.objective,
        "fixed_point_residual": summary(model, found)["fixed_point_residual"],
    }


if __name__ == "__main__":
    print(json.dumps(time_msm_fit([Path(path) for path in sys.argv[1:]] or CONFIG), indent=2))
