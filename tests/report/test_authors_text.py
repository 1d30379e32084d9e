"""The author's Markdown and templates, gaps in a draft, and the refusal of a final build."""

import builtins
import json
import socket

import pytest

from predsafe.errors import UserError
from predsafe.report.pdf import to_pdf
from predsafe.report.prose import REQUIRED


def page(chapter):
    return chapter.render("chapter", "screen")


def test_quoted_names_become_values_references_and_citations(chapter, text, words, example_run):
    advice = json.loads((example_run / "models/example/constant/advice.json").read_text())
    (text / "summary.md").write_text(
        "Limit {{constant.ofl_t}} t, in {{ table.summary }}, after {{ cite.lee }}.\n\n# Own heading"
    )
    lee = {"authors": "Lee", "year": 2001, "entry": "Lee, A. 2001. A test entry."}
    html = page(chapter(references={"lee": lee}))
    assert f"Limit {advice['years'][0]['ofl_t']:,.0f} t, in Table 1.1, after Lee (2001)." in words(
        html
    )
    assert "Lee, A. 2001. A test entry." in words(html)
    assert '<h3 id="s-own-heading">' in html


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("One.\n\nThe ABC is {{ abc_tt }}.", r"summary.md, line 3: .*'abc_tt'.*Did you mean abc_t"),
        ("It is {{ abc_t t.", "line 1: '{{' is not closed"),
        ("{{ 7 * 7 }}", r"nothing is called '7 \* 7'"),
        ("![A map](http://127.0.0.1:9/map.png)", "is not a PNG, JPEG or SVG file in"),
        ("![A map](../map.png)", "is not a PNG, JPEG or SVG file in"),
        ("![](own.png)", "has no alt text"),
    ],
)
def test_a_slip_in_the_text_is_named_with_its_line(chapter, text, written, message):
    for image in (text / "own.png", text.parent / "map.png"):
        image.write_bytes(b"\x89PNG")
    (text / "summary.md").write_text(written)
    with pytest.raises(UserError, match=message):
        chapter()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_is_read_as_editors_save_it(chapter, text, words, encoding):
    (text / "summary.md").write_bytes("Café at 153°W\r\nin {{ year }}.\r\n".encode(encoding))
    assert "Café at 153°W in 2024." in words(page(chapter()))


def test_a_misnamed_part_is_not_silently_left_out(chapter, text):
    (text / "introduction.md").rename(text / "intorduction.md")
    with pytest.raises(UserError, match="Did you mean introduction.md"):
        chapter(final=False)


def test_a_draft_marks_every_missing_part_and_score(chapter, words):
    draft = chapter(text=None, final=False, authors=[], risk={"fishery": None})
    shown = words(page(draft))
    assert shown.count("To be written by the author.") == len(REQUIRED)
    assert shown.count("Not scored") == 1
    assert "Authors to be named" in shown and "Draft" in shown
    assert len(draft.gaps) == len(REQUIRED) + 2


def test_a_final_build_stops_and_lists_all_that_is_missing(chapter, text):
    (text / "fishery.md").unlink()
    (text / "data_gaps.md").write_text("<!-- to do -->\n")
    with pytest.raises(UserError) as refusal:
        chapter(risk={"ecosystem": None})
    missing = [line for line in str(refusal.value).splitlines() if line.startswith("  - ")]
    assert len(missing) == 3
    for name in ("fishery.md", "data_gaps.md", "report.risk.ecosystem"):
        assert name in str(refusal.value)


def test_a_value_that_this_run_lacks_is_a_gap_with_its_reason(
    chapter, text, words, exhibits, monkeypatch
):
    monkeypatch.setitem(exhibits["withheld"], "risk", "there is no posterior.")
    (text / "summary.md").write_text("The risk is {{ risk }}.")
    assert "The risk is [risk: not available]." in words(page(chapter(final=False)))
    with pytest.raises(UserError, match="risk: there is no posterior"):
        chapter()


def test_simulated_data_stay_marked_even_in_an_official_chapter(chapter, words):
    shown = words(page(chapter(official=True)))
    assert "Simulated data" in shown and "Not an official" not in shown


def test_the_authors_words_are_added_to_alt_text(chapter):
    assert 'A long "decline".' in page(chapter(alt_text={"biomass": 'A long "decline".'})).replace(
        "&#34;", '"'
    )
    with pytest.raises(UserError, match="report.alt_text: .*Did you mean biomass"):
        chapter(alt_text={"biomas": "x"})


@pytest.fixture
def templates(tmp_path):
    (tmp_path / "own/sections").mkdir(parents=True)
    return tmp_path / "own"


def test_templates_can_be_replaced_and_extended(chapter, templates, words):
    (templates / "sections/background.html").write_text(
        '<h2>Setting</h2><p>Year {{ v("year") }}.</p>'
        '{% include "built-in/sections/background.html" %}'
    )
    (templates / "custom.css").write_text("h2 { color: #010203 }")
    html = page(chapter(templates=str(templates)))
    assert "SettingYear 2024.Introduction" in words(html)
    assert "h2 { color: #010203 }" in html


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("sections/sumary.html", "", "replaces no template. Name it sections/summary.html"),
        ("sections/data.html", "\n{% if %}", "Template sections/data.html, line 2"),
        ("sections/data.html", '\n\n{{ v("ssb") }}', "sections/data.html, line 3: .*ssb_t"),
    ],
)
def test_a_fault_in_a_template_is_located(chapter, templates, name, content, message):
    (templates / name).write_text(content)
    with pytest.raises(UserError, match=message):
        chapter(templates=str(templates))


def test_the_pdf_fetches_nothing(tmp_path):
    (tmp_path / "own.css").write_text("p { color: red }")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/logo.png"
        for tag in (
            f'<img alt="Logo" src="{address}">',
            f'<link rel="stylesheet" href="{(tmp_path / "own.css").as_uri()}">',
        ):
            with pytest.raises(UserError, match="fetches nothing"):
                to_pdf(f'<html lang="en"><title>Test</title>{tag}')
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_a_machine_without_pango_is_told_how_to_get_it(monkeypatch, capsys):
    real = builtins.__import__

    def without_pango(name, *args, **options):
        if name == "weasyprint":
            print("WeasyPrint could not import some external libraries.")
            raise OSError("cannot load library 'libpango-1.0-0'")
        return real(name, *args, **options)

    monkeypatch.setattr(builtins, "__import__", without_pango)
    with pytest.raises(UserError, match="apt install libpango") as refusal:
        to_pdf("<p>Text")
    assert len(str(refusal.value).splitlines()) <= 5
    assert capsys.readouterr().out == ""
