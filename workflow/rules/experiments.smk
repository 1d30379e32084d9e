from predsafe.stages import targets

TARGETS += targets.experiment_files(CASE)

DESIGN = (
    *("variants", "predation_index.method", "advice", "seed"),
    "experiments.{experiment}.operating_models",
)


wildcard_constraints:
    experiment="|".join(CASE.experiments) or "(?!)",


def experiment_inputs(wildcards):
    """The real fits of the operating models, and of the job's estimator if it has one."""
    experiment = CASE.experiments[wildcards.experiment]
    candidates = list(experiment.operating_models.values())
    if estimator := wildcards.get("estimator"):
        candidates.append(experiment.estimators[estimator])
    paths = [path for one in candidates for path in refit_inputs(one.variant).values()]
    return list(dict.fromkeys(paths))


def experiment_batches(wildcards):
    experiment = CASE.experiments[wildcards.experiment]
    folder = f"{MODELS}/experiments/{wildcards.experiment}/batches"
    return [
        path
        for estimator in experiment.estimators
        for path in batch_files(f"{folder}/{estimator}/", experiment.batch, experiment.replicates)
    ]


rule experiment_batch:
    input:
        fits=experiment_inputs,
    output:
        batch=MODELS + "/experiments/{experiment}/batches/{estimator,[^/]+}/" + SPAN,
    params:
        stage(
            "batches.experiment_batch",
            *DESIGN,
            "experiments.{experiment}.estimators.{estimator}",
            "experiments.{experiment}.sampling",
            "experiments.{experiment}.intervals",
        ),
    log:
        LOGS + "/experiment_batch/{experiment}/{estimator}_{first}-{last}.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards: CASE.experiments[wildcards.experiment].batch.mem_mb,
        runtime=lambda wildcards: CASE.experiments[wildcards.experiment].batch.runtime_min,
    run:
        run_stage(locals())


rule summarise_experiment:
    input:
        fits=experiment_inputs,
        batches=experiment_batches,
    output:
        **targets.experiment_outputs(CASE.case, "{experiment}"),
    params:
        stage("experiments.summarise_experiment", *DESIGN, "experiments.{experiment}"),
    log:
        LOGS + "/summarise_experiment/{experiment}.log",
    resources:
        mem_mb=3000,
        runtime=20,
    run:
        run_stage(locals())
