import math
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

from sizing_ga import InputError
from sizing_ga.report.workbook import write_workbook

NAMES = ["=1+1", "<script>", "$x^$", "{=1+1}", "mailto:x", "<r>a & b</r>", "007"]


def test_text_stays_text_in_headers_labels_and_cells(tmp_path):
    table = pd.DataFrame(dict.fromkeys(NAMES, NAMES), index=pd.Index(NAMES, name="=A1"))
    sheet = openpyxl.load_workbook(write_workbook(tmp_path / "t.xlsx", {"t": table}))["t"]
    assert list(sheet.values) == [("=A1", *NAMES), *((name,) * 8 for name in NAMES)]
    assert {(cell.data_type, cell.hyperlink) for row in sheet for cell in row} == {("s", None)}


def test_numbers_gaps_and_times_keep_their_meaning(tmp_path):
    when = pd.Timestamp("2023-10-29T02:00+01:00")
    table = pd.DataFrame({"a": [1.5, math.nan], "b": [math.inf, 2], "c": [True, False], "d": when})
    sheet = openpyxl.load_workbook(write_workbook(tmp_path / "t.xlsx", {"t": table}))["t"]
    stamp = "2023-10-29T02:00:00+01:00"
    assert list(sheet.values)[1:] == [(1.5, "inf", True, stamp), (None, 2, False, stamp)]


def test_sheet_names_that_excel_refuses_are_mended_and_kept_apart(tmp_path):
    tables = dict.fromkeys(["a/b", "A:b", "x" * 40, "x" * 41], pd.DataFrame({"a": [1]}))
    book = openpyxl.load_workbook(write_workbook(tmp_path / "t.xlsx", tables))
    assert book.sheetnames == ["a_b", "A_b 2", "x" * 31, "x" * 29 + " 2"]


def test_text_too_long_for_a_cell_is_refused_and_the_earlier_file_stays(tmp_path):
    path = tmp_path / "t.xlsx"
    path.write_text("earlier")
    with pytest.raises(InputError, match="use CSV"):
        write_workbook(path, {"t": pd.DataFrame({"a": ["x" * 40_000]})})
    assert path.read_text() == "earlier"


@pytest.mark.slow
def test_a_workbook_needs_no_matplotlib():
    code = "import sys, sizing_ga.report.workbook; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
