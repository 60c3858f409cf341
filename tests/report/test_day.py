"""The report of a day of orders: the answer, the reasons, the lists and their files."""

import csv
import datetime as dt
import io
import json
import re
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import taktline
from taktline.report import outline, saving
from tests.scheduling.random_days import random_plant

QUICK = {"threads": 1, "iterations": 2}
DAY_SHIFT = "shift,days,from,to\nDay,Mon-Fri,06:00,14:00"


def plant(folder, **tables):
    """Times are minutes, from Monday 1 March 2027 at 06:00."""
    tables = {
        "settings": "setting,value\ntime unit,min\nbegin,2027-03-01 06:00",
        "stages": "stage\nCut",
    } | tables
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(f"{text}\n", encoding="utf-8")
    return taktline.read(folder)


def planned(folder, orders, **tables):
    """Each unit takes an hour at one machine, which works eight hours a day."""
    tables = {"products": "product,Cut\nP,60", "shifts": DAY_SHIFT} | tables
    orders = f"order,product,quantity,release,due,after\n{orders}"
    return taktline.schedule(plant(folder, orders=orders, **tables), **QUICK)


def section(result, title):
    return next(each for each in outline.sections(result) if each.title.startswith(title))


def listed(result, part):
    return list(csv.DictReader(io.StringIO(saving.content(result, ".csv", part=part).decode())))


def verdicts(result):
    return {row[0]: row[3:] for row in section(result, "Late orders").table.rows}


@pytest.fixture(scope="module")
def boards():
    return taktline.schedule(taktline.example("electronics"), **QUICK)


def test_the_answer_comes_first(tmp_path):
    """Ten hours of work end on Tuesday at 08:00."""
    result = planned(tmp_path, "A,P,10,,2027-03-02 07:00,\nB,P,1,,2027-03-05,")
    assert str(result).startswith("1 of 2 orders on time. A is 1 h late.")


@pytest.mark.parametrize(
    ("orders", "why"),
    [
        (
            "A,P,4,2027-03-01 09:00,2027-03-01 12:00,",
            "It is released too late, at Mon 1 Mar 09:00: "
            "even on an empty line it could not finish before Mon 1 Mar 13:00.",
        ),
        ("A,P,4,,2027-03-01 08:00,", "It is due too soon: even on an empty line"),
        ("A,P,2,,2027-03-01 09:00,B\nB,P,2,,2027-03-02,", "It comes after B, which finishes too late for it"),
        (
            "A,P,5,,2027-03-01,\nB,P,4,,2027-03-01 10:00,",
            "Too much is due by then at Cut: 9 h of work, in 8 h of working time.",
        ),
    ],
)
def test_why_an_order_is_late(tmp_path, orders, why):
    assert verdicts(planned(tmp_path, orders))["A"][0].startswith(why)


def test_an_order_that_could_have_gone_first_waits_behind_others(tmp_path):
    orders = "order,product,quantity,due\nA,P,1,2027-03-01 08:00\nB,P,3,2027-03-02"
    line = plant(tmp_path, orders=orders, products="product,Cut\nP,60")
    result = taktline.schedule(line, sequence="B,A", **QUICK)
    assert verdicts(result)["A"] == ["It waits 3 h for Cut, behind B.", "Promise it for Mon 1 Mar 10:00."]


def test_an_extra_shift_that_is_named_does_mend_it(tmp_path):
    orders = "A,P,12,,2027-03-01,"
    mend = verdicts(planned(tmp_path, orders))["A"][1]
    assert mend == "An extra shift on the whole line, Mon 1 Mar 14:00–22:00, would bring it in on time."
    assert (
        planned(tmp_path, orders, shifts=f"{DAY_SHIFT}\nExtra,2027-03-01,14:00,22:00").measures["late"] == 0
    )


def test_two_extra_shifts_are_named_where_one_is_not_enough(tmp_path):
    """30 hours are due after two days of 8."""
    assert verdicts(planned(tmp_path, "A,P,30,,2027-03-02,"))["A"][1].startswith("2 extra shifts")


