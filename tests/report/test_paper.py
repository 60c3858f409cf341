"""Station sheets, dispatch lists, and how reports and workbooks print."""

import re
import shutil
import zipfile
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

import taktline
from benchmarks.suites import paper_checks
from benchmarks.suites.web_server import chromium, chromium_path
from taktline.report import handouts

QUICK = {"threads": 1, "iterations": 50, "time_limit": 600}
MARKUP = "<img src=x onerror=alert(1)>"
TASKS = [
    {"task": "A", "time": 40, "equipment": "Press", "description": MARKUP, "side": "L"},
    {"task": "B", "time": 30, "predecessors": ["A"], "equipment": "Driver", "side": "R"},
]


def sheets(result, part="stations"):
    return list(handouts.sheets(result, part))


def column(sheet, heading):
    return list(sheet.table.cells(sheet.table.header.index(heading)))


def typed(tasks, cycle_time, **tables):
    plant = taktline.read({"tasks": tasks, "settings": {"time unit": "s"}, **tables})
    return taktline.check(plant, cycle_time=cycle_time)


def solved(**flags):
    return taktline.balance({"tasks": TASKS, "settings": {"time unit": "s"}}, **flags, **QUICK)


@pytest.fixture(scope="module")
def wide_line():
    """Too many models for the paper's width, and names that a spreadsheet could take for formulas."""
    models = [f"Model{number}x" for number in range(24)]
    tasks = [
        {"task": name, "station": station, "description": MARKUP} | dict.fromkeys(models, 20)
        for name, station in (("=1+1", 1), ("Summary!A1", 1), ("Fit", 2))
    ]
    tasks[0]["Model0x"], tasks[0]["Model1x"] = 40, 0
    return typed(tasks, 50, products=[{"product": model, "demand": 1} for model in models])


@pytest.fixture(scope="module")
def boards():
    return taktline.schedule(taktline.example("electronics"), **QUICK)


def test_a_sheet_has_each_models_times_and_load(wide_line):
    first, second = sheets(wide_line)
    assert (first.title, column(first, "Task"), column(second, "Task")) == (
        "Station 1",
        ["=1+1", "Summary!A1"],
        ["Fit"],
    )
    assert (column(first, "Model0x"), column(first, "Model1x")) == (["40 s", "20 s"], ["–", "20 s"])
    assert first.loads.bars[:3] == [("Average", 40), ("Model0x", 60), ("Model1x", 20)]
    assert [name for name, time in first.loads.bars if first.loads.exceeds(time)] == ["Model0x"]


def test_a_sheet_has_the_operators_name_and_own_times():
    operators = [{"operator": "Ann", "efficiency": "50%", "station": 1}]
    (sheet,) = sheets(
        typed([task | {"station": 1, "side": None} for task in TASKS], 150, operators=operators)
    )
    assert dict(sheet.facts).items() >= {"Operator": "Ann", "Equipment": "Driver, Press"}.items()
    assert column(sheet, "Time") == ["80 s", "60 s"]


def test_a_two_sided_sheet_says_what_to_wait_for():
    _, right = sheets(solved(layout="two-sided", cycle_time=70, objectives="positions"))
    assert dict(right.facts)["Side"] == "Right"
    assert (column(right, "Wait for"), column(right, "Start")) == (["A (station 1)"], ["40 s"])


def test_a_doubled_station_has_two_cycles():
    (sheet,) = sheets(taktline.balance({"tasks": TASKS[:1]}, cycle_time=25, parallel=2, **QUICK))
    assert (sheet.facts[0][0], sheet.loads.limit) == ("2 operators", 50)


def test_a_bundle_sheet_has_the_time_of_a_whole_piece():
    own = sheets(taktline.balance({"tasks": TASKS[:1]}, layout="bundle", stations=2, **QUICK))
    assert [(column(sheet, "Time"), sheet.loads.bars) for sheet in own] == [(["40"], [("Load", 20)])] * 2


