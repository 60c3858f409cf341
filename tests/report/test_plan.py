import csv
from collections import Counter

import openpyxl
import pytest

import taktline
from taktline.report import outline
from tests.planning.plants import QUICK, chain_of, two_models


@pytest.fixture(scope="module")
def week():
    return taktline.plan(two_models(), **QUICK)


def test_the_first_page_answers_the_managers_questions(week):
    summary = outline.summary(week)
    figures = {figure.label: figure.value for figure in summary.figures}
    assert summary.headline.startswith("Yes: we can make the 18 units with 3 people.")
    assert (figures["Demand"], figures["People"]) == ("18", "3")
    assert figures["What limits us"] == week.measures["bottleneck"]
    assert [section.title for section in outline.sections(week)][:2] == ["Day by day", "Steps"]


def test_a_shortfall_and_its_remedy():
    """13 units at the 5 min of the slow station are 5 min more than the hour."""
    plant = {
        "tasks": chain_of(3, 5, 3),
        "products": [{"product": "P", "demand": 13}],
        "settings": {"time unit": "min", "available time": 60, "cycle time": 5},
    }
    assert outline.summary(taktline.plan(plant, **QUICK)).headline == (
        "No: 13 units take 5 min more than we have with 3 people. Station 2 limits the line. "
        "One more person at Station 2 would help most."
    )


def test_the_workbook_has_every_day_and_reads_back(week, tmp_path):
    week.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[:4] == ["Summary", "Day by day", "Chart · Day by day", "Steps"]
    assert (book["Launch order"].max_row, book["Operations"].max_row) == (1 + 18, 1 + 18 * 3)
    assert taktline.read(tmp_path / "plan.xlsx").solution == week.solution
    assert taktline.check(tmp_path / "plan.xlsx").violations == ()


def test_the_csv_is_the_launch_order(week, tmp_path):
    week.save(tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert Counter((row["product"], row["colour"]) for row in rows) == {
        ("Plain", "white"): 12,
        ("Roof", "red"): 6,
    }
    assert [row["day"] for row in rows] == ["Mon"] * 9 + ["Wed"] * 9


def test_a_days_name_stays_text(tmp_path):
    name = "<img src=x onerror=alert(1)>{0}/"
    result = taktline.plan(two_models(calendar=[{"day": name, "hours": 2}]), **QUICK)
    result.save(tmp_path / "plan.html")
    result.save(tmp_path / "plan.xlsx")
    assert "<img src=x" not in (tmp_path / "plan.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("suffix", [".html", ".xlsx", ".csv"])
def test_a_failed_plan_is_reported_too(tmp_path, suffix):
    result = taktline.plan(two_models(calendar=[{"day": "Mon", "hours": 2}]), max_types=1, **QUICK)
    result.save(tmp_path / f"plan{suffix}")
    assert outline.summary(result).headline.startswith("The plan is not complete: allocate failed.")
    assert (tmp_path / f"plan{suffix}").stat().st_size
