"""The long tasks as the workflow runs them on the example."""

import re

from pipeline import snakemake

from predsafe.tables.store import read_json, read_table

MODELS = "models/example"
EXPERIMENT = f"{MODELS}/experiments/trial"
TARGETS = (f"{MODELS}/constant/uncertainty/cv.csv", f"{EXPERIMENT}/experiment.json")


def overlay(folder, replicates, size):
    (folder / "long.yaml").write_text(
        f"""
        uncertainty:
          bootstrap: {{replicates: 3}}
          mcmc: {{chains: 2, warmup: 20, draws: 10, max_tree_depth: 5, advice_draws: 2}}
        experiments:
          trial:
            operating_models: [constant]
            estimators: [constant]
            intervals: false
            replicates: {replicates}
            batch: {{size: {size}}}
        """,
        encoding="utf-8",
    )
    return ["config/example.yaml", "long.yaml"]


def test_batches_are_kept_and_short_chains_are_flagged(example_copy):
    folder = example_copy
    config = overlay(folder, replicates=2, size=1)
    first = folder / EXPERIMENT / "batches/constant/1-1.parquet"
    snakemake(folder, first.relative_to(folder).as_posix(), config=config)
    written = first.stat().st_mtime_ns
    output = snakemake(folder, *TARGETS, config=config).stdout
    assert first.stat().st_mtime_ns == written
    assert list(read_table(folder / EXPERIMENT / "fits.csv").replicate) == [1, 2]

    record = read_json(folder / MODELS / "constant/posterior.json")
    assert not record["converged"] and record["min_ess"] < 400
    assert "kept out of the advice" in output
    assert read_table(folder / MODELS / "constant/uncertainty/risk.csv").empty
    assert set(read_table(folder / TARGETS[0]).method) == {"asymptotic", "bootstrap", "mcmc"}

    config = overlay(folder, replicates=3, size=1)
    more = snakemake(folder, *TARGETS, "--dry-run", config=config).stdout
    jobs = dict(re.findall(r"^(\w+) +(\d+)$", more, re.MULTILINE))
    assert jobs == {"experiment_batch": "1", "summarise_experiment": "1", "total": "2"}
