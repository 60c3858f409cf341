import csv

import pytest

import taktline
from taktline.report import outline

NAME = "<b>x"


@pytest.fixture(scope="module")
def result():
    """Two tasks, of 2 and of 3 or 4: no cycle of 2, two stations at 4, and one at 6."""
    plant = {"tasks": [{"task": "a", "time": 2, "predecessors": []}, {"task": NAME, "time": 3}]}
    return taktline.study("balance", plant, vary=["cycle time=2..8:2", f"tasks.{NAME}.time=3,4"], workers=1)


def test_the_table_marks_the_unbeaten_runs_and_gives_reasons(result):
    """Doing as well with the longer task is the greater feat."""
    table = outline.summary(result).table
    rows = [dict(zip(table.header, row, strict=True)) for row in table.rows]
    assert [row["stations"] for row in rows] == [None, None, 2, 2, 1, 1, 1, 1]
    assert [at for at, row in enumerate(rows) if row["unbeaten"]] == [3, 5]
    assert [bool(row["reason"]) for row in rows] == [True, True, *[False] * 6]


def test_the_chart_has_a_line_for_each_other_value(result):
    chart = next(outline.sections(result)).chart
    assert [(trace["x"], trace["y"]) for trace in chart["data"]] == [([2, 4, 6, 8], [None, 2, 1, 1])] * 2
    assert chart["data"][1]["marker"]["symbol"] == ["circle", "star", "star", "circle"]
    assert "<" not in chart["data"][0]["name"]


def test_every_format_holds_the_study(result, tmp_path):
    for suffix in ("html", "xlsx", "csv"):
        result.save(tmp_path / f"study.{suffix}")
    assert NAME not in (tmp_path / "study.html").read_text(encoding="utf-8").partition("<script>")[0]
    assert taktline.check(tmp_path / "study.xlsx").solution == result.solution
    rows = list(csv.DictReader((tmp_path / "study.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["total_work"] for row in rows[2:4]] == ["5", "6"]
