"""Days whose answers can be worked out by hand: what is proven, what has no plan, and what is refused."""

import json

import pytest

import taktline
from taktline.scheduling.day_bounds import DayBounds
from tests.scheduling.test_day_proofs import day_of

QUICK = {"threads": 1, "iterations": 60}
CLOCK = {"time unit": "h", "begin": "2027-03-01 06:00"}


def stages(*names, **columns):
    return [{"stage": name, **columns} for name in names]


def orders(*rows, **columns):
    return [{"order": f"W{number}", **columns, **row} for number, row in enumerate(rows, 1)]


def never(*pairs, **columns):
    return [{"from": before, "to": after, "time": "never", **columns} for before, after in pairs]


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(
    ("tables", "carrier", "makespan"),
    [
        (
            {
                "products": [{"product": "P", "demand": 1, "A": 5}],
                "outages": [{"machine": "A 1", "from": 4, "to": 5}],
            },
            1,
            6,
        ),
        ({"products": [{"product": "P", "demand": 3, "A": 8}]}, 5, 24),
        ({"products": [{"product": "P", "demand": 100, "A": 2, "B": 3, "C": 1.5}]}, 30, 390),
        ({"orders": orders({"quantity": 4, "A": 10, "B": 5})}, 1, 45),
    ],
)
def test_outages_carriers_and_quantities_count(tables, carrier, makespan, method):
    row = (tables.get("products") or tables["orders"])[0]
    plant = tables | {"stages": stages(*(name for name in "ABC" if name in row))}
    result = taktline.schedule(plant, carrier=carrier, method=method, **QUICK)
    assert (result.status, result.value("makespan")) == ("optimal", makespan)
    assert not taktline.check(result.to_dict()).violations


def bounds_of(**tables):
    return DayBounds(day_of(tables, {})).on


def test_each_family_needs_a_changeover_but_the_first():
    """Three families and two more products: 2 × 10 + 2 × 1, beside 5 × 4 of work."""
    bound = bounds_of(
        stages=[{"stage": "A", "changeover": 10, "minor changeover": 1}],
        orders=orders(*({"family": family} for family in "FFGGH"), A=4, quantity=1),
    )
    assert (bound("changeover"), bound("makespan")) == (22, 42)


def test_orders_that_are_each_in_time_alone_cannot_all_be():
    """They finish at 4, 8 and 12 at best."""
    bound = bounds_of(stages=stages("A"), orders=orders({}, {}, {}, A=4, due=5, weight=2))
    assert (bound("late"), bound("tardiness"), bound("flow")) == (2, 2 * (3 + 7), 24)


def test_bounds_count_releases_nights_and_what_comes_after_what():
    """Eight hours a day. The first ends on the second day at 08:00, and the other three hours later."""
    bound = bounds_of(
        stages=stages("A", machines=2),
        orders=orders({"A": 6, "release": 4}, {"A": 3, "after": "W1", "due": 20}),
        shifts=[{"shift": "Day", "from": "06:00", "to": "14:00"}],
        settings=CLOCK,
    )
    assert (bound("makespan"), bound("tardiness"), bound("late")) == (29, 9, 1)


def test_bounds_count_barred_machines_and_resources():
    tables = {"stages": stages("A", machines=3), "orders": orders({}, {}, {}, product="P", quantity=1)}
    only_one = [{"product": "P", "stage": "A", "machine": "A 2", "time": 5}]
    assert bounds_of(**tables, routings=only_one)("makespan") == 15
    anywhere = [{"product": "P", "stage": "A", "time": 5}]
    assert bounds_of(**tables, routings=anywhere, resources=[{"resource": "Mould"}])("makespan") == 15


def test_check_gives_the_bounds_of_a_day():
    plant = {"stages": stages("A"), "orders": orders({}, {}, {}, A=4, due=5)}
    checked = taktline.check(taktline.schedule(plant, **QUICK).to_dict())
    assert (checked.status, [bound for _, _, bound in checked.objectives]) == ("optimal", [10, 12, 0])


def test_a_plan_is_found_in_which_orders_change_places():
    """No list of orders gives it: A may only change from W1 to W2, and B only from W2 to W1."""
    rows = never(("W2", "W1"), stage="A") + never(("W1", "W2"), stage="B")
    plant = {"stages": stages("A", "B"), "orders": orders({}, {}, A=1, B=1, quantity=1), "changeovers": rows}
    result = taktline.schedule(plant, **QUICK)
    assert (result.status, result.value("makespan")) == ("optimal", 4)


def large_day(**tables):
    """W1 and W2 are the only orders of families X and Y."""
    book = orders({"family": "X"}, {"family": "Y"}, *[{"family": "Z"}] * 150, quantity=3, A=1, B=1)
    return {"stages": stages("A", "B"), "orders": book, "settings": CLOCK} | tables


def why_not(plant, **flags):
    result = taktline.schedule(plant, **flags, **QUICK)
    assert (result.status, result.solution) == ("infeasible", {})
    return result.warnings[-1]


def test_two_orders_that_can_never_share_a_machine_are_named():
    told = why_not(large_day(changeovers=never(("X", None), ("Y", None), stage="B")))
    assert 'orders "W1" and "W2" are in conflict at "B", which has one machine' in told


