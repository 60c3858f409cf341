"""The report of a plan that goes on from now."""

import copy

import pytest

import taktline
from taktline.report import outline, saving
from tests.report.test_day import section
from tests.scheduling.random_days import random_day
from tests.scheduling.test_replanning import QUICK, rush, schedule, shop

DOWN = [{"machine": "Pack", "from": 3, "to": 7}]


@pytest.fixture(scope="module")
def old():
    return schedule(shop())


def headline(result):
    return outline.summary(result).headline


def test_nothing_new(old):
    new = schedule(shop(), start=old, now=3)
    assert headline(new) == "Nothing changes against the old plan. 3 of 3 orders on time."


def test_what_a_breakdown_changes_comes_first(old):
    new = schedule(shop(outages=DOWN), start=old, now=3)
    assert headline(new) == (
        "A, B and C move, and A and B become late. No machine needs a new list. 1 of 3 orders on time."
    )
    assert next(outline.sections(new)).table.rows[0] == ["A", 5, 9, 4, 5, "now LATE"]
    assert section(new, "Late orders").table.rows[0][3].startswith("Pack 1 is down from 3 to 7.")
    assert section(new, "Gantt").chart["layout"]["annotations"][0]["x"] == 3
    assert headline(taktline.check(new)) == f"The plan is valid. {headline(new)}"


def test_new_and_cancelled_orders_need_new_lists(old):
    tables = rush(30)
    del tables["orders"][2]
    new = schedule(tables, start=old, now=3)
    assert headline(new).startswith(
        "R is new. C is cancelled. No order's finish moves. Cut 1 and Pack 1 need a new"
    )
    assert section(new, "Machines that").table.rows[1][2:] == ["…, B, C", "…, B, R"]


def test_a_promise_is_one_sentence(old):
    assert headline(schedule(rush(6), start=old, now=3, promise="R")) == (
        "R can be finished after 9, 3 late, without harming another order; meeting its due would make B late by 1."
    )
    assert "9, in time, without harming" in headline(schedule(rush(9), start=old, now=3, promise="R"))
    assert "no plan was found that meets" in headline(schedule(rush(4), start=old, now=3, promise="R"))


def test_a_promise_after_a_breakdown_says_what_to_do(old):
    new = schedule(rush(6) | {"outages": DOWN}, start=old, now=3, promise="R")
    assert new.status == "infeasible"
    assert "replan without --promise first" in new.warnings[-1]


def test_progress_as_planned_is_no_change(old):
    progress = [{"order": "A", "stage": "Pack", "done": 1}, {"order": "B", "stage": "Cut", "done": 1}]
    new = schedule(shop(progress=progress), start=old, now=5)
    assert (new.value("changes"), new.warnings) == (0, ())
    assert [row[:2] for row in section(new, "Machines that").table.rows] == [
        ["Cut 1", "same order, new times"]
    ]


def test_the_past_is_not_advised_on(old):
    tables = copy.deepcopy(shop())
    tables["orders"][0]["due"] = 4
    rows = section(schedule(tables, start=old, now=6), "Late orders").table.rows
    assert rows[0][3:] == ["It was finished before now, at 5.", ""]


@pytest.mark.parametrize("seed", range(8))
def test_any_new_plan_can_be_reported(seed):
    tables, flags = random_day(seed)
    before = taktline.schedule(tables, **flags, **QUICK | {"iterations": 1})
    row = before.solution["operations"][0]
    if seed % 2:
        tables["progress"] = [{"order": row["order"], "stage": row["stage"], "done": 1}]
    tables["orders"].append({"order": "R", "product": row["product"], "due": 4})
    new = taktline.schedule(tables, start=before, now=3, promise=None if seed % 4 else "R", **QUICK)
    assert new.solution
    assert "R" in headline(new)
    assert all(saving.content(new, ending) for ending in (".html", ".xlsx"))
