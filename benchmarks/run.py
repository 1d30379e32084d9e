"""Run the benchmarks and write results/speed.json. docs/speed.md explains each figure.

python benchmarks/run.py [PART...] [--replicates 100]
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy loads

import beside_tmb
import fit_scaling
import msm_speed
import pipeline_times

from predsafe.tables.store import read_json, write_json

ROOT = Path(__file__).resolve().parents[1]
RESULT = ROOT / "benchmarks/results/speed.json"
PARTS = ("tmb", "pipeline", "msm", "scaling")


def config_of(case: str) -> list[str]:
    """The case, on the local copies of its data if they are there."""
    local = [f"config/{case}.local.yaml"] if (ROOT.parent / "shared/data").is_dir() else []
    return [f"config/{case}.yaml", *local]


def script(name: str, folder: Path, *arguments: str) -> dict[str, Any]:
    output = folder / f"{name}.json"
    command = [sys.executable, f"benchmarks/{name}.py", "--output", str(output), *arguments]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return read_json(output)


def measure(part: str, replicates: int, folder: Path) -> dict[str, Any]:
    if part == "tmb":
        return beside_tmb.compare(config_of("goa-pollock"), replicates, folder)
    if part == "pipeline":
        cases = {"example": ["config/example.yaml"], "goa-pollock": config_of("goa-pollock")}
        return {part: {name: pipeline_times.times(name, c, folder) for name, c in cases.items()}}
    if part == "msm":
        return {part: msm_speed.time_msm_fit([Path(path) for path in config_of("bering-sea")])}
    return {part: {"fit": fit_scaling.growth(), "diet": script("diet_scaling", folder)}}


def machine() -> dict[str, Any]:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    return {
        "processor": names[0] if names else platform.processor(),
        "cores": os.cpu_count(),
        "python": platform.python_version(),
        "jax": version("jax"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; default: all")
    parser.add_argument("--replicates", type=int, default=100, help="jitters, and self-tests")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part: {', '.join(unknown)}")
    os.chdir(ROOT)
    results = read_json(RESULT) if options.parts and RESULT.exists() else {}
    with tempfile.TemporaryDirectory() as folder:
        for part in options.parts or PARTS:
            found = measure(part, options.replicates, Path(folder))
            print(json.dumps(found, indent=1, default=float), flush=True)
            results |= {**found, "machine": machine()}
            write_json(results, RESULT)
    if not all(kind["same"] for kind in results.get("agreement", {}).get("tmb", {}).values()):
        sys.exit("The two sides did not reach the same optima: see `agreement`.")


if __name__ == "__main__":
    main()
