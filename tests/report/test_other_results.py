"""Chapters from results unlike the example's: edited copies of its stored tables."""

import csv
import io
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pypdf import PdfReader

from predsafe.config.load import load_case
from predsafe.errors import UserError
from predsafe.report import charts
from predsafe.report.assemble import assemble
from predsafe.report.book import Book
from predsafe.report.chapter import Chapter
from predsafe.report.exhibits import experiments, limits, outline, uncertainty
from predsafe.report.pdf import to_pdf
from predsafe.report.results import Results
from predsafe.tables.store import csv_text, read_json, write_json, write_table

BASE = "models/example/dorn_barnes"
MARKUP = '=1+1<script>x</script>&"$\\alpha$'
ENDING = "</style></title><b>bold</b>{{ 7*7 }}"


def copy_results(example_run, folder):
    for name in ("models", "processed"):
        shutil.copytree(example_run / name, folder / name, ignore=shutil.ignore_patterns("clean"))
    return folder


def edit(path, **changes):
    write_json({**read_json(path), **changes}, path)


def load(example_run, folder, **report):
    settings = {"text": str(example_run / "config/example/text"), "final": False, **report}
    case = load_case(example_run / "config/example.yaml", {"report": settings})
    return case, Results("example", [Path("models"), Path("processed")], folder)


def stored(book, folder):
    """The exhibits, as the rules that set the text read them."""
    write_json(book.exhibits(), folder / "exhibits.json")
    return read_json(folder / "exhibits.json")


@pytest.mark.parametrize(
    ("depletion", "last_abc", "expected"),
    [
        (0.41, 0.8, ("above", "above", "an increase", "25.0%")),
        (0.37, 1.25, ("below", "above", "a decrease", "20.0%")),
        (0.30, 1.0, ("below", "below", "no change", "0.0%")),
    ],
)
def test_words_follow_the_numbers(example_run, tmp_path, depletion, last_abc, expected):
    path = copy_results(example_run, tmp_path) / BASE / "advice.json"
    advice = read_json(path)
    advice["years"][0]["ssb_t"] = depletion * advice["b100_t"]
    advice["status"]["overfished"]["answer"] = depletion < 0.35
    write_json(advice, path)
    previous = {2024: {"abc_t": last_abc * advice["years"][0]["abc_t"], "tier": "3b"}}
    book = Book(*load(example_run, tmp_path, previous=previous))
    outline.add(book)
    limits.add(book)
    names = ("ssb_vs_b40", "ssb_vs_b35", "abc_change", "abc_change_pct")
    assert tuple(book.values[name]["text"] for name in names) == expected
    assert book.values["overfished"]["text"] == "not " * (depletion > 0.35) + "overfished"
    assert book.frames["summary"]["Specified last year for 2024"][1] == "3b"


def test_columns_typed_for_another_year_are_left_out(example_run, caplog):
    book = Book(*load(example_run, example_run, previous={2023: {}, 2024: {"b100_t": 12345}}))
    outline.add(book)
    limits.add(book)
    assert not book.frames["summary"].isin([12345]).any(axis=None)
    assert "last year's columns, for 2024 and 2025" in caplog.text


def write_posterior(folder, converged, chance):
    checks = {"max_rhat": 1.002 if converged else 1.31, "min_ess": 950, "divergences": 0}
    problems = [] if converged else ["R-hat is 1.31 for log_f."]
    record = {"available": True, "converged": converged, "problems": problems, **checks}
    write_json({**record, "chains": 4, "draws": 500}, folder / "posterior.json")
    risk = {"year": [2025, 2026], "p_below_b20": [0.02, 0.03], "p_ever_below_b20": [0.02, chance]}
    write_table(pd.DataFrame(risk).assign(species="silverling"), folder / "uncertainty/risk.csv")
    cvs = {"method": ["asymptotic", "mcmc"], "quantity": "ssb_t", "year": 2024, "cv": [0.1, 0.12]}
    write_table(pd.DataFrame(cvs).assign(species="silverling"), folder / "uncertainty/cv.csv")


