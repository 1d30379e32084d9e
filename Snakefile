"""From raw tables to the SAFE chapter. docs/running.md says how to run it."""

import os

# Used only when no --configfile is given, so nothing of it leaks into another case.
DEFAULT_CONFIG = globals().get("DEFAULT_CONFIG", "config/example.yaml")


include: "workflow/rules/common.smk"


for _stage in os.environ.get(
    "PREDSAFE_RULES",
    "sources,simulate,clean,survey,diet,stock,fit,advice,diagnostics,uncertainty,experiments,update,report,audit",
).split(","):
    if os.path.exists(f"{workflow.current_basedir}/workflow/rules/{_stage}.smk"):

        include: f"workflow/rules/{_stage}.smk"


rule all:
    default_target: True
    input:
        TARGETS,
