"""The two-sided searches by themselves, so that neither hides a fault of the other, nor CP-SAT one of theirs."""

from fractions import Fraction

import pytest

import taktline
from taktline.balancing.methods.two_sided.line import Placed, Sides
from taktline.balancing.methods.two_sided.merging import merged
from taktline.balancing.methods.two_sided.timeline import timeline
from taktline.balancing.methods.two_sided.tree import Caps, Tree
from taktline.balancing.options import Options
from taktline.balancing.packing import Packing
from taktline.balancing.problem import Problem
from tests.balancing.lines import MORE, random_line
from tests.balancing.test_two_sided import restrict


def sides_of(tasks, most_idle=None, **flags):
    plant = taktline.read({"tasks": tasks})
    problem = Problem.of(plant, Options.resolve("balance", plant, flags), [])
    return Sides(Packing.of(problem, problem.cycle_time, most_idle))


def explored(sides, caps, ends, *, exact, seed=0):
    """The plan found, which must be valid and within the caps, and whether the search came to its end."""
    tree = Tree(sides, timeline(sides), caps, ends, (seed,))
    tree.enumerate_loads() if exact else tree.draw_loads(10**6)
    exploring = tree.explore(10**10 if exact else 3 * 10**6)
    try:
        while True:
            next(exploring)
    except StopIteration as end:
        plan = end.value and sides.solution(end.value, way_out=ends != "both")
    if plan:
        assert plan.violations() == []
        assert plan.value("positions") <= caps.places
        assert plan.value("stations") <= caps.stations + sides.packing.extra_operators
    return plan, tree.exhausted


@pytest.mark.parametrize("seed", range(30 * MORE))
def test_the_enumeration_finds_a_plan_just_where_the_model_has_one(seed):
    layout, ends = [("two-sided", "front"), ("two-sided-u", "both")][seed % 2]
    chance, tasks = random_line(5000 + seed, (8, 10), sides=True)
    flags = restrict(chance, tasks) if seed % 3 == 0 else {}
    flags |= {"layout": layout, "cycle_time": chance.randint(14, 20)}
    model = taktline.balance(
        {"tasks": tasks},
        method="mip",
        objectives="positions,stations,idle",
        time_limit=120,
        threads=1,
        **flags,
    )
    sides = sides_of(tasks, **flags)
    if model.status == "infeasible":
        assert sides.hopeless or explored(sides, Caps(15, len(tasks)), ends, exact=True) == (None, True)
        return
    places, stations, idle = (objective.value for objective in model.objectives)
    idle = Fraction(str(idle))
    assert explored(sides_of(tasks, idle, **flags), Caps(places, stations, stations), ends, exact=True)[0]
    tighter = sides_of(tasks, idle - Fraction(1, 100), **flags)
    for line, caps in (
        (sides, Caps(places - 1, len(tasks))),
        (sides, Caps(places, stations - 1)),
        (tighter, Caps(places, stations, stations)),
    ):
        assert explored(line, caps, ends, exact=True) == (None, True)


def test_the_inside_operator_may_have_to_start_on_the_way_back():
    """One facing pair and three full stations leave no choice but A, B, then C, D.

    B must wait for A, and D for C, so the inside operator does C first and B last.
    """
    rows = [("A", 5, "L", []), ("B", 5, "R", ["A"]), ("C", 5, "R", ["B"]), ("D", 5, "L", ["C"])]
    tasks = [dict(zip(("task", "time", "side", "predecessors"), row, strict=True)) for row in rows]
    plan, _ = explored(sides_of(tasks, layout="two-sided-u", cycle_time=10), Caps(1, 3), "both", exact=True)
    assert [own.start for own in plan.assignments] == [0, 5, 0, 5]


@pytest.mark.parametrize("seed", range(24 * MORE))
def test_drawn_loads_keep_every_restriction(seed):
    layout, ends = [("two-sided", "front"), ("two-sided", "back"), ("two-sided-u", "both")][seed % 3]
    chance, tasks = random_line(6000 + seed, (40, 70), sides=True)
    for number, task in enumerate(tasks):
        task |= {"predecessors": task["predecessors"][-2:], "space": chance.randint(0, 3), "deviation": 0.3}
        if number % 10 == 1:
            task["apart"] = [tasks[number - 1]["task"]]
        if number % 10 == 5:
            task |= {"group": f"G{number}", "side": "E"}
            tasks[number - 1]["group"] = task["group"]
    if ends != "back":
        tasks[20]["allowed stations"] = "8-12"
    flags = {"cycle_time": 26, "station_space": 7, "max_load": "90%", "confidence": "95%"}
    if seed % 4 == 0:
        tasks[8]["time"], flags = 40, {"cycle_time": 26, "parallel": 2}
    sides = sides_of(tasks, layout=layout, **flags)
    assert explored(sides, Caps(len(tasks), len(tasks), sparing=seed % 2), ends, exact=False, seed=seed)[0]


def test_a_chain_cannot_use_both_sides_at_once():
    """Five tasks of 4 in a row hold only two cycles of 10 of work, but a position passes just two of them."""
    tasks = [{"task": f"T{n}", "time": 4, "predecessors": [f"T{n - 1}"] if n else []} for n in range(5)]
    sides = sides_of(tasks, layout="two-sided", cycle_time=10)
    assert timeline(sides).positions == 3


def test_operators_who_stand_alone_are_brought_together_where_the_cycle_allows():
    """B can follow A across one position within 10. D cannot follow C, as they take 12."""
    rows = [("A", 4, "L", []), ("B", 5, "R", ["A"]), ("C", 6, "L", ["B"]), ("D", 6, "R", ["C"])]
    tasks = [dict(zip(("task", "time", "side", "predecessors"), row, strict=True)) for row in rows]
    sides = sides_of(tasks, layout="two-sided", cycle_time=10)
    alone = [Placed(task, task + 1, task % 2) for task in range(4)]
    assert [own.place for own in merged(sides, alone)] == [1, 1, 2, 3]