def test_a_third_family_may_be_the_way_round():
    assert taktline.schedule(large_day(changeovers=never("XY", "YX")), threads=1, iterations=10).solution


def test_a_machine_that_can_never_get_to_an_order():
    machines = [{"machine": "A 1", "stage": "A", "set up for": "Z"}]
    told = why_not(large_day(changeovers=never((None, "Y")), machines=machines))
    assert 'what "A" is set up for may never be changed' in told
    assert 'order "W2"' in told


def test_two_orders_that_cannot_change_places_in_time_are_named():
    """Y must be last at A, and X at B, but neither may wait."""
    rows = never(("Y", None), stage="A") + never(("X", None), stage="B")
    plant = large_day(changeovers=rows, stages=[{"stage": "A"}, {"stage": "B", "max wait": 0}])
    assert 'orders "W1" and "W2" are in conflict' in why_not(plant)


def test_an_order_that_cannot_keep_its_max_wait_between_two_shifts_is_named():
    shifts = [
        {"shift": "Day", "from": "06:00", "to": "14:00"},
        {"shift": "Night", "from": "20:00", "to": "02:00", "stage": "B"},
    ]
    book = orders(*[{"product": "Q"}] * 200, {"product": "P"}, quantity=4)
    products = [{"product": "P", "A": 1, "B": 1}, {"product": "Q", "A": 1}]
    plant = large_day(
        shifts=shifts, orders=book, products=products, stages=stages("A", "B", **{"max wait": 2})
    )
    assert 'order "W201" cannot be made, given the max wait and the working time' in why_not(plant)


def test_a_given_sequence_with_a_change_that_is_never_allowed():
    plant = large_day(changeovers=never("XY"))
    assert '--sequence has "W2" right after "W1"' in why_not(
        plant, sequence=[row["order"] for row in plant["orders"]]
    )


ONE_DAY = [{"shift": "Day", "days": "2027-03-01", "from": "06:00", "to": "14:00"}]


def test_shifts_that_end_before_the_work_does():
    assert '"A" needs at least 456 h for orders "W1"' in why_not(large_day(shifts=ONE_DAY))
    late = large_day(shifts=ONE_DAY, orders=orders({}, {"release": 7}, A=1, B=1))
    assert 'the shifts end before "B" can have done order "W2"' in why_not(late)


def test_no_plan_is_exit_status_1(cli, tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(large_day(changeovers=never(("X", None), ("Y", None)))))
    ran = cli("schedule", "day.json")
    assert ran.status == 1
    assert '"W1" and "W2"' in " ".join((ran.out + ran.err).split())


SOUND = {"stages": stages("A", "B"), "orders": orders({}, {}, quantity=1, A=1, B=1), "settings": CLOCK}
DAY = {"shift": "Day", "from": "06:00", "to": "14:00"}


def routed(*visits):
    rows = [{"product": product, "stage": stage, "time": 1} for product, stage in visits]
    return {"routings": rows, "orders": orders({"product": "P"}, {"product": "Q"})}


@pytest.mark.parametrize(
    ("tables", "place", "cause"),
    [
        ({"orders": orders({"after": "W2"}, {"after": "W1"}, A=1)}, "orders", "wait for each other"),
        (
            {"changeovers": [{"from": "W1", "to": "Steel", "time": 1}]},
            "changeovers",
            '"Steel".* not a product or a family',
        ),
        ({"shifts": [DAY, {"shift": "Late", "from": "13:00", "to": "22:00"}]}, "shifts", "cannot overlap"),
        ({"shifts": [DAY | {"breaks": "06:00-14:00"}]}, "shifts", "is empty"),
        (
            routed("PA") | {"products": [{"product": "P"}, {"product": "Q"}]},
            "products",
            '"Q" visits no stage',
        ),
        ({"stages": [{"stage": "A"}, {"stage": "B", "machines": 0}]}, "stages", '"B" has no machines'),
        (
            {"stages": stages("A", "B", transfer=2, **{"max wait": 1})},
            "stages",
            "max wait below its transfer",
        ),
        (
            {"shifts": ONE_DAY, "orders": orders({"A": 9, "quantity": 1})},
            "orders",
            "takes 9 .* all the working time",
        ),
        (routed("PA", "PB", "QB", "QA") | {"stages": []}, "routings", 'job shop.*"P".*"Q"'),
        ({"orders": orders({"due": "10:30"}, A=1)}, "orders", "a time of day without a date"),
        (
            {"outages": [{"machine": "A 1", "from": "10:30", "to": 20}]},
            "outages",
            "a time of day without a date",
        ),
    ],
)
def test_bad_input_names_its_place_and_cause(tables, place, cause):
    with pytest.raises(taktline.InputError, match=f"(?s){place}.*row .*{cause}"):
        taktline.schedule({name: rows for name, rows in (SOUND | tables).items() if rows}, **QUICK)


def test_a_due_before_its_release_is_warned_of_and_planned():
    result = taktline.schedule(SOUND | {"orders": orders({"release": 5, "due": 3}, A=1)}, **QUICK)
    assert any('"W1" is due before its release' in warning for warning in result.warnings)
    assert (result.status, result.value("tardiness")) == ("optimal", 3)
