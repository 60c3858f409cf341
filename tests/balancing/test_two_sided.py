"""Two-sided lines, straight and bent into a U, against brute force and the paper."""

import random

import pytest

import taktline
from taktline import examples
from tests.balancing import brute_force, slackness
from tests.balancing.lines import MORE, assert_equals_brute_force, random_line

FURTHER = ["idle", "smoothness", "tasks", "relatedness"]


def case(seed, most=6):
    """Brute force has four spots to a place in a U, so its lines are shorter."""
    layout = "two-sided-u" if seed % 2 else "two-sided"
    chance, tasks = random_line(seed, (2, most - 1 if seed % 2 else most), sides=True)
    return chance, tasks, layout, "mip" if seed % 3 == 0 else "auto"


def values(result):
    return [objective.value for objective in result.objectives]


@pytest.mark.parametrize(
    ("layout", "objectives", "cycle_time", "expected"),
    [
        ("two-sided", "positions,stations,idle", 6, [7, 12, 2.9]),
        ("two-sided", "positions,stations,idle", 6.5, [6, 11, 3.2]),
        ("two-sided-u", "stations,idle", 6, [11, 1.9]),
        ("two-sided-u", "stations,idle", 6.5, [10, 1.2]),
    ],
)
def test_thangadurais_line(layout, objectives, cycle_time, expected):
    """At cycle 6 these are the paper's results. At 6.5 it has 12 and 11 stations, one more than needed."""
    p19 = taktline.read(examples.folder("p19"))
    result = taktline.balance(p19, layout=layout, objectives=objectives, cycle_time=cycle_time, time_limit=60)
    assert (result.status, values(result)) == ("optimal", expected)


def test_waiting_for_the_other_side_takes_time():
    """Each side has only 4 of work in a cycle of 6, but B cannot start until A ends."""
    tasks = [
        {"task": "A", "time": 4, "side": "L"},
        {"task": "B", "time": 4, "side": "R", "predecessors": ["A"]},
    ]
    lengths = [
        taktline.balance({"tasks": tasks}, layout="two-sided", cycle_time=cycle).solution["length"]
        for cycle in (6, 8)
    ]
    assert lengths == [2, 1]


def test_only_the_inside_operator_serves_both_legs():
    """The first and last tasks fill one cycle together, and the middle one needs an operator of its own."""
    for ends, middle, stations in (("R", "L", 2), ("L", "R", 3)):
        tasks = [
            {"task": "A", "time": 3, "side": ends},
            {"task": "B", "time": 6, "side": middle, "predecessors": ["A"]},
            {"task": "C", "time": 3, "side": ends, "predecessors": ["B"]},
        ]
        result = taktline.balance({"tasks": tasks}, layout="two-sided-u", cycle_time=6, objectives="stations")
        assert (result.status, values(result)) == ("optimal", [stations])


@pytest.mark.parametrize("seed", range(30 * MORE))
def test_for_a_cycle_time(seed):
    chance, tasks, layout, method = case(seed, 7 if MORE > 1 and seed % 10 == 4 else 5)
    objectives = [*chance.sample(["positions", "stations"], 2), *chance.sample(FURTHER, 2)]
    if seed % 5 == 0:
        chance.shuffle(objectives)
    assert_equals_brute_force(
        tasks, objectives, method, layout=layout, cycle_time=chance.choice([9, 10, 11.5])
    )


@pytest.mark.parametrize("seed", range(100, 100 + 18 * MORE))
def test_for_so_many_stations_or_positions(seed):
    chance, tasks, layout, method = case(seed, 5)
    size = {"stations": chance.randint(1, 4)} if seed % 4 < 2 else {"positions": chance.randint(1, 2)}
    objectives = ["cycle-time", *chance.sample([*FURTHER, "stations", "positions"], 2)]
    assert_equals_brute_force(tasks, objectives, method, layout=layout, **size)


