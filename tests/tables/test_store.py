"""Stored results come back as written, carry a version, and are whole or absent."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from predsafe.errors import UserError
from predsafe.tables import store

TEXTS = st.text("=+-@' \t\n\",a1.é", min_size=1, max_size=5) | st.sampled_from(
    ["NA", "007", "True"]
)
ROWS = st.tuples(TEXTS, st.integers(-(2**62), 2**62), st.floats(allow_nan=False))


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
@given(rows=st.lists(ROWS, min_size=1, max_size=4))
def test_tables_come_back_bit_for_bit(suffix, rows, tmp_path_factory):
    table = pd.DataFrame(rows, columns=["=name", "count", "tonnes"])
    path = tmp_path_factory.getbasetemp() / f"round-trip{suffix}"
    store.write_table(table, path)
    assert_frame_equal(store.read_table(path), table, check_exact=True)


@pytest.mark.parametrize("dtype", ["str", "object", "category"])
def test_no_text_acts_as_a_formula_and_numbers_stay_numbers(dtype):
    names = pd.Series(["=1+1", " @SUM(A1)", "-x", "cod"], dtype=dtype)
    text = store.csv_text(pd.DataFrame({"=name": names, "change": -1.5}))
    first, second = zip(*csv.reader(io.StringIO(text)), strict=True)
    assert first == ("'=name", "'=1+1", "' @SUM(A1)", "'-x", "cod")
    assert second == ("change", *["-1.5"] * 4)


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("earlier")
    with pytest.raises(OSError, match="full"), store.atomic(path) as partial:
        partial.write_text("half")
        raise OSError("full")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_writing_again_removes_what_a_killed_write_left_and_nothing_else(tmp_path):
    killed, busy = (store.atomic(tmp_path / name) for name in ("a.csv", "b.csv"))
    killed.__enter__().write_text("half")
    other = busy.__enter__()
    other.write_text("under way")
    store.write_text("whole", tmp_path / "a.csv")
    assert set(tmp_path.iterdir()) == {tmp_path / "a.csv", other}


def test_json_is_strict_and_versioned(tmp_path):
    store.write_json({"se": np.array([1.5, np.nan]), "n": np.int64(2)}, tmp_path / "a.json")
    assert store.read_json(tmp_path / "a.json") == {"format_version": 1, "se": [1.5, None], "n": 2}


@pytest.mark.parametrize(
    ("name", "write", "content", "read"),
    [
        ("a.json", store.write_json, {"a": 1}, store.read_json),
        ("a.parquet", store.write_table, pd.DataFrame({"a": [1]}), store.read_table),
    ],
)
def test_a_newer_or_damaged_file_is_refused(name, write, content, read, tmp_path, monkeypatch):
    path = tmp_path / name
    with monkeypatch.context() as later:
        later.setattr(store, "FORMAT_VERSION", 2)
        write(content, path)
    with pytest.raises(UserError, match="format version 2.*Upgrade"):
        read(path)
    path.write_bytes(path.read_bytes()[:-5])
    with pytest.raises(UserError, match="damaged.*Delete it"):
        read(path)
