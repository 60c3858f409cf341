"""The rows that we put into a workbook ourselves, read by two other libraries."""

import io
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

import taktline
from taktline.files import saved_result, sheet_rows, sheets
from taktline.plant.table import Table

STORED = Path(__file__).parent.parent / "stored"


def written(*tables, on_progress=None):
    with sheets.writing(content := io.BytesIO(), on_progress) as book:
        for table in tables:
            book.add(table)
    return content.getvalue()


@pytest.mark.parametrize(
    "text",
    ["=1+1", "<r><t>x</t></r>", "a & b", " padded ", "two\nlines", "bell\x07", "_x0041_", "007", "工位 🏭"],
)
def test_text_stays_the_same_text(text):
    [(_, _, rows, _)] = sheet_rows.load(written(Table("t", ["a"], [[text]])))
    assert rows == [["a"], [text]]


def test_rows_keep_their_places_across_batches_and_sheets(monkeypatch):
    monkeypatch.setattr(sheets, "_BATCH", 2)
    monkeypatch.setattr(sheets, "MOST_ROWS", 5)
    rows = [(number, None, Fraction(1, 4), 1e-9, "=A1") for number in range(7)]
    shares = []
    data = written(Table("t", "abcde", rows), Table("empty", "a", []), on_progress=shares.append)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    assert book.sheetnames == ["t", "t (2)", "empty"]
    assert [*book["t"].values, *book["t (2)"].values] == [
        tuple("abcde"),
        *rows[:5],
        tuple("abcde"),
        *rows[5:],
    ]
    assert book["t"]["E2"].data_type == "s"
    assert sorted(set(shares)) == [0, 2 / 7, 4 / 7, 5 / 7, 1]


def test_too_long_a_text_is_refused_with_its_row():
    with pytest.raises(taktline.InputError, match='row 3 of "t" has more text'):
        written(Table("t", ["a"], [["x"], ["x" * 40_000]]))


def test_only_a_results_report_is_left_unread():
    slim = saved_result.without_report((STORED / "schedule.xlsx").read_bytes())
    filled = {name for name, _, rows, _ in sheet_rows.load(slim) if rows}
    assert {"plan operations", "products", "result"} <= filled
    assert not filled & {"Summary", "Dispatch lists"}
    own = written(Table("Line 3", ["task"], [["cut"]]), Table("result", ["stations"], [[3]]))
    assert saved_result.without_report(own) is own


def test_a_blank_at_the_end_of_a_plans_row_keeps_its_key(tmp_path):
    result = taktline.read(STORED / "schedule.json")
    operations = [row | {"order": None} for row in result.solution["operations"]]
    replace(result, solution={**result.solution, "operations": operations}).save(tmp_path / "plan.xlsx")
    assert taktline.read(tmp_path / "plan.xlsx").solution["operations"] == operations
