"""Configuration files as editors save them, and the messages for mistakes in them."""

import pytest
from raw_samples import save

from predsafe.config.load import load_case
from predsafe.errors import UserError

TEXT = "case: mine\nyear: 2024\nsources:\n  hauls:\n    path: données/traits.csv\n    title: no\n"


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("  ", "\t"),
        TEXT.replace(" ", "\xa0"),
        TEXT.replace("/", "\\"),
        TEXT.replace("mine", "“mine”"),
        TEXT.replace("2024", "'2024'"),
        "---\n" + TEXT,
    ],
    ids=range(12),
)
def test_each_form_gives_the_same_settings(content, tmp_path):
    case = load_case(save(tmp_path / "a.yaml", content))
    source = case.sources["hauls"]
    assert (case.case, case.year, source.title) == ("mine", 2024, "no")
    assert source.path == ("données/traits.csv",)


def test_later_files_win_key_by_key_and_a_path_wins_over_a_url(tmp_path):
    pinned = f"sources: {{hauls: {{url: 'https://example.invalid/a.csv', sha256: {'a' * 64}}}}}"
    save(tmp_path / "parts/pinned.yaml", pinned)
    first = save(tmp_path / "a.yaml", "include: [parts/pinned.yaml]\ncase: mine\nyear: 2023")
    second = save(tmp_path / "b.yaml", "year: 2024\nsources: {hauls: {path: mine.csv}}")
    assert len(load_case([first]).sources["hauls"].downloads("mine", "hauls")) == 1
    case = load_case([first, second])
    assert (case.year, case.sources["hauls"].sha256) == (2024, ("a" * 64,))
    assert case.sources["hauls"].downloads("mine", "hauls") == []


ALIASES = "".join(f"k{n}: &k{n} [{f'*k{n - 1}, ' * 9}]\n" for n in range(1, 10))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace("title", "titel"), "line 6: unknown key `sources.hauls.titel`.*`title`"),
        (TEXT + "variants: {a: {fleets: {b: {selectivty: {}}}}}", "Did you mean `selectivity`"),
        (TEXT + "year: 2025\n", "line 7: `year` is already set on line 2"),
        (TEXT.replace("2024", "2,024"), "line 2: `year`.*whole number"),
        (TEXT.replace("    title", "\ttitle"), "line 6: indented with a tab"),
        (TEXT.replace("données/traits.csv", '"C:\\data"'), "line 5.*Write / between folders"),
        (TEXT.replace("path: d", "url: https://example.invalid/d"), "needs one `sha256`"),
        (TEXT.encode() + b"# \xe9\n", "line 5: the encoding is mixed"),
        (TEXT + "include: a.yaml\n", "includes itself"),
        ("k0: &k0 [1]\n" + ALIASES, "fewer aliases"),
        ("#" * 1_000_001, "limit of 1 MB"),
        (TEXT + "seed: -1\nyaer: 1\n", "(?s)line 7: `seed`.*\n.*line 8: unknown key"),
    ],
    ids=range(12),
)
def test_mistakes_are_placed_and_explained(content, message, tmp_path):
    with pytest.raises(UserError, match=message):
        load_case(save(tmp_path / "a.yaml", content))
