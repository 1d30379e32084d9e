from predsafe.stages import targets

TARGETS += targets.diagnostic_files(CASE)


rule compute_residuals:
    input:
        fitted=MODELS + "/{variant}/fitted.csv",
    output:
        **targets.diagnostic_outputs(CASE.case, "{variant}", "residuals"),
    params:
        stage("residuals.compute_residuals", "seed"),
    log:
        LOGS + "/compute_residuals/{variant}.log",
    run:
        run_stage(locals())


# Each check that refits is one job, so that it loads the compiled model once.
for _check, _rule, _keys in (
    ("retrospective", "peel_years", ["diagnostics.peels"]),
    ("reweighting", "reweight_compositions", ["diagnostics.reweighting"]),
    ("profiles", "profile_likelihood", ["diagnostics.profiles"]),
    ("jitter", "jitter_starts", ["diagnostics.jitter"]),
    ("self_test", "refit_simulated_data", ["diagnostics.self_test"]),
    ("leave_out", "leave_surveys_out", ["diagnostics.leave_out"]),
):

    rule:
        name:
            _rule
        input:
            unpack(lambda wildcards: refit_inputs(wildcards.variant)),
        output:
            **targets.diagnostic_outputs(CASE.case, "{variant}", _check),
        params:
            stage("diagnostics.check_fit", "variant", "advice.species", "seed", *_keys),
            check=_check,
        log:
            LOGS + "/" + _rule + "/{variant}.log",
        resources:
            mem_mb=3000,
            runtime=60,
        run:
            run_stage(locals())
