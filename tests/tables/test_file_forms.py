"""However a table is saved, it gives the clean file's values or a message naming the cause."""

import bz2
import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from raw_samples import errors, read, save, stomachs, text_of

from predsafe.tables import numbers
from predsafe.tables.clean import clean_files
from predsafe.tables.ledger import Ledger

RAW = stomachs()
TEXT = text_of(RAW)
HEADER, BODY = TEXT.split("\n", 1)


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def workbook(sheets, **options):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False, **options)
    return content.getvalue()


def with_weights(spell, **options):
    return text_of(RAW.assign(PRED_WT=[spell(f"{g:,.2f}") for g in RAW.PRED_WT]), **options)


NOTES = pd.DataFrame({"About": ["Made-up fish"]})
FORMS = {
    "tabs": lambda: text_of(RAW, sep="\t"),
    "gzip": lambda: gzip.compress(TEXT.encode()),
    "bzip2": lambda: bz2.compress(TEXT.encode(), 1),
    "zip from a Mac": lambda: zipped({"a.csv": TEXT, "__MACOSX/._a.csv": "\0", "read.me": "Hi"}),
    "xlsx with a title and notes": lambda: workbook({"Notes": NOTES, "Data": RAW}, startrow=3),
    "xlsx of text cells": lambda: workbook({"Data": RAW.astype(str)}),
    "Parquet": lambda: RAW.to_parquet(),
    "Parquet of floats": lambda: RAW.astype({"HAUL": float, "PREY_NODC": float}).to_parquet(),
    "byte-order mark": lambda: TEXT.encode("utf-8-sig"),
    "UTF-16": lambda: text_of(RAW, sep="\t").encode("utf-16"),
    "UTF-16 without a mark": lambda: TEXT.encode("utf-16-be"),
    "cp1252": lambda: TEXT.encode("cp1252"),
    "CRLF": lambda: TEXT.replace("\n", "\r\n"),
    "CR and no last line end": lambda: TEXT.replace("\n", "\r").rstrip(),
    "decimal commas": lambda: text_of(RAW, sep=";", decimal=","),
    "thousands commas": lambda: with_weights(str),
    "thousands points": lambda: with_weights(
        lambda text: text.translate(str.maketrans(",.", ".,")), sep=";", decimal=","
    ),
    "thousands spaces": lambda: with_weights(lambda text: text.replace(",", "\xa0")),
    "title block": lambda: '=====\nParameters\n"Year: 2001,2003"\n\n' + TEXT,
    "blank rows": lambda: TEXT.replace("\n", "\n\n,,,,,,,,,,\n", 3),
    "rule under the header": lambda: f"{HEADER}\n{'-,' * 10}-\n{BODY}",
    "footnote": lambda: TEXT + "\nSource: made up\n",
    "ids as floats": lambda: text_of(RAW.astype(dict.fromkeys(RAW.columns[:6], float))),
    "other case and order": lambda: text_of(RAW.iloc[:, ::-1].rename(columns=str.title)),
    "padded headers": lambda: HEADER.replace(",", ", .") + "\n" + BODY,
    "region in lower case": lambda: TEXT.replace("CÔTE", "côte", 2),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return read("stomachs", save(tmp_path_factory.mktemp("clean") / "a.csv", TEXT))


def test_the_clean_file_gives_its_values(clean):
    assert len(clean) == 30
    fish = clean.iloc[4]
    assert (fish.year, fish.haul_id, fish.stomach_id) == (
        *(2001, "7-200101-2"),
        "7-200101-2-9900020101-2",
    )
    assert (fish.predator_length_cm, fish.predator_weight_g) == (44, 851.84)
    assert (fish.prey_code, fish.prey_weight_g, fish.region) == (9900010101, 14.25, "CÔTE")


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(form, clean, tmp_path):
    table = read("stomachs", save(tmp_path / "données 1", FORMS[form]()))
    assert_frame_equal(table, clean, check_exact=True)


def test_a_table_may_be_split_over_files_of_different_forms(clean, tmp_path):
    first = save(tmp_path / "a.xlsx", workbook({"Data": RAW[:10]}))
    second = save(tmp_path / "b.csv", text_of(RAW.iloc[10:, ::-1], sep=";", decimal=","))
    assert_frame_equal(read("stomachs", first, second), clean)


def test_several_sheets_or_members_are_read_only_when_named(clean, tmp_path):
    sheets = save(tmp_path / "a.xlsx", workbook({"early": RAW[:9], "late": RAW[9:]}))
    members = save(
        tmp_path / "a.zip", zipped({"1.csv": text_of(RAW[:9]), "2.csv": text_of(RAW[9:])})
    )
    assert "`sheet`" in errors("stomachs", sheets)[0].remedy
    assert "`member`" in errors("stomachs", members)[0].remedy
    assert_frame_equal(read("stomachs", sheets, sheet=["early", "late"]), clean)
    assert_frame_equal(read("stomachs", members, member="*.csv"), clean)


def test_a_column_map_and_units_serve_other_headers(clean, tmp_path):
    own = RAW.assign(PRED_LEN=RAW.PRED_LEN * 10, PRED_WT=RAW.PRED_WT / 1000)
    path = save(tmp_path / "a.csv", own.rename(columns={"PRED_LEN": "Lengde (mm)", "PRED_WT": "V"}))
    columns = {"predator_length_cm": "Lengde (mm)", "predator_weight_g": "V"}
    table = read("stomachs", path, columns=columns, units={"predator_weight_g": "kg"})
    assert_frame_equal(table, clean)


def test_rows_are_numbered_as_an_editor_shows_them(tmp_path):
    path = save(tmp_path / "a.csv", f"Title\n\n{HEADER}\n\n{BODY}")
    assert clean_files("stomachs", [path])["row"].tolist() == list(range(5, 35))


def test_the_encoding_is_recorded_and_may_be_declared(tmp_path):
    ledger = Ledger()
    read("stomachs", save(tmp_path / "a.csv", TEXT.encode("cp1252")), ledger=ledger)
    assert "cp1252" in ledger.notes[0]
    russian = save(tmp_path / "b.csv", TEXT.replace("CÔTE", "БАНКА").encode("cp1251"))
    assert errors("stomachs", russian)[0].rows == (2,)
    assert set(read("stomachs", russian, encoding="cp1251")["region"]) == {"БАНКА"}


def test_a_stray_byte_does_not_garble_the_other_accents(tmp_path):
    [problem] = errors(
        "stomachs", save(tmp_path / "a.csv", TEXT.replace("Ô", "ô").encode() + b"\xe9")
    )
    assert "mixes encodings" in problem.message


def test_an_ambiguous_separator_is_not_guessed(tmp_path):
    path = save(tmp_path / "a.csv", "year;predator;biomass_t\n2001;a;1.234\n2002;a;56.789\n")
    [problem] = errors("predator_biomass", path)
    assert (problem.rows, problem.column) == ((2, 3), "biomass_t")
    assert read("predator_biomass", path, decimal=",")["biomass_t"].tolist() == [1234, 56789]
    assert read("predator_biomass", path, decimal=".")["biomass_t"].tolist() == [1.234, 56.789]


@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=8),
    st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]),
)
def test_any_amount_survives_any_separators(hundredths, marks):
    spelled = [f"{n / 100:,.2f}".translate(str.maketrans(",.", marks)) for n in hundredths]
    texts = pd.Series(spelled, dtype="str")
    assert numbers.decimal_mark({"amount": texts}, {}, ";") == marks[1]
    np.testing.assert_array_equal(numbers.parse(texts, marks[1]), np.array(hundredths) / 100)
