from collections import Counter

import pytest

import taktline
from taktline.allocation.day_plant import day_plant
from taktline.plant import exporting
from taktline.plant.line import Line
from tests.allocation.weeks import QUICK, week


def test_the_days_add_up_and_the_robot_stands_where_it_works():
    plant = taktline.example("card-line-week-2")
    result = taktline.allocate(plant, reassign=True, method="lp")
    days = [day_plant(result, number) for number in range(1, 6)]
    assert sum((Counter(day.demands()) for day in days), Counter()) == plant.demands()
    dip, _, module = Line.of(days[0]).machines
    assert [(machine.id, machine.rate) for machine in dip] == [
        ("DIP 1", 1180),
        ("DIP 2", 1180),
        ("Robot 1", 810),
    ]
    assert [machine.id for machine in module] == ["Robot 2", "Robot 3"]
    assert [len(stage) for stage in Line.of(days[4]).machines] == [2, 3, 3]
    assert max(taktline.allocate(day, method="lp").value("makespan") for day in days) == result.value(
        "makespan"
    )
    assert taktline.read(exporting.to_json(days[0])) == days[0]


def test_a_day_is_named_by_id_or_number_and_brings_its_hours():
    calendar = [{"day": "Mon", "hours": 8}, {"day": "Tue", "hours": 0}, {"day": "Wed", "hours": 4}]
    result = taktline.allocate(week([9], [1], calendar=calendar), **QUICK)
    assert day_plant(result, "wed") == day_plant(result, 3)
    assert day_plant(result, 3).demands() == {"A": 3}
    assert day_plant(result, 3).setting("available time", int) == 4
    with pytest.raises(taktline.InputError, match='nothing is made on day "Tue"'):
        day_plant(result, "Tue")
    with pytest.raises(taktline.InputError, match='choose from "Mon", "Tue" or "Wed"'):
        day_plant(result, 4)


def test_orders_are_dealt_to_the_days_in_their_order():
    orders = [{"order": "old", "product": "A", "built": "yes"}]
    orders += [{"order": f"o{number}", "product": "A"} for number in range(4)]
    result = taktline.allocate(week([None], [1], orders=orders), **QUICK)
    assert [[order.id for order in day_plant(result, day).orders] for day in (1, 2)] == [
        ["old", "o0", "o1"],
        ["o2", "o3"],
    ]
