"""The example's `hollowed` variant against the population that its stomachs were drawn from."""

import json

import numpy as np
import pandas as pd


def test_it_recovers_what_each_predator_ate_and_the_spawning_biomass(example_run):
    folder, truth = example_run / "models/example/hollowed", example_run / "raw_data/example/truth"
    assert json.loads((folder / "summary.json").read_bytes())["converged"]
    ours, true = (
        pd.read_csv(place / "predation.csv").groupby("predator")["tonnes_eaten"].sum()
        for place in (folder, truth)
    )
    np.testing.assert_allclose(ours, true, rtol=0.15)
    ours, true = (pd.read_csv(place / "timeseries.csv")["ssb_t"] for place in (folder, truth))
    np.testing.assert_allclose(ours, true, rtol=0.15)


def test_the_chapter_prints_its_stored_estimates(example_run):
    stored = pd.read_csv(example_run / "models/example/hollowed/terms/hollowed_estimates.csv")
    printed = pd.read_csv(
        example_run / "reports/example/tables/hollowed_estimates.csv", index_col=0
    )
    eaten = stored.query("quantity == 'eaten_t' and of == 'snapjaw'")["value"].item()
    np.testing.assert_allclose(printed.loc["Eaten by snapjaw, last year (t)", "Hollowed"], eaten)
