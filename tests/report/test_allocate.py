import csv
import io

import pytest

import taktline
from benchmarks.suites.allocation import month
from taktline.report.allocate import content
from tests.allocation.weeks import week


@pytest.fixture(scope="module")
def result():
    return taktline.allocate(taktline.example("card-line-week-2"), reassign=True, method="lp")


def test_the_report_has_the_mix_the_loads_and_the_moves(result):
    mix, loads, moves = (section.table for section in content.sections(result))
    assert mix.header == ["Product", "Day 1", "Day 2", "Day 3", "Day 4", "Day 5", "Total"]
    assert (mix.rows[2][0], mix.rows[2][-1], mix.rows[-2][-1]) == ("C", 7000, 20000)
    assert max(max(row[1:]) for row in loads.rows) == result.value("makespan")
    assert moves.rows == [(day, "Robot 1", "MODULE", "DIP") for day in "123"]
    assert "Move Robot 1 to DIP on days 1, 2, 3." in content.summary(result).headline


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_saved_result_reads_back(result, suffix, tmp_path):
    result.save(path := tmp_path / f"week.{suffix}")
    checked = taktline.check(path)
    assert (checked.solution, checked.violations) == (result.solution, ())


def test_the_csv_is_an_allocation_table(tmp_path):
    plant = week([3, 2], [1, 2])
    result = taktline.allocate(plant, method="lp")
    result.save(path := tmp_path / "week.csv")
    rows = list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig"))))
    assert taktline.check(plant | {"allocation": rows}).solution == result.solution


def test_the_headline_says_when_the_days_are_too_short():
    calendar = [{"day": "Mon", "hours": 2}, {"day": "Tue", "hours": 0}]
    result = taktline.allocate(week([3], [1], calendar=calendar), method="lp")
    assert 'The demand does not fit: stage "Work" is 1 h over in all.' in content.summary(result).headline
    assert list(content.sections(result))[1].table.rows == [["Mon", 3, 2], ["Tue (closed)", 0, 0]]


def test_a_month_is_summed_up_by_day():
    summary = content.summary(taktline.allocate(month(2, most_lots=5), method="lp"))
    assert (summary.table.header[:3], len(summary.table.rows)) == (["Day", "Units", "Products"], 22)


def test_names_stay_text_on_the_page(tmp_path):
    plant = week([2], [1], calendar=[{"day": "<i>Mon", "hours": 8}])
    plant["products"][0]["product"] = "<img src=x>"
    result = taktline.allocate(plant, method="lp")
    result.save(path := tmp_path / "week.html")
    assert "<img src=x>" not in path.read_text(encoding="utf-8")
    chart = next(content.sections(result)).chart["data"][0]
    assert (chart["text"], chart["x"]) == (["&lt;img src=x&gt;<br>2"], ["&lt;i&gt;Mon"])
