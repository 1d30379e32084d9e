"""Users' own tidy tables: their forms, their mistakes, and what other stages add to them."""

import io
import zipfile

import pandas as pd
import pytest
from small_stock import TIDY, problems_of, same_stock, stock_case, write_tidy

from predsafe.errors import UserError
from predsafe.tables.ledger import Ledger
from predsafe.tables.stock import COLUMNS, load_stock, save_stock
from predsafe.tables.stock_assembly import assemble_stock

FRAMES = {name: pd.read_csv(io.StringIO(text)) for name, text in TIDY.items()}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return assemble_stock(stock_case(write_tidy(tmp_path_factory.mktemp("clean"))))


def test_values_are_kept_and_blanks_take_their_meaning(clean):
    assert clean.catch["catch_t"].tolist() == [1200.5, 1340, 980.25, 1100]
    assert clean.weights[["use", "sex"]].drop_duplicates().values.tolist() == [
        ["population", "all"]
    ]
    assert clean.biology["proportion_female"].tolist() == [0.5] * 3


def test_stored_stock_reads_back(clean, tmp_path):
    with pytest.raises(UserError, match="no finished stock"):
        load_stock(tmp_path)
    save_stock(clean, tmp_path)
    assert same_stock(load_stock(tmp_path), clean)


def workbook(folder):
    with pd.ExcelWriter(folder / "my stock.xlsx") as book:
        pd.DataFrame({"about": ["smelt"]}).to_excel(book, sheet_name="Notes")
        for name, rows in FRAMES.items():
            rows.to_excel(book, sheet_name=name.title(), index=False, startrow=2)
    return folder / "my stock.xlsx"


def archive(folder):
    with zipfile.ZipFile(folder / "stock.zip", "w") as packed:
        for name, text in TIDY.items():
            packed.writestr(f"tables/{name}.csv", text)
    return folder / "stock.zip"


def mixed_folder(folder):
    write_tidy(folder, catch=None, index=None, weights=None, biology=None)
    FRAMES["catch"][:2].to_csv(folder / "Catch 2001-2002.csv", sep=";", decimal=",", index=False)
    FRAMES["catch"][2:].to_csv(folder / "catch_2003.txt", sep="\t", encoding="utf-16", index=False)
    FRAMES["index"].to_parquet(folder / "index.parquet")
    FRAMES["biology"].iloc[:, ::-1].to_csv(folder / "biology.csv.gz")
    (folder / "weights.csv").write_text(
        "Species,Age,Weight (g)\nsmelt,1,12\nsmelt,2,34\nsmelt,3,51"
    )
    (folder / "README.md").write_text("Smelt")
    return folder


@pytest.mark.parametrize("form", [workbook, archive, mixed_folder])
def test_any_form_gives_the_same_stock(form, clean, tmp_path):
    for name, rows in assemble_stock(stock_case(form(tmp_path))).tables():
        pd.testing.assert_frame_equal(rows, getattr(clean, name), rtol=1e-14)


def test_all_mistakes_are_listed_at_once_with_their_places(tmp_path):
    folder = write_tidy(
        tmp_path,
        compositions=("2003,2,0.5,", "2003,2,0.4,"),
        index=("2004,98000,0.25", "2040,98000,25"),
        catch=("seine,2003,980.25,0.05\n", "seine,2002,about 9,0.05\n"),
        weights=("0.034", "3400"),
        biology=("smelt,3,1\n", "Smelt,3,1\n"),
    )
    problems = problems_of(stock_case(folder))
    for file, rows, column, words in [
        ("compositions", (5, 6, 7), "proportion", "sum to 0.9"),
        ("index", (3,), "year", "2040 is outside"),
        ("index", (3,), "log_sd", "0.2, not 20"),
        ("catch", (4,), "catch_t", "not a number"),
        ("catch", (3, 4), "year", "given twice"),
        ("catch", (), None, "no catch in 2003"),
        ("weights", (3,), "weight_kg", "too heavy"),
        ("biology", (4,), "species", "Did you mean 'smelt'"),
    ]:
        place = ((folder / f"{file}.csv").as_posix(), rows, column)
        assert any((p.file, p.rows, p.column) == place and words in str(p) for p in problems), words


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"species": None}, "no rows for the table 'species'"),
        ({"species": ("2001,2004", "2001,2003")}, "end before the assessment year"),
        ({"species": ("2001,2004", ",2004")}, "column first_year"),
        ({"species": (",1,3", ",3,1")}, "is not after first_age"),
        ({"fleets": ("survey,0.4", "survey,6")}, "not a month"),
        ({"compositions": TIDY["compositions"][:-24]}, "sum to 0.75"),
        ({"compositions": TIDY["compositions"][:-9]}, "truncated"),
        ({"compositions": ("2003,3,", "2003,4,")}, "age 4 is outside"),
        ({"compositions": ("age,2003", "length,2003")}, "no length key"),
        ({"weights": ("smelt,3,0.051\n", "")}, "some ages are missing"),
        ({"index": None, "indx": TIDY["index"]}, "Name it 'index'"),
        ({"catch": ("log_sd", "logsdd")}, "If it is log_sd"),
    ],
)
def test_a_mistake_is_named(changes, words, tmp_path):
    with pytest.raises(UserError, match=words):
        assemble_stock(stock_case(write_tidy(tmp_path, **changes)))


