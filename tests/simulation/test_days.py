"""A real day: a schedule's own times come back, and dynamic dispatch keeps the same rules."""

import json

import pytest

import taktline
from taktline.simulation.engine.state import STATES
from tests.scheduling.random_days import random_day, random_plant
from tests.simulation.lines import machine, serial, simulate
from tests.simulation.watching import watched


def scheduled(plant, **flags):
    try:
        result = taktline.schedule(plant, iterations=1, threads=1, **flags)
    except taktline.InputError:
        return None
    return result if result.solution and result.measures["makespan"] else None


def assert_same_times(schedule):
    result = simulate(schedule, dispatch="static")
    assert result.measures["makespan"] == pytest.approx(schedule.measures["makespan"], rel=1e-8)
    for name in ("start", "finish"):
        planned = {row["order"]: row[name] for row in schedule.solution["orders"]}
        assert {row["order"]: row[name] for row in result.solution["orders"]} == pytest.approx(
            planned, rel=1e-8
        )
    assert not [note for note in result.warnings if "max wait" in note or "set aside" in note]


@pytest.mark.parametrize("ugly", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_a_random_days_schedule_gives_its_own_times_back(seed, ugly):
    plant, flags = random_plant(seed, ugly=ugly)
    if schedule := scheduled(plant, **flags):
        assert_same_times(schedule)


@pytest.mark.parametrize("seed", range(30))
def test_the_checker_passes_what_dynamic_dispatch_does(seed):
    plant, flags = random_plant(seed, ugly=True)
    assert violations_of_dynamic(plant, flags) == []


@pytest.mark.parametrize("seed", range(8))
def test_a_schedule_from_cp_sat_gives_its_own_times_back(seed):
    plant, flags = random_plant(100 + seed, most_orders=3)
    if schedule := scheduled(plant, method="mip", **flags):
        assert_same_times(schedule)


def violations_of_dynamic(plant, flags):
    """What the simulator only promises by mean times, or counts and warns of, is left out."""
    try:
        result = simulate(plant, **flags)
    except taktline.InputError as error:
        return [] if "may never change" in str(error) else [str(error)]
    document = {**result.to_dict(), "kind": "schedule", "options": flags, "solution": watched(plant, flags)}
    excused = [f'The buffer of "{stage.id}' for stage in plant.stages if stage.transfer]
    excused += ["max wait"] * any("max wait" in note for note in result.warnings)
    found = taktline.check(taktline.read(document)).violations
    return [fault for fault in found if not any(words in fault for words in excused)]


def day(stages, products, orders=None, settings=None, **tables):
    tables |= {"orders": orders} if orders else {}
    return taktline.read(stages=stages, products=products, settings=settings or {"time unit": "h"}, **tables)


def finishes(result):
    return {row["order"]: row["finish"] for row in result.solution["orders"]}


def edited(result, change):
    document = json.loads(json.dumps(result.to_dict()))
    change(document)
    return taktline.read(document)


TWO = [{"stage": "A"}, {"stage": "B"}]
P_AND_Q = [{"product": "P", "A": 10, "B": 5}, {"product": "Q", "A": 1, "B": 1}]


@pytest.mark.parametrize(("carrier", "makespan"), [(None, 45), (3, 50), ("order", 60)])
def test_an_order_moves_on_its_carriers(carrier, makespan):
    result = simulate(day(TWO, P_AND_Q, [{"order": "W", "product": "P", "quantity": 4}]), carrier=carrier)
    assert finishes(result) == {"W": makespan}
    assert result.measures["throughput"] == pytest.approx(4 / makespan)


def test_the_last_carrier_of_a_demand_is_smaller():
    assert simulate(serial([8], demand=3), carrier=5).measures["makespan"] == 24
    plant = serial([2, 3, 1.5], demand=100)
    assert simulate(plant, carrier=30).measures["makespan"] == 390
    assert simulate(scheduled(plant, carrier=30)).measures["makespan"] == 390
    assert simulate(serial([8], demand=5, holds=2), carrier=5).measures["makespan"] == 24


def test_a_schedule_that_keeps_clear_of_an_outage_comes_back():
    result = simulate(scheduled(serial([5, 1], demand=2, outages=[("S1", 4, 5)])))
    assert result.measures["makespan"] == 12
    assert machine(result, "S1 1")["down"] == pytest.approx(1 / 12)


def test_work_pauses_overnight_from_the_begin_that_is_asked_for():
    orders = [{"order": "W", "product": "P", "due": "2027-03-02"}]
    plant = day(TWO, P_AND_Q, orders, shifts=[{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}])
    monday, tuesday = (simulate(plant, begin=f"2027-03-0{at} 06:00") for at in (1, 2))
    assert finishes(monday) == finishes(tuesday) == {"W": 31}
    assert [own.solution["orders"][0]["on_time"] for own in (monday, tuesday)] == [1, 0]
    assert machine(monday, "A 1")["off"] == pytest.approx(16 / 31)
    assert finishes(simulate(plant, begin="2027-03-05 06:00")) == {"W": 79}
    assert finishes(simulate(scheduled(plant, begin="2027-03-05 06:00"))) == {"W": 79}


def test_the_times_come_from_the_plant_and_not_from_the_schedule():
    orders = [{"order": "W", "product": "P", "quantity": 4}]
    slower = edited(
        scheduled(day(TWO, P_AND_Q, orders)),
        lambda saved: saved["plant"]["products"][0].update({"stage:B": 20}),
    )
    [order] = simulate(slower).solution["orders"]
    assert (order["planned"], order["finish"]) == (45, 90)


def test_an_order_that_must_wait_lets_the_next_go_first():
    orders = [
        {"order": "late", "product": "Q", "release": 30},
        {"order": "second", "product": "Q", "after": "first"},
        {"order": "first", "product": "P"},
    ]
    assert finishes(simulate(day(TWO, P_AND_Q, orders))) == {"first": 15, "second": 17, "late": 32}


def test_a_machine_changes_over_before_its_unit_comes_and_waits_for_the_setter():
    stages = [{"stage": name, "changeover": 4} for name in "AB"]
    orders = [{"order": "W", "product": "P", "quantity": 1}]
    tables = {"machines": [{"machine": f"{name} 1", "set up for": "Q"} for name in "AB"]}
    result = simulate(
        day(stages, P_AND_Q, orders, resources=[{"resource": "Setter", "for": "changeover"}], **tables)
    )
    assert finishes(result) == {"W": 19}
    assert [19 * machine(result, "B 1")[state] for state in ("waiting", "changeover")] == pytest.approx(
        [4, 4]
    )


def test_a_start_is_put_off_to_keep_a_max_wait():
    result = simulate(serial([1, 5], demand=3, max_wait=[None, 0]))
    assert (result.measures["makespan"], result.measures["flow_time"]) == (16, pytest.approx(6))
    assert result.solution["stages"][1]["over_max_wait"] == 0
    varied = simulate(serial([1, 5], demand=50, max_wait=[None, 0], distribution="exponential"), units=50)
    assert any("longer than the max wait" in note for note in varied.warnings)


@pytest.mark.parametrize(("seed", "most_units", "ugly"), [(122, 3, False), (147, 8, False), (310, 5, True)])
def test_orders_do_not_lock_one_another_in_at_transfers_and_max_waits(seed, most_units, ugly):
    plant, flags = random_plant(seed, most_units=most_units, ugly=ugly)
    result = simulate(plant, **flags)
    assert result.measures["makespan"] < 1000
    assert not any("max wait" in note for note in result.warnings)


def test_a_max_wait_is_kept_across_a_transfer_with_no_buffer():
    result = simulate(serial([1, 5], demand=3, buffer=0, transfer=[None, 2], max_wait=[None, 2]))
    assert (result.measures["makespan"], result.solution["stages"][1]["over_max_wait"]) == (18, 0)


def test_a_transfer_holds_no_place():
    assert simulate(serial([1, 1], demand=5, buffer=0, transfer=[None, 10])).measures["period"] == 1
    slow = simulate(serial([1, 5], demand=5, buffer=0, transfer=[None, 10]))
    assert (slow.measures["makespan"], slow.measures["flow_time"]) == (36, pytest.approx(20))


@pytest.mark.parametrize("mode", ["periodic", "cyclic"])
@pytest.mark.parametrize("columns", [{"changeover": 2}, {"transfer": 3}])
def test_a_repeating_schedule_comes_back(mode, columns):
    stages = [{"stage": "A", **columns}, {"stage": "B", "machines": 2, "buffer": 1, **columns}]
    products = [{"product": "P", "demand": 6, "A": 2, "B": 9}, {"product": "Q", "demand": 3, "A": 3, "B": 4}]
    schedule = taktline.schedule(day(stages, products), mode=mode, iterations=1, threads=1)
    name = "period" if mode == "periodic" else "makespan"
    assert simulate(schedule).measures[name] == pytest.approx(schedule.measures[name])


def test_a_change_that_is_never_allowed_and_shifts_that_end_are_named():
    orders = [{"order": name, "product": name, "quantity": 1} for name in "PQ"]
    never = [{"from": "P", "to": "Q", "time": "never"}]
    assert finishes(simulate(day(TWO, P_AND_Q, orders, changeovers=never))) == {"Q": 2, "P": 16}
    with pytest.raises(taktline.InputError, match='"A 1" may never change from "P" to "Q" for order "Q"'):
        simulate(day(TWO, P_AND_Q, orders, changeovers=never), sequence=["P", "Q"])
    once = [{"days": "2027-03-01", "from": "06:00", "to": "14:00"}]
    with pytest.raises(taktline.InputError, match="are over, and work is left"):
        simulate(day(TWO, P_AND_Q, orders, shifts=once), begin="2027-03-01 06:00")


@pytest.mark.parametrize("seed", range(20))
def test_a_day_with_losses_ends_and_can_be_checked(seed):
    result = with_losses(seed)
    for row in result.solution["machines"] if result else ():
        assert sum(row[state] for state in STATES) == pytest.approx(1)
    assert not result or taktline.check(taktline.read(result.to_dict())).violations == ()


def with_losses(seed):
    tables, flags = random_day(seed)
    for stage in tables["stages"]:
        stage |= {"cv": 0.5, "distribution": "gamma", "scrap": 0.1, "rework": 0.1, "mtbf": 9, "mttr": 2}
        stage["failures"] = "busy" if seed % 3 else "clock"
    tables["resources"] = [*tables.get("resources", ()), {"resource": "Fitter", "for": "repair"}]
    tables["changeovers"] = [row for row in tables.get("changeovers", ()) if row["time"] != "never"]
    plant = taktline.read({name: rows for name, rows in tables.items() if rows})
    source = scheduled(plant, **flags) if seed % 2 else plant
    return source and simulate(source, replications=5, dispatch="dynamic" if seed % 4 == 1 else None, **flags)
