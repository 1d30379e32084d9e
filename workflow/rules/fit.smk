FIT_FILES = {
    "summary": "summary.json",
    **{
        name: f"{name}.csv"
        for name in (
            "timeseries at_age survivors selectivity catchability predation fitted parameters"
        ).split()
    },
    **{name: f"{name}.parquet" for name in ("hessian", "covariance")},
}
TARGETS += [f"{MODELS}/{variant}/summary.json" for variant in CASE.variants]


def model_inputs(variant):
    """What `load_model` reads."""
    names = CASE.variant(variant).predation.diet_tables() if CASE.predation_index else ()
    return {"stock": f"{PROCESSED}/stock", **{name: f"{PROCESSED}/{name}.csv" for name in names}}


def refit_inputs(variant):
    """What `load_model` and `load_fit` read."""
    names = ("summary", "parameters", "hessian", "covariance")
    return model_inputs(variant) | {n: f"{MODELS}/{variant}/{FIT_FILES[n]}" for n in names}


def fit_model_inputs(wildcards):
    earlier = CASE.variant(wildcards.variant).start_from
    start = {"start": f"{MODELS}/{earlier}/parameters.csv"} if earlier else {}
    return model_inputs(wildcards.variant) | start | msvpa_inputs(wildcards.variant)


def msvpa_inputs(variant):
    """What an MSVPA reads of the variants that it is tuned to and compared with."""
    msvpa = CASE.variant(variant).predation.msvpa
    files = ("summary.json", "at_age.csv", "selectivity.csv", "terms")
    names = msvpa.variants() if msvpa else []
    return {"others": [f"{MODELS}/{v}/{file}" for v in names for file in files]} if names else {}


rule fit_model:
    input:
        unpack(fit_model_inputs),
    output:
        terms=directory(MODELS + "/{variant}/terms"),
        **{name: MODELS + "/{variant}/" + file for name, file in FIT_FILES.items()},
    params:
        stage("fit.fit_model", "variant", "predation_index.method"),
    log:
        LOGS + "/fit_model/{variant}.log",
    resources:
        mem_mb=3000,
        runtime=20,
    run:
        run_stage(locals())
