from predsafe.stages import targets

TARGETS += targets.advice_files(CASE)


rule give_advice:
    input:
        **targets.fit_inputs(CASE.case, "{variant}"),
    output:
        **targets.advice_outputs(CASE.case, "{variant}"),
    params:
        stage("advice.give_advice", "advice", "seed"),
    log:
        LOGS + "/give_advice/{variant}.log",
    run:
        run_stage(locals())


rule compare_variants:
    input:
        advice=[f"{MODELS}/{variant}/advice.json" for variant in CASE.variants],
        fits=[path for v in CASE.variants for path in targets.fit_inputs(CASE.case, v).values()],
    output:
        **targets.comparison_outputs(CASE.case),
    params:
        stage("advice.compare"),
    log:
        LOGS + "/compare_variants.log",
    run:
        run_stage(locals())
