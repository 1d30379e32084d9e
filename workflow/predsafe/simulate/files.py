"""The files that a simulation writes, relative to its folder of raw data."""

from pathlib import Path

HEADING = "# Simulated data"

SURVEY = ("hauls", "lengths", "specimens", "stomachs", "prey_lengths")
ASSESSMENT = (
    *("species", "fleets", "catch", "index", "compositions", "weights", "biology"),
    *("predators", "rations"),
)
TRUTH = ("timeseries", "at_age", "predation", "predation_components")

FILES = (
    "README.md",
    *(f"{name}.csv" for name in (*SURVEY, "strata", "predator_biomass")),
    *(f"assessment/{name}.csv" for name in ASSESSMENT),
    *(f"truth/{name}.csv" for name in TRUTH),
)


def overwriting(case: str) -> str | None:
    """A refusal, if simulating would replace files that no simulation wrote."""
    folder = Path("raw_data", case)
    readme = folder / "README.md"
    marked = readme.is_file() and readme.read_bytes().startswith(HEADING.encode())
    # An interrupted simulation leaves its log, but perhaps no README.
    if marked or Path("logs", case, "simulate_raw_data.log").exists():
        return None
    taken = next((folder / name for name in FILES if (folder / name).exists()), None)
    if taken is None:
        return None
    return (
        f"{taken.as_posix()} would be overwritten with simulated data. To use your own files, "
        "delete the `include` or `simulation` section from the configuration."
    )
