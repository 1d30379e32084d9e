"""The generated page of keys and the JSON Schema."""

import json
import re

import jsonschema
import pytest
from pipeline import ROOT

from predsafe.config import reference
from predsafe.config.yaml_file import read_yaml

CONFIG = ROOT / "config"


@pytest.fixture(scope="module")
def validator():
    return jsonschema.Draft202012Validator(reference.schema())


def test_the_committed_files_are_current():
    for name, text in reference.files().items():
        assert (CONFIG / name).read_text(encoding="utf-8") == text, "Run `make config-docs`."


def test_every_key_is_described_and_every_link_leads_to_a_heading():
    page = reference.page()
    assert not re.findall(r"^\| (`\w+`).*\|  \|$", page, re.MULTILINE)
    headings = re.findall(r"^#+ (.*)$", page, re.MULTILINE)
    anchors = {re.sub(r"[^\w-]", "", heading.lower()) for heading in headings}
    assert set(re.findall(r"\]\(#([^)]*)\)", page)) <= anchors


def test_the_schema_accepts_every_shipped_file(validator):
    files = sorted(CONFIG.rglob("*.yaml"))
    faults = [
        f"{file.name}: {error.json_path}: {error.message[:100]}"
        for file in files
        for error in validator.iter_errors(json.loads(json.dumps(read_yaml(file)[0], default=str)))
    ]
    assert len(files) > 5
    assert not faults


@pytest.mark.parametrize("settings", [{"advice": {"closur": 0.2}}, {"year": "soon"}, {"seed": -1}])
def test_the_schema_refuses_mistakes(validator, settings):
    assert not validator.is_valid(settings)
