"""The case, its folders, and the way every rule runs its stage. See docs/running.md."""

import re
import sys
from functools import partial
from pathlib import Path

from snakemake.logging import logger

from predsafe.config.base import merge
from predsafe.config.load import read_settings, validate_case
from predsafe.errors import UserError
from predsafe.stages.amendments import fall_back_on_manifests, record_fingerprints_afresh
from predsafe.stages.launch import JobFailed, fingerprint, launch, project_path, request_for
from predsafe.stages.locks import clear_stale_locks

CONFIG_FILES = [Path(path) for path in workflow.overwrite_configfiles or [DEFAULT_CONFIG]]
try:
    given, places = read_settings(CONFIG_FILES)
    CASE = validate_case(merge(given, workflow.config_settings.config), places)
except UserError as error:
    sys.exit(f"Error: {error}")

# With the files that they include.
CONFIG_FILES += [Path(place.rpartition(", line ")[0]) for place in places.values()]
CONFIG_FILES = list(dict.fromkeys(map(project_path, CONFIG_FILES)))

RAW = f"raw_data/{CASE.case}"
PROCESSED = f"processed/{CASE.case}"
MODELS = f"models/{CASE.case}"
REPORTS = f"reports/{CASE.case}"
LOGS = f"logs/{CASE.case}"

# What plain `snakemake` makes. Each stage adds to it.
TARGETS = []
UPDATE_FILES = {}


wildcard_constraints:
    variant="|".join(CASE.variants) or "(?!)",


if workflow.is_main_process:
    clear_stale_locks()
    fall_back_on_manifests()
    record_fingerprints_afresh()

stage = partial(fingerprint, CASE)
FAILURES = []


def run_stage(rule_names):
    try:
        patterns = workflow.get_rule(str(rule_names["rule"])).output
        launch(request_for(CASE, rule_names, patterns), show=logger.warning)
    except JobFailed as failure:
        FAILURES.append(str(failure))
        raise


# A failed job is explained once, at the very end, in place of Snakemake's traceback.
if workflow.is_main_process:
    _unwanted = re.compile(r"JobFailed in file|^Select jobs to execute|^Execute \d+ jobs")
    logger.addFilter(lambda record: not _unwanted.search(str(record.msg)))


onerror:
    for message in dict.fromkeys(FAILURES):
        print(f"\nError: {message}\n", file=sys.stderr)
