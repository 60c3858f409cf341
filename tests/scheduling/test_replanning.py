"""Going on from an old plan: the past stays, the rest is valid, and little moves that need not."""

import copy
import itertools
import os
import random

import pytest

import taktline
from tests.scheduling.random_days import random_day

QUICK = {"threads": 1, "iterations": 8}
CASES = range(int(os.environ.get("TAKTLINE_CASES", 60)))


def shop(**tables):
    """Three orders on two machines in a row. By due date they end at 5, 8 and 11."""
    orders = [
        {"order": name, "due": due, "Cut": 2, "Pack": 3} for name, due in zip("ABC", [5, 8, 30], strict=True)
    ]
    return {"stages": [{"stage": "Cut"}, {"stage": "Pack"}], "orders": orders} | tables


def schedule(tables, **flags):
    result = taktline.schedule(taktline.read(tables), **(QUICK | flags))
    if result.solution:
        checked = taktline.check(taktline.read(result.to_dict()))
        assert checked.violations == ()
        assert [row.value for row in checked.objectives] == pytest.approx(
            [row.value for row in result.objectives]
        )
    return result


def finishes(result):
    return {row["order"]: row["finish"] for row in result.solution["orders"]}


def begun(result, now, key="operations"):
    orders = {row["unit"]: row["order"] for row in result.solution["operations"]}
    rows = (row for row in result.solution[key] if row["start"] < now)
    return sorted((round(row["start"], 6), row["stage"], row["machine"], orders[row["unit"]]) for row in rows)


@pytest.fixture(scope="module")
def old():
    return schedule(shop())


def test_with_nothing_new_nothing_changes(old):
    new = schedule(shop(), start=old, now=3)
    assert [row.name for row in new.objectives] == ["tardiness", "changes", "makespan"]
    assert (new.value("changes"), finishes(new)) == (0, {"A": 5, "B": 8, "C": 11})


def test_an_outage_delays_the_end_of_what_had_started(old):
    """A is packed from 2. It has had 1 of its 3 when the machine stops for 4."""
    new = schedule(shop(outages=[{"machine": "Pack", "from": 3, "to": 7}]), start=old, now=3)
    assert finishes(new) == {"A": 9, "B": 12, "C": 15}
    assert begun(new, 3) == begun(old, 3)


def test_what_cannot_have_started_in_an_outage_is_planned_anew_and_said(old):
    new = schedule(shop(outages=[{"machine": "Pack", "from": 1, "to": 4}]), start=old, now=3)
    assert finishes(new)["A"] == 7
    assert any("cannot have started" in warning for warning in new.warnings)


def rush(due):
    tables = shop()
    return tables | {
        "orders": [*tables["orders"], {"order": "R", "due": due, "Cut": 1, "Pack": 1, "weight": 9}]
    }


def test_a_rush_order_is_no_change_and_a_freeze_holds_it_back(old):
    """Cut is free at 4, and Pack at 5. Frozen until 7, C is cut before R, from 4 to 6."""
    assert (finishes(new := schedule(rush(6), start=old, now=3))["R"], new.value("changes")) == (6, 0)
    frozen = schedule(rush(6), start=old, now=3, freeze=4)
    assert {row["order"]: row["start"] for row in frozen.solution["orders"]} == {
        "A": 0,
        "B": 2,
        "C": 4,
        "R": 6,
    }


def test_a_promise_harms_no_one_and_says_what_the_date_would_cost(old):
    """B is due just when it ends, so R is packed after it. Before it, R would make B 1 late."""
    new = schedule(rush(6), start=old, now=3, promise="R")
    assert finishes(new) == {"A": 5, "B": 8, "R": 9, "C": 12}
    assert new.measures["promise"]["to_meet_due"] == [{"order": "B", "finish": 9, "late_by": 1}]


def test_an_order_that_was_begun_and_then_deleted_stays(old):
    new = schedule(shop(orders=shop()["orders"][1:]), start=old, now=1)
    assert finishes(new)["A"] == 5
    assert any('"A" is gone' in warning for warning in new.warnings)


def test_more_of_an_order_that_was_begun_whole_travels_as_a_second_carrier():
    tables = {"stages": [{"stage": "Cut"}], "orders": [{"order": "A", "quantity": 5, "Cut": 2}]}
    before = schedule(tables, carrier="order")
    tables["orders"][0]["quantity"] = 8
    rows = schedule(tables, start=before, now=1).solution["operations"]
    assert [(row["quantity"], row["end"]) for row in rows] == [(5, 10), (3, 16)]


def test_a_demand_without_orders_is_replanned_too():
    tables = {"products": [{"product": "P", "demand": 4, "Cut": 2, "Pack": 3}]}
    new = schedule(
        tables | {"outages": [{"machine": "Pack", "from": 6, "to": 9}]}, start=schedule(tables), now=6
    )
    assert new.value("makespan") == 17


