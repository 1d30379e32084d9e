"""The example's stored results, and chapters set from them with other settings."""

import html
import re
import shutil

import pytest

from predsafe.config.load import load_case
from predsafe.report.chapter import Chapter
from predsafe.tables.store import read_json


@pytest.fixture(scope="session")
def report(example_run):
    return example_run / "reports/example"


@pytest.fixture(scope="session")
def exhibits(report):
    return read_json(report / "exhibits.json")


@pytest.fixture
def text(example_run, tmp_path):
    """A copy of the author's folder."""
    return shutil.copytree(example_run / "config/example/text", tmp_path / "text")


@pytest.fixture
def chapter(example_run, exhibits, text):
    """Set the example's chapter with some keys of `report` changed."""

    def with_settings(**settings):
        overrides = {"report": {"text": str(text), **settings}}
        return Chapter(exhibits, load_case(example_run / "config/example.yaml", overrides).report)

    return with_settings


@pytest.fixture(scope="session")
def words():
    """The text that a page of HTML shows, on one line."""

    def shown(page):
        body = re.sub(r"<svg.*?</svg>", "", page.partition("</head>")[2], flags=re.DOTALL)
        return " ".join(html.unescape(re.sub(r"<[^>]*>", "", body)).split())

    return shown
