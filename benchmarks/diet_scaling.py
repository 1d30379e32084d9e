"""How the diet stages' time and memory grow with ten times the stomachs and hauls.

    python benchmarks/diet_scaling.py [--factor 10] [--hauls 30] [--output FILE.json]

The data are simulated: the example case, with `--hauls` hauls in each stratum and year, and then
`--factor` times as many. Each size runs in a new process, from the raw files to the stored
tables. Time is processor time and memory is the peak resident size, both less what the imports
alone take. Needs Linux or macOS.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from predsafe.config.case import Case
from predsafe.config.load import load_case
from predsafe.config.sources import haul_source
from predsafe.diet.index import index_from_clean
from predsafe.simulate.raw import write_raw
from predsafe.tables.clean import clean_source
from predsafe.tables.ledger import Ledger
from predsafe.tables.store import write_json, write_table

EXAMPLE = Path(__file__).resolve().parents[1] / "config" / "example.yaml"
SOURCES = ("hauls", "stomachs", "prey_lengths", "lengths", "specimens", "predator_biomass")


def example(hauls_per_stratum: int) -> Case:
    return load_case(EXAMPLE, {"simulation": {"trawl": {"hauls_per_stratum": hauls_per_stratum}}})


def peak_mb() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def simulate(case: Case) -> dict[str, float]:
    """Write the raw files into the working directory."""
    assert case.simulation is not None
    write_raw(case.simulation, case.year, case.seed, Path("raw_data", case.case))
    return {}


def measure(case: Case) -> dict[str, float]:
    """Clean the raw files, make the index, and store it with its ledger."""
    assert case.predation_index is not None
    start_s, start_mb = time.process_time(), peak_mb()
    ledger = Ledger()
    clean: dict[str, pd.DataFrame] = {}
    for name in SOURCES:
        hauls = clean["hauls"] if haul_source(case.sources, name) else None
        clean[name] = clean_source(case.sources, case.case, name, ledger, hauls)
    cleaned_s = time.process_time()
    tables = index_from_clean(clean, case.predation_index, case.year, case.seed, ledger)
    for name, table in (tables | {"ledger": ledger.rows()}).items():
        write_table(table, f"{name}.parquet")
    return {
        "hauls": clean["hauls"]["haul_id"].nunique(),
        "stomachs": clean["stomachs"]["stomach_id"].nunique(),
        "seconds": time.process_time() - start_s,
        "index_seconds": time.process_time() - cleaned_s,
        "memory_mb": peak_mb() - start_mb,
    }


def in_new_process(step: str, hauls: int, folder: str) -> dict[str, float]:
    command = [sys.executable, str(Path(__file__).resolve()), "--step", step, "--hauls", str(hauls)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output(command, cwd=folder, env=environment))


def scaling(hauls: int = 30, factor: int = 10) -> dict[str, dict[str, float]]:
    """The measurements at both sizes, and their ratios."""
    sizes = {}
    for name, count in (("small", hauls), ("large", hauls * factor)):
        with tempfile.TemporaryDirectory() as folder:
            in_new_process("simulate", count, folder)
            sizes[name] = in_new_process("measure", count, folder)
    return sizes | {"ratios": {key: sizes["large"][key] / v for key, v in sizes["small"].items()}}


def main() -> None:
    steps = {"simulate": simulate, "measure": measure}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hauls", type=int, default=30)
    parser.add_argument("--factor", type=int, default=10)
    parser.add_argument("--output", type=Path)
    parser.add_argument("--step", choices=steps, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.step:
        print(json.dumps(steps[given.step](example(given.hauls))))
        return
    result = scaling(given.hauls, given.factor)
    print(json.dumps(result, indent=2))
    if given.output:
        write_json(result, given.output)


if __name__ == "__main__":
    main()
