"""The paper's method: its results, its parameters, its archive and what it refuses."""

import math

import pytest

import taktline
from taktline import examples
from taktline.balancing.methods.annealing import walk
from taktline.balancing.methods.annealing.schedule import Schedule
from taktline.balancing.methods.annealing.search import Archive
from taktline.balancing.options import Options
from taktline.balancing.problem import Problem
from taktline.solving.budget import Budget
from tests.balancing.lines import random_line

P19 = taktline.read(examples.folder("p19"))


def annealed(plant, **flags):
    return taktline.balance(plant, method="annealing", **{"iterations": 50, "threads": 1} | flags)


def values(result):
    return [objective.value for objective in result.objectives]


@pytest.mark.parametrize(
    ("layout", "cycle_time", "published"),
    [
        ("two-sided", 6, [12, 2.9]),
        ("two-sided", 6.5, [12, 3.4]),
        ("two-sided-u", 6, [11, 1.9]),
        ("two-sided-u", 6.5, [11, 2.4]),
    ],
)
def test_the_papers_table_is_met(layout, cycle_time, published):
    stations, idle = values(annealed(P19, layout=layout, cycle_time=cycle_time, objectives="stations,idle"))
    assert stations <= published[0]
    assert idle <= published[1]


def test_the_papers_schedule():
    """450 × 0.9³⁰ = 19.1 is the first temperature at 20 or below."""
    assert Schedule().steps == 31
    assert [Schedule().trials_for(tasks) for tasks in (19, 205)] == [19**2, 205**3]
    assert Schedule(temperature=80, cooling=0.5).steps == 3
    assert Schedule(temperature=10).steps == 1


def test_the_acceptance_rule():
    chance = walk.acceptance.py_func
    assert chance(-1, 50.0, 20.0) == chance(3, -0.1, 20.0) == chance(0, 0.0, 20.0) == 1
    assert chance(1, 40.0, 20.0) == pytest.approx((math.exp(-0.05) + math.exp(-2)) / 2)


def archive_of(tasks, schedule, **flags):
    plant = taktline.read({"tasks": tasks})
    archive = Archive(Problem.of(plant, Options.resolve("balance", plant, flags), []))
    assert archive.fill(schedule, Budget())
    return archive


@pytest.mark.parametrize("seed", range(6))
def test_the_walk_improves_on_its_start_and_archives_no_beaten_line(seed):
    """With all tasks on the left, where it starts, a position has one operator."""
    tasks = [task | {"predecessors": task["predecessors"][:1]} for task in random_line(seed, (24, 24))[1]]
    flags = {"layout": "two-sided", "cycle_time": 40, "objectives": "positions,stations,idle"}
    plans = list(archive_of(tasks, Schedule(trials=40), **flags).plans.values())
    points = [[plan.value(name) for name in ("positions", "stations", "idle")] for plan in plans]
    assert not any(plan.violations() for plan in plans)
    assert any(positions < stations for positions, stations, _ in points)
    assert not any(
        one is not other and all(map(lambda a, b: a <= b, one, other)) for one in points for other in points
    )


@pytest.mark.parametrize("seed", range(8))
def test_station_limits_are_kept_and_sharing_never_costs(seed):
    chance, tasks = random_line(100 + seed, (8, 12), sides=True)
    for task in tasks:
        task |= {"space": chance.randint(0, 3), "deviation": chance.choice([0, 0.5])}
    tasks[-1]["apart"] = [task["task"] for task in tasks[-4:-1]]
    flags = {
        "cycle_time": 15,
        "station_space": 5,
        "max_load": "90%",
        "confidence": "95%",
        "objectives": "stations",
    }
    plain, shared = (
        annealed({"tasks": tasks}, layout=layout, **flags) for layout in ("two-sided", "two-sided-u")
    )
    assert taktline.check(plain).violations == taktline.check(shared).violations == ()
    assert values(shared) <= values(plain)


@pytest.mark.parametrize("seed", [4, 6])
def test_the_front_comes_from_the_archive(seed):
    """On these two lines, one more position saves an operator."""
    _, tasks = random_line(seed, (12, 14), sides=True)
    flags = {"layout": "two-sided", "cycle_time": 12, "objectives": "positions,stations"}
    kept = {
        (p.value("positions"), p.value("stations"))
        for p in archive_of(tasks, Schedule(), **flags).plans.values()
    }
    result = annealed({"tasks": tasks}, pareto=True, **flags)
    front = [tuple(entry["value"] for entry in point["objectives"]) for point in result.front]
    assert len(front) == 2
    assert front == [min(kept), min(kept, key=lambda point: point[::-1])]


def test_it_says_when_it_was_cut_short():
    _, tasks = random_line(1, (120, 120))
    result = annealed({"tasks": tasks}, layout="two-sided", cycle_time=40, iterations=1)
    assert result.solution
    assert any("before the annealing" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("columns", "flags", "named"),
    [
        ({}, {"cycle_time": None, "stations": 2}, "given cycle time"),
        ({}, {"objectives": "stations,smoothness"}, "smoothness"),
        ({}, {"parallel": 2}, "--parallel"),
        ({"group": "G"}, {}, "group"),
        ({"allowed stations": "1-2"}, {}, "allowed stations"),
        ({"station": 1}, {"max_moves": 1}, "--max-moves"),
    ],
)
def test_what_it_cannot_do_is_refused(columns, flags, named):
    tasks = [{"task": name, "time": 2, "predecessors": [], **columns} for name in "AB"]
    with pytest.raises(taktline.InputError, match=named):
        annealed({"tasks": tasks}, **{"layout": "two-sided", "cycle_time": 5} | flags)


def test_a_line_without_sides_is_left_to_auto():
    result = annealed(P19, layout="u", objectives="stations")
    assert (result.value("stations"), "auto was used" in result.warnings[0]) == (10, True)


def test_its_parameters_are_options():
    """Two temperatures of three moves are over at once, where the defaults would take 31 × 120³."""
    _, tasks = random_line(1, (120, 120))
    flags = {"temperature": 40, "final_temperature": 20, "cooling": 0.5, "trials": 3, "flips": 9}
    result = annealed({"tasks": tasks}, layout="two-sided", cycle_time=40, **flags)
    assert not any("annealing" in warning for warning in result.warnings)
    with pytest.raises(taktline.InputError, match="below 1"):
        annealed(P19, layout="two-sided", cooling=1)
    unused = taktline.balance(P19, layout="two-sided", objectives="positions", flips=2)
    assert any("no effect" in warning for warning in unused.warnings)