def test_progress_leaves_only_the_rest_to_plan():
    """Of 5, 1 is packed and 3 more are cut. From 10 on those take 9, and the last is cut meanwhile."""
    progress = [{"order": "A", "stage": "Cut", "done": 4}, {"order": "A", "stage": "Pack", "done": 1}]
    tables = shop(orders=[{"order": "A", "quantity": 5, "Cut": 2, "Pack": 3}], progress=progress)
    new = schedule(tables, now=10)
    assert (len(new.solution["operations"]), new.value("makespan")) == (5, 22)


def test_a_batch_under_way_may_overrun_its_wait_after_a_breakdown_and_that_is_said():
    tables = shop(stages=[{"stage": "Cut"}, {"stage": "Pack", "max wait": 1}])
    new = schedule(
        tables | {"outages": [{"machine": "Pack", "from": 1, "to": 9}]}, start=schedule(tables), now=1
    )
    assert new.measures["overlong_waits"] == ['Unit 1 waits 7 for "Pack", where the max wait is 1.']
    assert "already under way" in new.warnings[-1]


@pytest.mark.parametrize(
    ("tables", "flags", "message"),
    [
        (shop(), {"now": -1}, "--now lies before the plan begins"),
        (shop(), {"now": "10:30"}, "time of day without a date"),
        (shop(), {"promise": "Z"}, 'names "Z", which is not an order'),
        (shop(), {"freeze": 2}, "needs --start and --now"),
        (shop(), {"now": 1, "mode": "cyclic"}, "leave out --mode"),
        (shop(progress=[{"order": "A", "stage": "Cut", "done": 2}]), {}, "has 2 done, but is for only 1"),
        (
            shop(
                progress=[
                    {"order": "A", "stage": "Cut", "done": 0},
                    {"order": "A", "stage": "Pack", "done": 1},
                ]
            ),
            {},
            'but only 0 at "Cut"',
        ),
        (shop(orders=[{"order": "X", "Cut": 1}]), {"now": 1}, "another plant"),
        (
            {"orders": [{"order": "A", "Drill": 2}], "stages": [{"stage": "Drill"}]},
            {"now": 1},
            "another plant",
        ),
    ],
)
def test_bad_input(old, tables, flags, message):
    with pytest.raises(taktline.InputError, match=message):
        schedule(tables, start=old, **flags)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda solution: solution["baseline"][0].update(start=0.5), "had started on machine 1"),
        (lambda solution: solution.update(started=2), "where 2 had started"),
        (lambda solution: solution["baseline"][2].update(order="R"), "has lost its turn"),
    ],
)
def test_check_holds_a_plan_to_its_baseline(old, edit, message):
    document = copy.deepcopy(schedule(rush(6), start=old, now=3, freeze=4).to_dict())
    edit(document["solution"])
    assert message in " ".join(taktline.check(taktline.read(document)).violations)


@pytest.mark.parametrize("seed", CASES)
def test_any_day_goes_on_from_any_moment(seed):
    tables, flags = random_day(seed, most_orders=6, ugly=seed % 4 == 3)
    rng = random.Random(seed)
    if not (before := schedule(tables, **flags, objectives="makespan", iterations=3)).solution:
        return
    now = rng.randint(1, 2 + int(before.value("makespan")))
    assert schedule(tables, start=before, now=now, objectives="changes").value("changes") == 0
    row = rng.choice(before.solution["operations"])
    outage = {"machine": f"{row['stage']} {row['machine']}", "from": now, "to": now + rng.randint(1, 6)}
    tables["outages"] = [*tables.get("outages", ()), outage]
    tables["orders"].append({"order": "Rush", "product": tables["orders"][0]["product"], "due": now + 9})
    new = schedule(tables, start=before, now=now, freeze=rng.choice([None, 3]))
    if not new.solution:
        assert "never" in str(tables) or any(stage["max wait"] is not None for stage in tables["stages"])
        return
    for key in ("operations", "changeovers"):
        assert begun(new, now, key) == begun(before, now, key)


@pytest.mark.parametrize("seed", range(20))
def test_a_promise_on_one_machine_is_the_best_of_all_orders_of_work(seed):
    rng = random.Random(seed)
    orders = [{"order": f"W{at}", "due": rng.randint(3, 25), "Cut": rng.randint(1, 6)} for at in range(5)]
    before = schedule({"stages": [{"stage": "Cut"}], "orders": orders[:4]})
    latest = {row["order"]: max(row["due"], finishes(before).get(row["order"], 99)) for row in orders}

    def promised(turns):
        ends = dict(
            zip(
                [row["order"] for row in turns],
                itertools.accumulate(row["Cut"] for row in turns),
                strict=True,
            )
        )
        return ends["W4"] if all(end <= latest[name] for name, end in ends.items()) else 99

    new = schedule({"stages": [{"stage": "Cut"}], "orders": orders}, start=before, promise="W4")
    assert new.value("promise") == min(map(promised, itertools.permutations(orders)))