def test_only_the_stage_that_needs_the_shift_is_named(tmp_path):
    tables = {"stages": "stage\nCut\nPack", "products": "product,Cut,Pack\nP,10,60"}
    assert "at Pack alone" in verdicts(planned(tmp_path, "A,P,12,,2027-03-01,", **tables))["A"][1]


@pytest.mark.parametrize(
    ("orders", "tables"),
    [
        ("A,P,20,,2027-03-01,", {}),
        ("A,P,12,,2027-03-01,", {"outages": "machine,from,to\nCut 1,2027-03-01 15:00,2027-03-01 23:00"}),
    ],
)
def test_no_shift_is_named_that_would_not_do(tmp_path, orders, tables):
    """The day has only 18 hours left; or the machine is down for most of the extra shift."""
    assert verdicts(planned(tmp_path, orders, **tables))["A"][1].startswith("No extra shift")


def test_a_check_compares_with_the_spreadsheet_way_as_the_solve_did(boards):
    rows = section(taktline.check(boards), "Against").table.rows
    assert rows == section(boards, "Against").table.rows
    assert rows[0][:3] == [
        "Late orders",
        str(boards.measures["late"]),
        str(boards.measures["due_first"]["late"]),
    ]


def test_an_order_that_runs_over_is_on_the_list_of_each_shift(tmp_path):
    """Of units of 50 minutes, nine are done in 8 hours, and the tenth waits on the machine overnight."""
    result = planned(tmp_path, "A,P,12,,2027-03-02,", products="product,Cut\nP,50")
    rows = [(row["quantity"], row["start"], row["end"]) for row in listed(result, "dispatch")]
    assert rows == [
        ("9", "2027-03-01T06:00:00", "2027-03-01T14:00:00"),
        ("3", "2027-03-02T06:00:00", "2027-03-02T08:00:00"),
    ]
    titles = [row[0] for row in section(result, "Dispatch").table.rows]
    assert titles == ["Cut 1 · Mon 1 Mar · Day 06:00–14:00", "Cut 1 · Tue 2 Mar · Day 06:00–14:00"]


@pytest.mark.parametrize("name", ["electronics", "machining", "food"])
def test_the_dispatch_lists_hold_all_the_work_once(name):
    result = taktline.schedule(taktline.example(name), **QUICK)
    rows, dispatched, made = listed(result, "dispatch"), Counter(), Counter()
    for row in rows:
        dispatched[row["machine"], row["order"]] += int(row["quantity"])
    for row in result.solution["operations"]:
        made[f"{row['stage']} {row['machine']}", row["order"]] += row["quantity"]
    assert dispatched == made
    assert len({(row["machine"], row["shift_start"], row["order"]) for row in rows}) == len(rows)
    assert all(row["shift_start"] <= row["start"] <= row["end"] for row in rows if row["start"])


def test_the_chart_has_one_named_bar_for_each_order_and_machine(tmp_path):
    result = planned(tmp_path, "A,P,4,,2027-03-01 08:00,\nB,P,3,,2027-03-02,")
    bars = {
        text: (base, length)
        for trace in section(result, "Gantt").chart["data"]
        if trace["type"] == "bar"
        for text, base, length in zip(trace["text"], trace["base"], trace["x"], strict=True)
    }
    hour = 3_600_000
    assert bars == {
        "A!<br>06:00–10:00": ("2027-03-01T06:00:00", 4 * hour),
        "B<br>10:00–13:00": ("2027-03-01T10:00:00", 3 * hour),
    }


def test_no_time_is_said_as_a_heap_of_minutes(boards):
    page = saving.content(boards, ".html").decode().partition("<script>")[0]
    assert re.findall(r"\d{3,}(?:\.\d+)? min\b", page + str(boards)) == []


