"""A file far beyond a limit is refused by its first rows: "at least" shows that the rest was not read."""

import io
import json
import zipfile

import pytest

import taktline
from taktline import InputError
from taktline.files.messy.kinds import KINDS
from taktline.files.reading import Upload

ROWS = range(1, 3_001)


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr("taktline.files.reading._FIRST_LOOKS", {50: 200, 250: 400})
    monkeypatch.setattr("taktline.files.xlsx_survey._PIECE", 2_000)
    monkeypatch.setattr("taktline.plant.limits.MOST_TASKS", 20)
    monkeypatch.setattr("taktline.plant.limits.MOST_UNITS", 100)
    for kind, most in (("tasks", 20), ("orders", 100)):
        monkeypatch.setitem(KINDS, kind, KINDS[kind]._replace(most_rows=most))


def lines(start, row):
    return start + "".join(map(row.format, ROWS))


def ods(sheets):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{tables}</office:spreadsheet>")
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        lines("task,time\n", "T{},5\n").encode(),
        lines("Study\r\rNr.;Zeit\r", "{};5\r").encode(),
        lines("task\ttime\r\n", "T{}\t5\r\n").encode("utf-16"),
        lines("task,product,time\n", "T{},A,5\n").encode(),
        lines("", "T{},5\n").encode(),
        lines("<number of tasks>\n3000\n<task times>\n", "{} 5\n").encode(),
        lines("3000\n", "5\n").encode(),
        json.dumps({"tasks": [{"task": n, "time": 5} for n in ROWS]}, indent=1).encode(),
        json.dumps({"tasks": {n: {"time": 5} for n in ROWS}}).encode(),
        json.dumps([{"task": n, "time": 5} for n in ROWS]).encode(),
    ],
    ids=["csv", "titled", "utf-16", "long form", "no header", "alb", "in2", "json", "keyed", "list"],
)
def test_too_many_tasks(content):
    with pytest.raises(InputError, match=r"at least \d\d tasks, and the limit is 20"):
        taktline.read(Upload(content, "line"))


def test_too_many_tasks_in_a_workbook(xlsx):
    sheets = {"Tasks": [["task", "time"], *([n, 5] for n in ROWS)]}
    for content in (xlsx(sheets), ods(sheets)):
        with pytest.raises(InputError, match=r'sheet "Tasks": there are at least \d\d tasks'):
            taktline.read(Upload(content, "line"))


def test_too_many_orders_in_a_folder(tmp_path):
    (tmp_path / "orders.csv").write_text(lines("order,product\n", "{},A\n"))
    (tmp_path / "products.csv").write_text("product\nA\n")
    with pytest.raises(InputError, match=r"orders\.csv: there are at least 249 orders"):
        taktline.read(tmp_path)


def test_a_long_table_within_the_limits_is_read_whole(text):
    assert len(text(lines("task,product,time\n", "T1,P{},5\n")).tasks) == len(ROWS)


def test_a_long_sheet_that_is_no_table_of_ours_does_no_harm(xlsx):
    sheets = {"Log": [["foo", "bar"], *([n, 5] for n in ROWS)], "Tasks": [["task", "time"], [1, 5]]}
    for content in (xlsx(sheets), ods(sheets)):
        assert len(taktline.read(Upload(content, "line")).tasks) == 1