def test_a_designs_sheets_add_up_to_its_stages():
    design = taktline.design(taktline.example("pump-line"), **QUICK)
    for sheet, stage in zip(sheets(design), design.measures["stages"], strict=True):
        assert sheet.title == stage["stage"]
        for product, time in stage["times"].items():
            cells = [cell.removesuffix(" s") for cell in column(sheet, product) if cell != "–"]
            assert sum(map(Fraction, cells)) == time


def test_the_dispatch_lists_hold_every_piece_once(boards):
    lists = sheets(boards, "dispatch")
    assert len({(sheet.title, sheet.table.name) for sheet in lists}) == len(lists)
    pieces = sum(order.quantity for order in boards.plant.orders) * len(boards.plant.stages)
    assert sum(sum(column(sheet, "Quantity")) for sheet in lists) == pieces


def test_the_sheets_from_the_command_line(wide_line, boards, cli):
    wide_line.save("line.json")
    boards.save("day.json")
    assert cli("check", "line.json", "--station-sheets", "sheets.html").status == 0
    assert cli("check", "day.json", "--dispatch-list", "lists.html").status == 0
    assert "&lt;img src=x" in Path("sheets.html").read_text(encoding="utf-8")
    assert "<img" not in Path("sheets.html").read_text(encoding="utf-8")
    assert "must end in" in cli("check", "line.json", "--station-sheets", "sheets.csv").err
    with pytest.raises(taktline.InputError, match="only a balance or a design"):
        boards.save("none.html", part="stations")


def test_a_plan_that_breaks_a_rule_says_so_on_each_sheet(tmp_path):
    broken = typed([task | {"station": 2 - at, "side": None} for at, task in enumerate(TASKS)], 50)
    broken.save(path := tmp_path / "sheets.html", part="stations")
    assert path.read_text(encoding="utf-8").count("This plan is not valid") == 2


def test_a_workbook_is_laid_out_for_print(wide_line, tmp_path):
    wide_line.save(path := tmp_path / "line.xlsx")
    book = openpyxl.load_workbook(path)
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book)
    for name in ("Stations", "tasks"):
        assert (book[name].freeze_panes, book[name].auto_filter.ref) == ("A2", book[name].dimensions)
    with zipfile.ZipFile(path) as archive:
        chart = archive.read("xl/charts/chart1.xml").decode().replace("\u200b", "")
    assert {"=1+1", "Summary!A1", "Station", "Time (s)"} <= set(re.findall(r"<a:t>(.*?)</a:t>", chart))
    assert chart.count("<c:legendEntry>") == 2
    assert taktline.check(path).solution == wide_line.solution


def test_the_checks_notice_what_is_missing_or_empty():
    found = paper_checks.faults(["Station 10 and more", "2 / 2"], {"Station 1", "Station 10"}, 4)
    assert list(found) == ["Station 1 not there", "page 2 is empty"]


@pytest.mark.skipif(
    not (chromium_path() and shutil.which("pdftotext")),
    reason="printing needs chromium and pdftotext on PATH",
)
def test_everything_prints_whole(wide_line, boards, tmp_path):
    pytest.importorskip("playwright.sync_api")
    with chromium() as browser:
        for result, part in ((boards, "dispatch"), (wide_line, "stations")):
            printed = {each.path.stem: each for each in paper_checks.pages(result, tmp_path, browser)}
            assert [fault for each in printed.values() for fault in each.faults] == []
            assert printed[f"{part}-Letter"].pages >= len(sheets(result, part))
    assert "Model23x" in "".join(paper_checks.text_of(printed["stations-A4"].path))


def test_a_workbook_shows_a_long_decimal_short_and_keeps_it_whole(tmp_path):
    """Two of three units take 10, and the third 11: 10⅓ on average."""
    products = [{"product": "A", "demand": 2}, {"product": "B", "demand": 1}]
    plant = taktline.read(products=products, tasks=[{"task": "T", "product:A": 10, "product:B": 11}])
    taktline.balance(plant, cycle_time=12, threads=1).save(tmp_path / "line.xlsx")
    row = openpyxl.load_workbook(tmp_path / "line.xlsx")["Stations"][2]
    (load,) = (cell for cell in row if cell.value == pytest.approx(31 / 3))
    assert load.number_format == "0.00"