def test_the_workbook_has_date_cells_and_a_page_for_each_list(boards, tmp_path):
    boards.save(path := tmp_path / "day.xlsx")
    book = CalamineWorkbook.from_path(path)
    assert book.get_sheet_by_name("Order list").to_python()[1][3] == dt.datetime(2027, 3, 1, 6)
    lists = {(row["machine"], row["shift_start"]) for row in listed(boards, "dispatch")}
    with zipfile.ZipFile(path) as archive:
        sheet = archive.read(f"xl/worksheets/sheet{book.sheet_names.index('Dispatch lists') + 1}.xml")
    assert sheet.count(b"<brk ") == len(lists) - 1
    assert taktline.check(path).violations == ()


def test_the_lists_from_the_command_line(boards, cli):
    boards.save("day.json")
    ran = cli("check", "day.json", "--order-list", "o.csv", "--dispatch-list", "d.csv", "-o", "all.csv")
    assert ran.status == 0
    assert Path("o.csv").read_bytes() == saving.content(boards, ".csv", part="orders")
    assert Path("o.csv").read_text().startswith("order,product,quantity,start,finish,due,slack,status\n")
    assert Path("d.csv").read_text().startswith("machine,shift,shift_start,order,")
    assert Path("all.csv").read_text().startswith("unit,product,stage,")
    assert "two outputs" in cli("check", "day.json", "--order-list", "o.csv", "-o", "o.csv").err
    assert "must end in" in cli("check", "day.json", "--order-list", "o.xlsx").err


def test_only_a_schedule_has_the_lists(tmp_path):
    balance = taktline.balance(taktline.example("p19"), cycle_time=10, **QUICK)
    with pytest.raises(taktline.InputError, match="only a schedule"):
        balance.save(tmp_path / "o.csv", part="orders")


@pytest.mark.parametrize(
    "edit", [{"start": -500}, {"end": 1e18}, {"machine": 9}, {"order": "X"}, {"stage": "X"}, {"product": "X"}]
)
def test_a_plan_that_breaks_the_rules_is_still_reported(boards, tmp_path, edit):
    document = json.loads(boards.to_json())
    document["solution"]["operations"][5] |= edit
    (path := tmp_path / "edited.json").write_text(json.dumps(document))
    checked = taktline.check(path)
    assert str(checked).startswith("The plan is not valid")
    assert b"extra shift" not in saving.content(checked, ".html").partition(b"<script>")[0]
    assert saving.content(checked, ".xlsx").startswith(b"PK")


def test_shifts_that_are_no_round_number_of_hours_are_drawn(tmp_path):
    settings = "setting,value\ntime unit,h\nbegin,2027-03-01 06:10"
    shifts = "shift,days,from,to,breaks\nDay,Mon-Fri,06:20,14:10,10:05-10:25"
    result = planned(tmp_path, "A,P,3,,2027-04-30,", settings=settings, shifts=shifts)
    assert "not working" in [trace.get("name") for trace in section(result, "Gantt").chart["data"]]


def test_trade_offs_are_in_hours():
    result = taktline.schedule(
        taktline.example("electronics"), objectives="tardiness,changeover", pareto=True, **QUICK
    )
    table = section(result, "Trade-offs").table
    assert table.header[1] == "Changeover time (h)"
    assert table.rows[0][1] == pytest.approx(result.value("changeover") / 60)


def test_names_stay_text(tmp_path):
    result = planned(tmp_path, "=<b>x,P,12,,2027-03-01,")
    assert "=<b>x" not in saving.content(result, ".html").decode()
    assert "<b>x" not in json.dumps([each.chart for each in outline.sections(result)])
    assert listed(result, "orders")[0]["order"] == "'=<b>x"


@pytest.mark.parametrize("seed", range(12))
def test_any_day_is_reported_whole(seed):
    line, flags = random_plant(seed, ugly=seed % 3 == 0)
    result = taktline.schedule(line, **flags, **QUICK)
    for suffix in (".html", ".xlsx"):
        assert saving.content(result, suffix)
    if result.solution and not result.solution["period"]:
        dispatched = sum(int(row["quantity"]) for row in listed(result, "dispatch"))
        assert dispatched == sum(row["quantity"] for row in result.solution["operations"])
        assert sum(row["status"] == "late" for row in listed(result, "orders")) == result.measures.get(
            "late", 0
        )
