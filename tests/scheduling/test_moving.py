"""Moving orders by hand, and solving around pinned ones."""

import random
from dataclasses import replace

import pytest

import taktline
from taktline.scheduling.moving.movable import Movable
from taktline.scheduling.moving.move import Move
from taktline.scheduling.moving.with_overtaking import WITH_OVERTAKING, WithOvertaking
from taktline.scheduling.pins import goes_order_by_order, with_pins
from taktline.scheduling.replanning import opened
from tests.scheduling.random_days import random_day
from tests.scheduling.test_replanning import CASES, begun, finishes, schedule, shop

TWO_PACKERS = [{"stage": "Cut"}, {"stage": "Pack", "machines": 2}]


def plan_of(result):
    return opened(result)[1]


def ends(plan):
    return {row.order.id: row.finish for row in plan.outcomes}


def as_result(result, plan):
    return replace(result, solution=plan.to_json())


@pytest.mark.parametrize("timer", [Movable, WithOvertaking])
def test_an_order_moves_to_another_place_or_machine(timer):
    movable = timer(plan_of(schedule(shop())))
    assert ends(movable.moved([Move("C", "Pack 1", before="A")])) == {"C": 5, "A": 8, "B": 11}
    assert ends(movable.moved([Move("A", "Cut 1", after="B", before="C")])) == {"B": 5, "A": 8, "C": 11}
    movable = timer(plan_of(schedule(shop(stages=TWO_PACKERS))))
    assert ends(movable.moved([Move(name, "Pack 2") for name in "ABC"])) == {"A": 5, "B": 8, "C": 11}


def test_overtaking_survives_a_move():
    """A is cut first and packed last, since it dries for long between."""
    orders = [{"order": "A", "due": 12, "Cut": 1, "Dry": 10, "Pack": 1}]
    orders += [{"order": name, "due": 6, "Cut": 1, "Pack": 2} for name in "BC"]
    result = schedule({"stages": [{"stage": name} for name in ("Cut", "Dry", "Pack")], "orders": orders})
    assert result.value("tardiness") == 0
    first, second = sorted("BC", key=finishes(result).get)
    moved = Movable(plan_of(result)).moved([Move(second, "Pack 1", before=first)])
    assert (ends(moved), moved.violations()) == ({"A": 12, second: 4, first: 6}, [])


@pytest.mark.parametrize(
    ("move", "cause"),
    [
        (Move("Z", "Cut 1"), '"Z" is not an order'),
        (Move("C", "Cut 1", before="Z"), '"Z" is not an order'),
        (Move("C", "Cut 1", before="C"), "two other orders"),
        (Move("C", "Saw"), '"Saw" is not a machine'),
        (Move("A", "Cut 1"), 'no work at "Cut" that is still to start'),
    ],
)
def test_a_move_that_cannot_be_is_refused(move, cause):
    replanned = schedule(shop(), start=schedule(shop()), now=1)
    with pytest.raises(taktline.InputError, match=cause):
        Movable(plan_of(replanned)).moved([move])


def _random_plan(seed):
    """Every other one is replanned halfway. None where the day has no plan of single orders."""
    tables, flags = random_day(seed, most_orders=6, ugly=seed % 4 == 3)
    result = schedule(tables, **flags, iterations=3)
    if result.solution and seed % 2:
        result = schedule(tables, start=result, now=1 + int(result.measures["makespan"] / 3), iterations=3)
    return (
        (tables, flags, result) if result.solution and goes_order_by_order(plan_of(result).problem) else None
    )


def test_a_move_keeps_the_past_and_on_a_plain_line_every_rule():
    tried = 0
    for seed, (*_, result) in ((seed, found) for seed in CASES if (found := _random_plan(seed))):
        plan, chance = plan_of(result), random.Random(seed)
        if not (coming := [row for row in plan.operations if not plan.is_past(row.start)]):
            continue
        row = chance.choice(coming)
        others = [each.order for each in coming if each[2:4] == row[2:4] and each.order != row.order]
        machine = next(bank for bank in plan.problem.banks if bank.name == row.stage).machines[
            row.machine - 1
        ]
        moved = Movable(plan).moved([Move(row.order, machine, before=next(iter(others), None))])
        now = plan.problem.now
        assert begun(as_result(result, moved), now) == begun(result, now), seed
        assert list(taktline.check(as_result(result, moved)).violations) == moved.violations(), seed
        if WITH_OVERTAKING.holds_for(plan.problem.features):
            tried += 1
            assert WithOvertaking(plan).moved([]).violations() == [], seed
    assert tried > 3


def test_pins_hold_and_the_rest_is_solved():
    first = schedule(shop())
    by_hand = as_result(
        first, Movable(plan_of(first)).moved([Move(name, "Cut 1", after="C") for name in "BA"])
    )
    assert finishes(by_hand) == {"C": 5, "A": 8, "B": 11}
    assert schedule(shop(), start=by_hand).value("tardiness") == 0
    around = schedule(shop(), start=by_hand, pin="C", objectives="late,makespan")
    assert (finishes(around), around.measures["pinned"]) == ({"C": 5, "B": 8, "A": 11}, 1)
    assert finishes(schedule(shop(), start=by_hand, pin="B")) == {"A": 5, "B": 9, "C": 12}


def test_the_checker_knows_a_broken_pin():
    plan = plan_of(schedule(shop(stages=TWO_PACKERS)))
    pinned = with_pins(plan.problem, ["A"], plan)
    other = f"Pack {3 - plan.routes[1][1].machine}"
    for move, cause in ((Move("A", other), "has moved to"), (Move("A", "Cut 1", after="B"), "runs outside")):
        (violation,) = replace(Movable(plan).moved([move]), problem=pinned).violations()
        assert cause in violation


def test_pins_hold_on_random_days():
    for seed, (tables, flags, old) in ((seed, found) for seed in CASES if (found := _random_plan(seed))):
        name = random.Random(seed).choice(sorted(finishes(old)))
        new = schedule(
            tables,
            **flags,
            start=old,
            pin=[name],
            now=old.options.get("now"),
            objectives="flow",
            iterations=2,
        )
        was, now = (
            [row for row in each.solution["operations"] if row["order"] == name] for each in (old, new)
        )
        assert {(row["stage"], row["machine"]) for row in now} <= {(r["stage"], r["machine"]) for r in was}
        assert min(row["start"] for row in now) >= min(row["start"] for row in was) - 1e-6, seed
        assert finishes(new)[name] <= finishes(old)[name] + 1e-6, seed
        assert new.value("flow") <= plan_of(old).value("flow") + 1e-6, seed


def test_a_pin_needs_an_old_plan_with_that_order():
    with pytest.raises(taktline.InputError, match="--start"):
        schedule(shop(), pin="A")
    with pytest.raises(taktline.InputError, match='"Z", which is not an order of both'):
        schedule(shop(), start=schedule(shop()), pin="Z")


def test_check_finds_a_new_changeover_before_now():
    """B is released at 10, so its changeover waits for now."""
    tables = {"stages": [{"stage": "Cut", "changeover": 1}], "orders": [{"order": "A", "Cut": 2}]}
    old = schedule(tables)
    tables["orders"].append({"order": "B", "Cut": 2, "release": 10})
    new = schedule(tables, start=old, now=5).to_dict()
    new["solution"]["changeovers"][0] |= {"start": 3, "end": 4}
    assert taktline.check(taktline.read(new)).violations == (
        "More changeovers start before now, at 5, than the 0 that had started.",
    )
