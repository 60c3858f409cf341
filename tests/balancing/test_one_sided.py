"""Straight and U-shaped lines against brute force, and the tree search against CP-SAT."""

import pytest

import taktline
from tests.balancing import brute_force
from tests.balancing.lines import MORE, assert_equals_brute_force, random_line

FURTHER = ["idle", "smoothness", "tasks"]


@pytest.mark.parametrize("seed", range(40 * MORE))
def test_fewest_stations_then_the_other_objectives(seed):
    layout = "u" if seed % 2 else "straight"
    chance, tasks = random_line(seed, (1, 6) if layout == "u" else (2, 7 if seed % 8 else 9))
    objectives = ["stations", *chance.sample(FURTHER, 2)]
    if seed % 5 == 0:
        chance.shuffle(objectives)
    method = "mip" if seed % 3 == 0 else "auto"
    assert_equals_brute_force(
        tasks, objectives, method, layout=layout, cycle_time=chance.choice([9, 10, 11.5, 13])
    )


@pytest.mark.parametrize("seed", range(24 * MORE))
def test_shortest_cycle_then_the_other_objectives(seed):
    layout = "u" if seed % 2 else "straight"
    chance, tasks = random_line(1000 + seed, (2, 5 if layout == "u" else 6))
    objectives = ["cycle-time", *chance.sample([*FURTHER, "stations"], 2)]
    method = "mip" if seed % 3 == 0 else "auto"
    assert_equals_brute_force(tasks, objectives, method, layout=layout, stations=chance.randint(1, 4))


@pytest.mark.parametrize("seed", range(30 * MORE))
def test_the_tree_agrees_with_the_model_beyond_brute_force(seed):
    """At this size the dominance rules, the tails and the weightings all have work to do."""
    chance, tasks = random_line(2000 + seed, (13, 15), longest=20)
    flags = {"cycle_time": chance.randint(20, 32)} if seed % 3 else {"stations": chance.randint(3, 6)}
    flags |= {"layout": "u" if seed % 2 else "straight", "time_limit": 60, "threads": 1}
    flags["objectives"] = "stations,idle" if seed % 3 else "cycle-time"
    ours, theirs = (taktline.balance({"tasks": tasks}, method=method, **flags) for method in ("auto", "mip"))
    assert ours.objectives == theirs.objectives
    assert ours.status == "optimal"


@pytest.mark.parametrize("seed", range(6 * MORE))
def test_the_front_is_every_trade_off(seed):
    _, tasks = random_line(3000 + seed, (4, 6))
    names, flags = (
        (["stations", "cycle-time"], {"stations": 5}) if seed % 2 else (["tasks", "idle"], {"cycle_time": 14})
    )
    points = {tuple(score[name] for name in names) for score in brute_force.scores(tasks, **flags)}
    front = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
    result = taktline.balance(
        {"tasks": tasks}, objectives=names, pareto=True, time_limit=60, threads=1, **flags
    )
    assert [[entry["value"] for entry in point["objectives"]] for point in result.front] == [
        [float(value) for value in point] for point in front
    ]
    assert result.status == "optimal"