@pytest.mark.parametrize("seed", range(12 * MORE))
def test_slackness(seed):
    chance = random.Random(seed)
    layout, method = ["two-sided", "two-sided-u"][seed % 2], "mip" if seed % 3 == 0 else "auto"
    tasks = [
        {"task": f"T{n}", "time": chance.randint(1, 3), "side": chance.choice("LRLRE")}
        | {"predecessors": [f"T{before}" for before in range(n) if chance.random() < 0.6]}
        for n in range(4)
    ]
    objectives = chance.choice([["positions", "slackness", "stations"], ["slackness", "positions", "idle"]])
    flags = {"layout": layout, "cycle_time": chance.randint(4, 6)}
    result = taktline.balance(
        {"tasks": tasks}, objectives=objectives, method=method, time_limit=60, threads=1, **flags
    )
    assert (result.status, values(result)) == ("optimal", list(slackness.best(tasks, objectives, **flags)))
    assert values(taktline.check(result)) == values(result)


def restrict(chance, tasks):
    """Add one or two restrictions to the tasks, and return their flags."""
    flags = {}
    for kind in chance.sample(
        ["group", "apart", "allowed", "space", "load", "confidence", "models", "parallel"], 2
    ):
        one, other = chance.sample(tasks, 2)
        if kind == "group" and not any(task.get("apart") for task in tasks):
            one["group"] = other["group"] = "G"
        elif kind == "apart" and not (one.get("group") and other.get("group")):
            one["apart"] = [other["task"]]
        elif kind == "allowed":
            one["allowed stations"] = chance.sample([1, 2, 3], chance.randint(1, 2))
        elif kind == "load":
            flags["max_load"] = "90%"
        elif kind == "parallel":
            flags["parallel"] = 2
            one["product:A" if "product:A" in one else "time"] = 14
        for task in tasks:
            if kind == "space":
                task["space"], flags["station_space"] = chance.randint(0, 3), 4
            elif kind == "confidence":
                task["deviation"], flags["confidence"] = chance.choice([0, 0.5, 1]), "90%"
            elif kind == "models":
                task["product:A"], task["product:B"] = task.pop("time"), chance.randint(1, 9)
                flags["model_limit"] = chance.choice(["110%", 12])
    return flags


@pytest.mark.parametrize("seed", range(200, 200 + 30 * MORE))
def test_under_restrictions(seed):
    chance, tasks, layout, method = case(seed, 5)
    flags = restrict(chance, tasks)
    objectives = [*chance.sample(["positions", "stations"], 2), "idle"]
    if seed % 5 == 0 and "confidence" not in flags:
        objectives, flags["stations"] = ["cycle-time", "stations"], chance.randint(2, 4)
    else:
        flags["cycle_time"] = chance.choice([10, 12])
    assert_equals_brute_force(tasks, objectives, method, layout=layout, **flags)


@pytest.mark.parametrize("seed", range(300, 300 + 8 * MORE))
def test_moves_and_equipment(seed):
    chance, tasks, layout, method = case(seed, 4)
    for task in tasks:
        task |= {
            "station": chance.randint(1, 3),
            "equipment": chance.sample(["press", "driver"], chance.randint(0, 1)),
        }
    objectives = chance.sample(["positions", "stations", "moves", "equipment"], 3)
    assert_equals_brute_force(tasks, objectives, method, layout=layout, cycle_time=10)


@pytest.mark.parametrize("seed", range(400, 400 + 9 * MORE))
def test_the_front_is_every_trade_off(seed):
    chance, tasks, layout, method = case(seed, 5)
    names, flags = chance.choice(
        [
            (["stations", "cycle-time"], {"stations": 4}),
            (["positions", "stations"], {"cycle_time": 10}),
            (["positions", "idle"], {"cycle_time": 12}),
        ]
    )
    points = {tuple(score[name] for name in names) for score in brute_force.scores(tasks, layout, **flags)}
    front = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
    flags |= {"layout": layout, "method": method, "time_limit": 60, "threads": 1}
    result = taktline.balance({"tasks": tasks}, objectives=names, pareto=True, **flags)
    assert [[entry["value"] for entry in point["objectives"]] for point in result.front] == [
        [float(value) for value in point] for point in front
    ]
    assert result.status == "optimal"
