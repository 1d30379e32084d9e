from predsafe.stages import targets

TARGETS += targets.diagnostic_files(CASE)


rule compute_residuals:
    input:
        fitted=MODELS + "/{variant}/fitted.csv",
    output:
        **targets.diagnostic_outputs(CASE.case, "{variant}", "residuals"),
    params:
        stage("residuals.compute_residuals", "variant", "seed"),
    log:
        LOGS + "/compute_residuals/{variant}.log",
    run:
        run_stage(locals())


# The checks that refit: each one's rule, and the settings that it reads.
CHECKS = {
    "retrospective": ("peel_years", "diagnostics.peels"),
    "reweighting": ("reweight_compositions", "diagnostics.reweighting"),
    "profiles": ("profile_likelihood", "diagnostics.profiles"),
    "jitter": ("jitter_starts", "diagnostics.jitter"),
    "self_test": ("refit_simulated_data", "diagnostics.self_test"),
    "leave_out": ("leave_surveys_out", "diagnostics.leave_out"),
}


def check_rules():
    """Each rule's name, its checks and its variants. No file belongs to two."""
    together = [check for check in CHECKS if check in CASE.diagnostics.run]
    joined = targets.checked_variants(CASE) if CASE.diagnostics.one_job and together else []
    if joined:
        yield "check_fit", together, joined
    for check, (name, _) in CHECKS.items():
        yield name, [check], [v for v in CASE.variants if not (v in joined and check in together)]


for _name, _checks, _variants in check_rules():

    rule:
        name:
            _name
        wildcard_constraints:
            variant="|".join(_variants) or "(?!)",
        input:
            unpack(lambda wildcards: refit_inputs(wildcards.variant)),
        output:
            **targets.check_outputs(CASE.case, "{variant}", _checks),
        params:
            stage(
                "diagnostics.check_fit",
                "variant",
                "advice.species",
                "seed",
                *(CHECKS[check][1] for check in _checks),
            ),
            checks=_checks,
        log:
            LOGS + "/" + _name + "/{variant}.log",
        resources:
            mem_mb=3000,
            runtime=60,
        run:
            run_stage(locals())