def test_later_years_are_cut_and_recorded(tmp_path):
    ledger = Ledger()
    case = stock_case(write_tidy(tmp_path, species=("2004", "")), year=2003)
    stock = assemble_stock(case, ledger=ledger)
    assert stock.species["last_year"].tolist() == [2003]
    assert stock.index["year"].tolist() == [2002]
    assert ledger.rows()[["table", "row"]].values.tolist() == [["catch", 5], ["index", 3]]


def test_a_filled_catch_sd_is_recorded(tmp_path):
    ledger = Ledger()
    folder = write_tidy(tmp_path, catch=("1340,0.05", "1340,"))
    stock = assemble_stock(stock_case(folder, stock={"catch_log_sd": 0.1}), ledger=ledger)
    assert stock.catch["log_sd"].tolist() == [0.05, 0.1, 0.05, 0.05]
    assert ledger.rows()[["action", "row"]].values.tolist() == [["filled", 3]]


def test_renaming_reaches_every_table_and_refuses_an_unknown_name(tmp_path):
    names = {"species_names": {"smelt": "capelin"}, "fleet_names": {"seine": "net"}}
    stock = assemble_stock(stock_case(write_tidy(tmp_path), stock=names))
    assert {*stock.weights["species"], *stock.compositions["fleet"]} == {"capelin", "net"}
    with pytest.raises(UserError, match="has no 'sein'. It has: seine, sonar"):
        assemble_stock(stock_case(tmp_path, stock={"fleet_names": {"sein": "net"}}))


def test_the_survey_replaces_only_its_own_years(tmp_path):
    survey = dict(
        fleet="sonar", species="smelt", species_code=1, timing=0.6, first_age=1, plus_age=3
    )
    made = {
        "fleets": FRAMES["fleets"][1:].assign(timing=0.6),
        "index": FRAMES["index"][1:].assign(value=5e4),
    }
    ledger = Ledger()
    stock = assemble_stock(stock_case(write_tidy(tmp_path), survey=survey), ".", ledger, made)
    assert stock.index["value"].tolist() == [125000, 5e4]
    assert stock.fleets["timing"].tolist() == [0.5, 0.6]
    assert ledger.rows()["table"].tolist() == ["fleets", "index"]


def test_stomachs_replace_only_their_own_predators(tmp_path):
    folder = write_tidy(
        tmp_path,
        predators="predator,age,numbers,weight_kg\npike,1,100,2\n",
        rations="predator,age,ration_kg\npike,1,6\nsmelt,2,0.1\nsmelt,3,0.2\n",
    )
    made = pd.DataFrame({"predator": "smelt", "year": [2002, 1990], "age": 3, "ration_kg": 0.3})
    stock = assemble_stock(stock_case(folder), stomachs={"rations": made})
    assert stock.rations[["predator", "ration_kg"]].values.tolist() == [["pike", 6], ["smelt", 0.3]]


def test_the_manual_lists_every_column(request):
    manual = (request.config.rootpath / "docs" / "stock-tables.md").read_text(encoding="utf-8")
    for table, columns in COLUMNS.items():
        line = next(line for line in manual.splitlines() if line.startswith(f"| `{table}` |"))
        assert all(f"`{column}`" in line for column in columns), table
