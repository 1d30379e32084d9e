"""The same fit and refits in predsafe and in TMB, one after the other on the same core."""

import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import refits
from tmb import job as tmb_job

from predsafe.assessment import fit, fitted
from predsafe.assessment.results import parameters

HERE = Path(__file__).resolve().parent
#: Both sides must agree this closely, in the objective and in relative spawning biomass.
SAME_OBJECTIVE, SAME_BIOMASS = 1e-3, 1e-4


def write_job(config: list[str], replicates: int) -> dict[str, Any]:
    """What run.R needs to solve the problems that refits.py solves."""
    stock, model = refits.official(config)
    base, (species,) = fit(model), model.settings.species.values()
    weights = {name: fleet.ages.weight for name, fleet in model.settings.fleets.items()}
    data = tmb_job.model_data(stock, species.mortality.rates, species.spawning_time, weights)

    def named(values: np.ndarray) -> dict[str, list[float]]:
        return tmb_job.parameter_values(parameters(model, replace(base, values=values)))

    problems = list(refits.problems(model, base, replicates))
    return {
        "data": data,
        "tolerance": model.settings.gradient_tolerance,
        "workers": 1,
        "start": named(model.engine.layout.start),
        "peels": list(refits.PEELS),
        "jitters": [named(start) for kind, _, start in problems if kind == "jitters"],
        "self_tests": [
            tmb_job.observations(data, fitted(simulated, base.values))
            for kind, simulated, _ in problems
            if kind == "self_tests"
        ],
        "left_out": list(refits.LEFT_OUT),
        "profile": {"parameter": refits.PROFILE[0], "values": refits.PROFILE[1].tolist()},
    }


def timed(command: list[Any], result: Path) -> dict[str, Any]:
    """Run one side in a new process on one core, with nothing cached."""
    environment = {k: v for k, v in os.environ.items() if k != "JAX_COMPILATION_CACHE_DIR"}
    environment |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    pinned = ["taskset", "-c", min(os.sched_getaffinity(0))] if shutil.which("taskset") else []
    started = time.perf_counter()
    done = subprocess.run(
        [str(part) for part in pinned + command], env=environment, capture_output=True, text=True
    )
    seconds = time.perf_counter() - started
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stderr[-2000:]}")
    found = json.loads(result.read_text())
    found["seconds"]["cold"] = seconds
    return found


def agreement(ours: dict[str, Any], theirs: dict[str, Any]) -> dict[str, Any]:
    """By kind of fit: failures, gradients used, and the largest differences between the optima."""
    found = {}
    pairs = {kind: (ours["refits"][kind], theirs["refits"][kind]) for kind in ours["refits"]}
    for kind, (mine, other) in {"fit": ([ours["fit"]], [theirs["fit"]]), **pairs}.items():
        both = [
            (a, b) for a, b in zip(mine, other, strict=True) if a["converged"] and b["converged"]
        ]
        biomass = max(np.abs(np.divide(a["ssb_t"], b["ssb_t"]) - 1).max() for a, b in both)
        # The sides differ in whether the priors of a left-out survey still count.
        objective = max(abs(a["objective"] - b["objective"]) for a, b in both) * (
            kind != "left_out"
        )
        found[kind] = {
            "fits": len(mine),
            "failed": len(mine) - len(both),
            "gradients": [sum(one.get("gradients", 0) for one in side) for side in (mine, other)],
            "objective": objective,
            "ssb": biomass,
            "same": bool(len(both) == len(mine))
            and bool(objective < SAME_OBJECTIVE and biomass < SAME_BIOMASS),
        }
    errors = np.divide(ours["fit"]["ssb_se_t"], theirs["fit"]["ssb_se_t"])
    found["fit"]["ssb_se"] = np.abs(errors - 1).max()
    return found


def compare(config: list[str], replicates: int, folder: Path) -> dict[str, Any]:
    """Times, ratios and agreement. `tmb_whitened` is TMB with our own trick of whitened refits."""
    if not shutil.which("Rscript"):
        sys.exit("The benchmark needs R: apt install r-cran-tmb r-cran-rcppeigen r-cran-jsonlite")
    job, job_file, result = write_job(config, replicates), folder / "job.json", folder / "out.json"
    ours = timed([sys.executable, HERE / "refits.py", result, replicates, *config], result)
    sides = {}
    for name, whiten in (("tmb", False), ("tmb_whitened", True)):
        job_file.write_text(json.dumps({**job, "whiten": whiten}))
        command = ["Rscript", HERE / "tmb/run.R", job_file, result, folder / "build"]
        sides[name] = timed(command, result)
    # The second run reuses the first one's build.
    compiling = sides["tmb"]["seconds"]["compile"]
    whitened = sides["tmb_whitened"]["seconds"]
    whitened |= {"cold": whitened["cold"] - whitened["compile"] + compiling, "compile": compiling}

    def ratios(side: str) -> dict[str, float]:
        return {
            k: sides[side]["seconds"][k] / ours["seconds"][k] for k in ("fit", "refits", "cold")
        }

    return {
        "ratios": ratios("tmb"),
        "ratios_to_whitened_tmb": ratios("tmb_whitened"),
        "seconds": {name: side["seconds"] for name, side in {"predsafe": ours, **sides}.items()},
        "agreement": {name: agreement(ours, side) for name, side in sides.items()},
        "replicates": replicates,
        "tolerance": job["tolerance"],
        "versions": sides["tmb"]["versions"],
    }
