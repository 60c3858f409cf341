"""Small random lines, and the comparison of a solve with brute force."""

import os
import random

import pytest

import taktline
from tests.balancing import brute_force

MORE = int(os.environ.get("TAKTLINE_MORE_CASES", "1"))
"""Set this to 20 or so for a longer hunt after a change to a search."""


def random_line(seed, sizes, *, longest=9, sides=False):
    chance = random.Random(seed)
    density, tenths = chance.choice([0.1, 0.3, 0.6]), chance.random() < 0.25
    tasks = []
    for number in range(chance.randint(*sizes)):
        time = chance.randint(1, longest * 10) / 10 if tenths else chance.randint(number == 0, longest)
        before = [task["task"] for task in tasks if chance.random() < density]
        side = {"side": chance.choice("LRE")} if sides else {}
        tasks.append({"task": f"T{number}", "time": time, "predecessors": before, **side})
    return chance, tasks


def assert_equals_brute_force(tasks, objectives, method="auto", **flags):
    expected = brute_force.best(tasks, objectives, **flags)
    result = taktline.balance(
        {"tasks": tasks}, objectives=objectives, method=method, time_limit=60, threads=1, **flags
    )
    if expected is None:
        assert result.status == "infeasible"
        return result
    assert [objective.value for objective in result.objectives] == pytest.approx([float(v) for v in expected])
    assert result.status == "optimal"
    checked = taktline.check(result)
    assert checked.violations == ()
    assert [objective.value for objective in checked.objectives] == [o.value for o in result.objectives]
    return result