@pytest.fixture(scope="module")
def troubled(example_run, tmp_path_factory):
    """A run with markup in its names and data, a failed fit, failed refits and flagged chains."""
    folder = copy_results(example_run, tmp_path_factory.mktemp("troubled"))
    constant = folder / "models/example/constant"
    edit(constant / "summary.json", converged=False, problems=[f"Bound hit by {MARKUP}."])
    edit(constant / "advice.json", available=False, reason="The fit did not converge.")
    failures = [{"refit": "start 7", "problem": "The gradient is too large."}]
    edit(folder / BASE / "diagnostics/jitter.json", failed=1, failures=failures)
    write_posterior(folder / BASE, converged=True, chance=0.04)
    write_posterior(constant, converged=False, chance=0.77)
    areas = pd.read_csv(folder / BASE / "advice/apportionment.csv").replace("middle", f"@{MARKUP}")
    write_table(areas, folder / BASE / "advice/apportionment.csv")
    labels = dict.fromkeys(("trawl", "snapjaw", "dorn_barnes"), MARKUP)
    case, results = load(example_run, folder, labels=labels, stock_name=ENDING, authors=[MARKUP])
    book = assemble(case, results)
    return book, Chapter(stored(book, folder), case.report)


def test_markup_stays_text_in_html(troubled, words):
    for document in ("chapter", "brief"):
        html = troubled[1].render(document, "screen")
        assert "<script" not in html and "<b>bold" not in html
        assert html.count("</style>") == html.count("</title>") == 1
        assert MARKUP in words(html) and ENDING in words(html)


def test_markup_in_the_authors_text_stays_text(chapter, text, words):
    written = '<script>x</script> <img src="x"> [link](javascript:x)'
    (text / "summary.md").write_text(written)
    html = chapter().render("chapter", "screen")
    assert "<script" not in html and 'src="x"' not in html and 'href="javascript' not in html
    assert "<script>x</script>" in words(html)


def test_markup_stays_text_in_pdf_and_its_figures(troubled):
    pdf = PdfReader(io.BytesIO(to_pdf(troubled[1].render("brief", "print")).content))
    first, second = ("".join(page.extract_text().split()) for page in pdf.pages)
    assert ENDING.replace(" ", "") in first
    assert second.count(MARKUP) >= 3  # in a sentence, a figure and the citation


def test_no_csv_cell_is_a_formula(troubled):
    cells = [
        cell
        for frame in troubled[0].frames.values()
        for row in csv.reader(io.StringIO(csv_text(frame)))
        for cell in row
    ]
    assert f"'{MARKUP}" in cells and f"'@{MARKUP}" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "@"))]


def test_failures_are_shown_and_give_no_advice(troubled, words):
    book, chapter = troubled
    shown = words(chapter.render("chapter", "screen"))
    assert shown.index("“Constant M” did not converge") < shown.rindex("Summary of results")
    assert "Constant M (failed)" in book.frames["variants"]
    assert "[constant.abc_t: not available]" in shown
    assert "The gradient is too large." in shown
    assert book.values["refits_failed"]["value"] >= 1


def test_flagged_chains_are_kept_out_of_the_advice(troubled, words):
    book, chapter = troubled
    shown = words(chapter.render("chapter", "screen"))
    assert "The chains of model “Constant M” fail their checks. R-hat is 1.31" in shown
    assert "falls below B20% at any time up to 2026 is 4%" in shown
    assert "constant.risk_b20_pct" not in book.values
    assert not book.frames["risk_b20"].isin([0.77]).any(axis=None)
    assert book.frames["mcmc"]["Verdict"].tolist() == ["Fail", "Pass"]


