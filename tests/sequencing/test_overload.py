"""Overload from a mixed-model balance, and the rules derived from one."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

import taktline
from taktline.sequencing.paced_line import with_derived_rules
from taktline.sequencing.problem import PacedLine
from tests.sequencing.days import by_definition, distinct_orders, random_day

PRODUCTS = [{"product": "Heavy", "demand": 3}, {"product": "Light", "demand": 1}]
TASKS = [
    {"task": "a", "Heavy": 8, "Light": 4, "predecessors": ""},
    {"task": "b", "Heavy": 4, "predecessors": "a"},
    {"task": "c", "Heavy": 9, "Light": 9, "predecessors": "b"},
]
PLACED = [task | {"station": station} for task, station in zip(TASKS, (1, 1, 2), strict=True)]
FLAGS = {"objectives": "overload", "station_length": 13, "time_limit": 300, "threads": 1}


def assert_one_unit_of_overload(result):
    """Station 1 takes 12 for Heavy in a cycle of 10 and a length of 13. Two in a row leave 1 undone."""
    assert (result.status, result.value("overload")) == ("optimal", 1)
    assert taktline.check(result).value("overload") == 1


def test_from_a_station_column():
    day = {"products": PRODUCTS, "tasks": PLACED, "settings": {"cycle time": 10}}
    assert_one_unit_of_overload(taktline.sequence(day, **FLAGS | {"station_length": "130%"}))


def test_from_times_per_stage():
    products = [row | {"stage:1": time, "stage:2": 9} for row, time in zip(PRODUCTS, (12, 4), strict=True)]
    assert_one_unit_of_overload(taktline.sequence({"products": products}, cycle_time=10, **FLAGS))


def saved_balance(**extra):
    plant = taktline.read(products=PRODUCTS, tasks=TASKS, settings={"cycle time": 99})
    assignments = [{"task": task["task"], "station": task["station"], **extra} for task in PLACED]
    solution = {"cycle_time": 10, "length": 2, "assignments": assignments}
    return taktline.Result(kind="balance", status="feasible", plant=plant, solution=solution)


def test_from_a_saved_balance_whose_own_cycle_counts():
    assert_one_unit_of_overload(taktline.sequence(saved_balance(), **FLAGS))


def test_operators_at_a_doubled_station_share_the_work():
    result = taktline.sequence(saved_balance(operators=2), **FLAGS)
    assert result.value("overload") == taktline.check(result).value("overload") == 0


@pytest.mark.parametrize(
    ("tasks", "flags", "message"),
    [
        ([*PLACED[:2], TASKS[2]], {}, 'row 3: task "c" has no station'),
        (PLACED, {"station_length": 9}, "less than the time between launches"),
    ],
)
def test_bad_input(tasks, flags, message):
    with pytest.raises(taktline.InputError, match=message):
        taktline.sequence({"products": PRODUCTS, "tasks": tasks}, cycle_time=10, **FLAGS | flags)


def test_a_derived_rule_is_scored_and_explained():
    """A length of 13 absorbs one gain of 2, and one Light wins that back: 1 in 2."""
    flags = FLAGS | {"objectives": None, "derive_rules": True, "cycle_time": 10}
    result = taktline.sequence({"products": PRODUCTS, "tasks": PLACED}, **flags)
    assert "heavy at 1: 3 of 4 units, but 1 in 2 allows 2." in result.warnings
    assert result.value("rules") == taktline.check(result).value("rules") == 1


def test_an_order_that_keeps_the_derived_rules_has_no_overload():
    kept = 0
    for seed in range(60):
        draw, problem = random.Random(seed), random_day(seed, 7, plain=True, built=(), count="excess")
        work = {product: (draw.randint(4, 14),) for product in problem.products}
        problem = replace(
            problem, rules=(), line=PacedLine(("1",), 10, draw.randint(14, 18), work, Fraction(1))
        )
        derived = with_derived_rules(problem, warnings := [])
        for order in distinct_orders(derived) if derived.rules and not warnings else ():
            if not by_definition(derived, order, "rules"):
                kept += 1
                assert by_definition(derived, order, "overload") == 0
    assert kept > 100
