"""The balance report, and that a plant's text stays text in every output."""

import csv
import json
import re
import zipfile

import openpyxl
import pytest

import taktline
from taktline.report import outline

NASTY = ["=1+1", "<script>alert(1)</script>", "[red]x", "\x1b[31m", "</script><b>"]


@pytest.fixture(scope="module")
def result():
    tasks = [
        {
            "task": name,
            "description": name,
            "product:<i>": 3,
            "product:=B": 5,
            "predecessors": [],
            "station": name,
        }
        for name in NASTY
    ]
    return taktline.balance({"tasks": tasks}, cycle_time=8, objectives="stations,moves", time_limit=120)


def test_the_page_holds_no_markup_from_the_plant_and_needs_no_network(result, tmp_path):
    result.save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    body, charts = page.partition("<script>")[0], re.search(r'id="charts">(.*)</script>', page)[1]
    assert "&lt;script&gt;alert(1)" in body
    assert "<script>alert" not in page
    assert not re.search(r'(src|href)="http', body)
    assert not re.search(r"<(script|i>|b>)", json.dumps(json.loads(charts)))


def test_the_terminal_shows_markup_and_escape_codes_as_typed(result):
    assert "[red]x" in str(result)
    assert "\x1b" not in str(result)


def test_the_workbook_has_a_chart_and_no_formula(result, tmp_path):
    result.save(tmp_path / "report.xlsx")
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "report.xlsx") for row in sheet for cell in row
    ]
    assert "=1+1" in [cell.value for cell in cells]
    assert [cell for cell in cells if cell.data_type == "f"] == []
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(tmp_path / "report.xlsx").namelist()
    assert taktline.check(tmp_path / "report.xlsx").value("moves") == result.value("moves") == 2


def test_no_csv_cell_starts_a_formula(result, tmp_path):
    result.save(tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=1+1" in cells
    assert [cell for cell in cells if cell.startswith("=")] == []


def test_a_rebalance_lists_its_moves_and_each_products_load(result):
    sections = {section.title: section for section in outline.sections(result)}
    assert len(sections["Moves"].table.rows) == 2
    assert sorted(row[2:] for row in sections["Load by product"].table.rows) == [[3, 5], [6, 10], [6, 10]]


def test_a_notebook_gets_the_page_in_a_frame(result):
    assert result._repr_html_().startswith("<iframe")


def test_a_result_without_a_plan_is_saved_with_its_reason(tmp_path):
    result = taktline.balance(taktline.example("p19"), cycle_time=1)
    for suffix in ("html", "xlsx", "csv", "json"):
        result.save(tmp_path / f"none.{suffix}")
    assert "longer than the cycle time" in (tmp_path / "none.html").read_text(encoding="utf-8")
    assert taktline.read(tmp_path / "none.xlsx").status == "infeasible"