def test_a_failed_base_model_gives_a_draft_without_advice(example_run, tmp_path, words):
    folder = copy_results(example_run, tmp_path)
    abc = f"{read_json(folder / BASE / 'advice.json')['years'][0]['abc_t']:,.0f}"
    shutil.rmtree(folder / BASE / "diagnostics")
    shutil.rmtree(folder / "models/example/comparison")
    for path in (folder / BASE / "retrospective.json", *folder.glob("processed/*/predation_*")):
        path.unlink()
    edit(folder / BASE / "summary.json", converged=False, problems=["The Hessian is singular."])
    edit(folder / BASE / "advice.json", available=False, reason="The fit did not converge.")
    series = pd.read_csv(folder / BASE / "timeseries.csv")
    errors = [column for column in series if "_se" in column]
    write_table(series.assign(**dict.fromkeys(errors)), folder / BASE / "timeseries.csv")
    case, results = load(example_run, folder, text=None)
    exhibits = stored(assemble(case, results), folder)
    draft = Chapter(exhibits, case.report)
    for document in ("chapter", "brief"):
        shown = words(draft.render(document, "screen"))
        assert "no advice" in shown and abc not in shown
    with pytest.raises(UserError, match="advice from the base variant. The fit did not converge"):
        Chapter(exhibits, case.report.model_copy(update={"final": True}))


def test_results_left_from_other_settings_are_not_shown(example_run):
    results = Results("example", [Path(BASE, "summary.json")], example_run)
    assert results.has_fit("dorn_barnes", "summary.json")
    assert not results.has_fit("dorn_barnes", "retrospective.json")


def design(**levels):
    """Every combination of the levels, one to a row."""
    return pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)


def test_posteriors_and_experiments_keep_each_value_with_its_row(example_run, tmp_path):
    folder = copy_results(example_run, tmp_path)
    write_posterior(folder / BASE, converged=True, chance=0.04)
    m2 = design(species=["silverling"], sex=["male", "female"], year=[2023, 2024], age=[1, 2])
    m2["median"] = (m2["sex"] == "female") * 0.4 / m2["age"] + 0.1
    bounds = {"lower": lambda rows: rows["median"] / 2, "upper": lambda rows: rows["median"] * 2}
    write_table(m2.assign(**bounds), folder / BASE / "uncertainty/posterior_m2.csv")
    terms = design(predator=["gulper"], predator_age=[3, 4], prey=["silverling"], prey_age=[1, 2])
    terms = terms.assign(quantity="suitability", median=0.2 / terms["prey_age"], **bounds)
    write_table(terms, folder / BASE / "uncertainty/posterior_terms.csv")
    trial = folder / "models/example/experiments/trial"
    write_json({"description": "A trial.", "refits": 40, "failed": 3}, trial / "experiment.json")
    cells = design(operating_model=["a", "b"], sampling=["all"], estimator=["b", "a"])
    cells = cells.assign(
        mare=[0.1, 0.2, 0.3, 0.4], share=[0.25, 0.75, 0.9, 0.1], failed=[0, 3, 0, 0]
    )
    write_table(cells, trial / "selection.csv")
    errors = {"median_error": 0.05, "lower": -0.1, "upper": 0.2, "coverage": 0.9, "n": 10}
    write_table(
        cells.assign(species="silverling", quantity="ssb_t", **errors), trial / "performance.csv"
    )
    book = Book(*load(example_run, folder))
    with charts.style():
        for part in (outline, uncertainty, experiments):
            part.add(book)
    posterior = book.figures["posterior_m2_dorn_barnes"]
    assert "age 1: M2 (per year), from 0.250 to 1.00" in posterior["alt"]
    assert "Females are shown" in posterior["caption"]
    assert "from 0.0500 to 0.400" in book.figures["posterior_terms_dorn_barnes"]["alt"]
    performance = book.frames["experiment_trial"].set_index(["Truth", "Estimator"])
    assert performance.loc[("A", "A"), ["Failed", "Spawning biomass: MARE"]].tolist() == [3, 0.2]
    assert book.frames["selection_trial"].set_index("Truth").loc["B", "A"] == 0.1
