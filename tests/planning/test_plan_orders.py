"""`plan` on the clock: orders, shifts and changeovers."""

import json
import random

import pytest

import taktline
from taktline.planning.plan import handover
from taktline.plant.contents import CONTENTS

QUICK = {"threads": 1, "iterations": 3, "replications": 2, "what_ifs": 0}
DAY = 24 * 60


def shop(**tables):
    """Ten hours of work for A, due on Monday, and two for B, due on Tuesday."""
    return {
        "stages": [{"stage": "Press"}],
        "products": [{"product": "A", "Press": 60}, {"product": "B", "Press": 60}],
        "orders": [
            {"order": "W1", "product": "A", "quantity": 10, "due": "2027-03-01"},
            {"order": "W2", "product": "B", "quantity": 2, "due": "2027-03-02"},
        ],
        "settings": {"time unit": "min", "begin": "2027-03-01 06:00"},
        **tables,
    }


def eight_hours():
    return [{"shift": "Early", "days": "Mon-Fri", "from": "06:00", "to": "14:00"}]


def schedules(result):
    return [step for step in result.solution["steps"] if step["kind"] == "schedule"]


def test_the_first_line_names_the_late_order():
    """W1 has two hours left for Tuesday, and so ends at 08:00, eight hours after Monday's end."""
    result = taktline.plan(shop(shifts=eight_hours()), **QUICK)
    assert "1 of 2 orders is late: W1 by 8 h. All is done by Tue 2 Mar 10:00." in " ".join(
        str(result).split()
    )
    assert (result.measures["late"], result.measures["makes_demand"]) == (1, False)
    assert len(schedules(result)) == 1
    checked = taktline.check(json.loads(result.to_json()))
    assert checked.violations == ()
    assert checked.measures == result.measures
    assert not [text for text in (*result.warnings, *checked.warnings) if "no account" in text]


def test_the_hours_of_a_calendar_are_kept_without_shifts():
    """Monday has 8 hours, Tuesday is not listed, and Wednesday has the other 4."""
    calendar = [{"day": "2027-03-01", "hours": 8}, {"day": "2027-03-03", "hours": 6}]
    result = taktline.plan(shop(calendar=calendar), **QUICK)
    assert result.measures["makespan"] == 2 * DAY + 4 * 60
    assert taktline.check(json.loads(result.to_json())).violations == ()


def test_work_beyond_the_calendar_goes_on_in_days_like_its_own():
    result = taktline.plan(shop(calendar=[{"day": "Mon", "hours": 5}]), **QUICK)
    assert result.measures["makespan"] == 2 * DAY + 2 * 60


def test_stock_serves_the_most_urgent_order():
    plant = shop(shifts=eight_hours())
    plant["products"][0]["stock"] = 2
    result = taktline.plan(plant, **QUICK)
    assert [(row["quantity"], row["late"]) for row in result.solution["orders"]] == [(8, False), (2, False)]
    assert taktline.check(result).violations == ()


def test_what_no_step_keeps_is_said_once(monkeypatch):
    monkeypatch.setitem(CONTENTS, "tides", lambda _: True)
    result = taktline.plan(shop(), **QUICK)
    said = [text for text in result.warnings if "no account" in text]
    assert said == ["plan takes no account of the plant's tides."]


def test_check_sees_an_order_that_the_schedule_makes_only_in_part():
    document = json.loads(taktline.plan(shop(), **QUICK).to_json())
    document["plant"]["orders"][0]["quantity"] = 11
    assert taktline.check(document).violations == ("schedule: it has other orders than the plant has.",)


def test_shifts_give_the_takt():
    """Monday's 8 hours, and none on Saturday, for 16 units."""
    plant = {
        "tasks": [{"task": "1", "time": 5}],
        "products": [{"product": "A", "demand": 16}],
        "shifts": eight_hours(),
        "settings": {"time unit": "min"},
    }
    for calendar in ([], [{"day": "Mon"}, {"day": "Sat"}]):
        result = taktline.balance(plant | {"calendar": calendar}, threads=1, iterations=1)
        assert result.measures["takt"] == 30
        assert not [text for text in result.warnings if "no account" in text]


def book(seed):
    draw = random.Random(seed)
    own_times = seed % 2

    def work():
        return {"family": draw.choice("FG"), "Cut": draw.randint(5, 30), "Weld": draw.randint(5, 60)}

    orders = [
        {"order": f"W{number}", "quantity": draw.randint(1, 4), "due": draw.randint(1, 4) * DAY}
        | (work() if own_times else {"product": draw.choice("ABC")})
        for number in range(12)
    ]
    orders[0]["after"] = "W7"
    return {
        "stages": [
            {"stage": "Cut", "changeover": 20, "minor changeover": 5},
            {"stage": "Weld", "machines": 2, "changeover": 30, "buffer": draw.choice([0, 1, None])},
        ],
        "products": [] if own_times else [{"product": name} | work() for name in "ABC"],
        "orders": orders,
        "resources": [{"resource": "Setter", "count": 1, "for": "changeover"}] * (seed % 3 == 0),
        "shifts": eight_hours(),
        "settings": {"time unit": "min", "begin": "2027-03-01 06:00"},
    }


@pytest.mark.parametrize("seed", range(6))
def test_the_parts_of_a_long_order_book_join_to_one_valid_schedule(seed, monkeypatch):
    """So setups, unfinished work, crews, buffers and links between orders have all been passed on."""
    monkeypatch.setattr(handover, "MOST_ORDERS", 4)
    monkeypatch.setattr(handover, "_MOST_PARTS", 4)
    result = taktline.plan(book(seed), **QUICK)
    parts = schedules(result)
    assert len(parts) > 1
    assert result.measures["unscheduled"] == 0
    assert taktline.check(json.loads(result.to_json())).violations == ()
    joined, units = {"operations": [], "changeovers": []}, 0
    for part in parts:
        for key, rows in joined.items():
            rows += [row | {"unit": row["unit"] + units} for row in part["solution"][key]]
        units += part["measures"]["units"]
    whole = taktline.check(parts[0] | {"plant": book(seed), "solution": joined})
    assert whole.violations == ()
    assert whole.value("tardiness") == result.measures["tardiness"]


def test_with_spacing_rules_the_days_are_sequenced_and_the_schedule_keeps_their_order():
    """Monday makes 8 units of W1. Tuesday's last two, which have the V6, are kept apart by W2."""
    plant = shop(shifts=eight_hours(), rules=[{"option": "Engine = V6", "at most": 1, "out of": 2}])
    plant["orders"] = [
        row | {"Engine": engine} for row, engine in zip(plant["orders"], ("V6", "I4"), strict=True)
    ]
    result = taktline.plan(plant, **QUICK)
    assert [step["kind"] for step in result.solution["steps"]][:4] == [
        "allocate",
        "sequence",
        "sequence",
        "schedule",
    ]
    assert schedules(result)[0]["options"]["sequence"] == ["W1"] * 8 + ["W2", "W1"] * 2
    checked = taktline.check(json.loads(result.to_json()))
    assert checked.violations == ()
    assert not [text for text in (*result.warnings, *checked.warnings) if "no account" in text]
