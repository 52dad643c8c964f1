import csv
import io
import json
import os

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga import InputError
from sizing_ga.files import (
    check_writable_file,
    csv_text,
    json_text,
    read_designs,
    write_atomically,
)

NAMES = st.text("'=+-@ \t\r\n\",;<>$^aä1", max_size=6).map(lambda name: f"{name}.heat")


@pytest.mark.slow
@settings(max_examples=60)
@given(st.dictionaries(NAMES, st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_any_names_and_floats_come_back_exactly(tmp_path, design):
    table = pd.DataFrame([design]).rename_axis("design")
    (tmp_path / "t.csv").write_bytes(csv_text(table).encode())
    assert read_designs(tmp_path / "t.csv").to_dict("records") == [design]


def test_no_cell_is_a_formula_but_negative_numbers_stay_numbers():
    table = pd.DataFrame({"=1+1": [-2.5], "@a": ["+x"]}, index=pd.Index(["-y"], name="design"))
    rows = list(csv.reader(io.StringIO(csv_text(table))))
    assert rows == [["design", "'=1+1", "'@a"], ["'-y", "-2.5", "'+x"]]


def test_a_spreadsheet_export_with_labels_is_read(tmp_path):
    (tmp_path / "t.csv").write_bytes(b"\xef\xbb\xbfdesign, a.heat\r\ntoday, 1e1\r\n\r\n007,2\r\n")
    assert read_designs(tmp_path / "t.csv").to_dict() == {"a.heat": {"today": 10.0, "007": 2.0}}


def test_all_faults_of_a_table_are_named_by_line(tmp_path):
    (tmp_path / "t.csv").write_text("a,b,c,c\n1,nan,3,4\n1,2\n,2,3,4\n")
    with pytest.raises(InputError) as caught:
        read_designs(tmp_path / "t.csv")
    assert [p.split("t.csv:")[1][0] for p in caught.value.problems] == ["1", "2", "3", "4"]


@pytest.mark.parametrize(
    ("content", "cure"),
    [(b"", "no designs"), (b"a\n", "no designs"), (b"a;b\n1;2\n", "commas"), (b"\xff", "UTF-8")],
)
def test_a_file_that_is_no_table_says_why(tmp_path, content, cure):
    (tmp_path / "t.csv").write_bytes(content)
    with pytest.raises(InputError, match=cure):
        read_designs(tmp_path / "t.csv")


def test_a_failed_write_leaves_the_earlier_file_and_no_draft(tmp_path, monkeypatch):
    def full(_):
        raise OSError("disk full")

    write_atomically(tmp_path / "a", "earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="disk full"):
        write_atomically(tmp_path / "a", "later")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("name", ["file/below.csv", "folder", "x" * 300 + "/a", "x" * 300])
def test_a_path_that_cannot_be_written_is_bad_input(tmp_path, name):
    (tmp_path / "file").touch()
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError):
        check_writable_file(tmp_path / name)


def test_json_has_no_nan():
    content = {"a": (np.float64("nan"), float("inf"), np.int64(2), np.bool_(True))}
    assert json.loads(json_text(content)) == {"a": [None, None, 2, True]}
