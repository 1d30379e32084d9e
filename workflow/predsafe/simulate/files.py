"""The files that a simulation writes, relative to its folder of raw data."""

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
