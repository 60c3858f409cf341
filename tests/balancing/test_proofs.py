"""Every claim against brute force, on times of 4 to 17 digits, in any layout and any order of objectives.

TAKTLINE_CASES sets the number of cases, and TAKTLINE_FIRST_CASE the first seed.
"""

import os
import random
from fractions import Fraction

import pytest

import taktline
from taktline.plant import values
from tests.balancing import brute_force
from tests.balancing.lines import random_line
from tests.balancing.test_restrictions import KINDS, restrict

FIRST = int(os.environ.get("TAKTLINE_FIRST_CASE", "0"))
CASES = range(FIRST, FIRST + int(os.environ.get("TAKTLINE_CASES", "120")))
LAYOUTS = ["straight", "u", "straight", "two-sided", "straight", "u", "two-sided-u"]
OBJECTIVES = ["stations", "positions", "cycle-time", "idle", "smoothness", "tasks"]


def uglify(rng, time, style, digits):
    """A time near this one, as a file would hold it."""
    match style:
        case "random digits":
            time += rng.random()
        case "seconds over 60":
            time += rng.randrange(60) / 60
        case "float noise":
            return repr(time + 0.1 + 0.2 - 0.3)
        case "near ties":
            time += rng.choice([-1, 0, 1] if time >= 1 else [0]) * 10.0 ** (2 - digits)
    return f"{time:.{digits}g}"


def case(seed):
    layout = LAYOUTS[seed % len(LAYOUTS)]
    most = {"straight": 5, "two-sided-u": 3}.get(layout, 4)
    rng, tasks = random_line(10**6 + seed, (3, most), sides=layout.startswith("two"))
    method = rng.choice(["auto", "auto", "mip", *["annealing"] * layout.startswith("two")])
    refused = {"group", "allowed", "today", "parallel"} if method == "annealing" else set()
    kinds = rng.sample([kind for kind in KINDS if kind not in refused], rng.randint(0, 3))
    flags, brought = restrict(rng, tasks, kinds)
    style, digits = (
        rng.choice(["random digits", "seconds over 60", "float noise", "near ties"]),
        rng.randint(4, 17),
    )
    for task in tasks:
        task |= {
            key: uglify(rng, task[key], style, digits) for key in task if key.startswith(("time", "product"))
        }
    names = ["stations", "positions", "idle"] if method == "annealing" else sorted({*OBJECTIVES, *brought})
    # With deviations the shortest cycle is irrational, and is only found to a thousandth.
    names = [name for name in names if name != "cycle-time" or "confidence" not in kinds]
    objectives = rng.sample(names, rng.randint(1, 3))
    if "cycle-time" in names and rng.random() < 0.3:
        flags[rng.choice(["stations", "positions"])] = rng.randint(1, 4)
        objectives = objectives if "cycle-time" in objectives else ["cycle-time", *objectives[:2]]
    else:
        cycle = rng.choice([10, 11, 12.5, 14])
        flags["cycle_time"] = uglify(rng, cycle, style, digits) if rng.random() < 0.3 else cycle
    return tasks, objectives, flags | {"layout": layout}, {"method": method, "threads": rng.choice([1, 2])}


def as_read(cells):
    """What a long number stands for is the reader's business, and has its own tests."""
    timed = ("time", "product", "cycle_time")
    return {key: values.number(cell) if key.startswith(timed) else cell for key, cell in cells.items()}


def hold_to_brute_force(tasks, objectives, flags, how):
    scores = list(
        brute_force.scores(list(map(as_read, tasks)), shortest="cycle-time" in objectives, **as_read(flags))
    )
    result = taktline.balance({"tasks": tasks}, objectives=objectives, time_limit=60, **flags, **how)
    complete = how["method"] != "annealing"
    if not result.solution:
        assert not scores or (result.status == "unknown" and not complete)
        return
    assert scores
    assert taktline.check(result).violations == ()
    for objective in result.objectives:
        least = float(min(score[objective.name] for score in scores))
        assert (objective.bound or 0) <= least <= objective.value
        if objective.value != least:
            # Only rounding may keep an exact method from the best plan, and then it claims no proof.
            assert result.status == "feasible"
            assert not complete or objective.value == pytest.approx(least, rel=1e-2, abs=1e-3)
            return
        best = min(Fraction(score[objective.name]) for score in scores)
        scores = [score for score in scores if score[objective.name] == best]


@pytest.mark.parametrize("seed", CASES)
def test_no_claim_is_false(seed):
    hold_to_brute_force(*case(seed))


@pytest.mark.parametrize("seed", [10476, 14778])
def test_a_task_a_hair_longer_than_the_sought_cycle_gets_its_second_operator(seed):
    hold_to_brute_force(*case(seed))


@pytest.mark.parametrize("seed", range(FIRST, FIRST + max(1, len(CASES) // 6)))
def test_ties_decide_who_gets_a_second_operator(seed):
    """Several plans look alike once rounded, and only in some is the long task longer than the cycle."""
    rng = random.Random(seed)
    times = [rng.choice([2, 4, 6, 8]) + rng.choice([-1, 0, 1]) * 1e-9 for _ in range(4)]
    tasks = [{"task": f"T{at}", "time": f"{time:.9f}", "predecessors": []} for at, time in enumerate(times)]
    flags = {"parallel": rng.choice([2, 3]), "layout": "straight"}
    flags[rng.choice(["stations", "positions"])] = rng.randint(1, 4)
    objectives = ["cycle-time", rng.choice(["stations", "idle", "smoothness"])]
    hold_to_brute_force(tasks, objectives, flags, {"method": "mip", "threads": 1})


@pytest.mark.parametrize("seed", range(16))
def test_what_brute_force_cannot_judge_ends_with_a_checked_plan(seed):
    """Slackness, a free cycle under deviations, ugly shares and trade-offs, on numbers of any size.

    Under the tests, a contradiction between methods fails, and so does a model with large numbers.
    """
    layout = ["two-sided", "straight", "two-sided-u", "u"][seed % 4]
    rng, tasks = random_line(seed, (4, 5), sides=layout.startswith("two"))
    unit = 10.0 ** rng.randint(-4, 8)
    for task in tasks:
        task |= {f"product:{name}": (task["time"] + rng.random()) * unit for name in "AB"}
        task |= {"time": None, "deviation": rng.random() * unit, "space": rng.random() * unit}
    flags = {"max_load": 0.8 + rng.random() / 5, "model_limit": f"{100 + rng.random():.9f}%"}
    flags |= {"confidence": "95%", "station_space": 3 * unit, "parallel": 2}
    flags = dict(rng.sample(sorted(flags.items()), 3)) | {"layout": layout, "stations": 4}
    objectives = ["cycle-time", "slackness" if layout.startswith("two") else "smoothness"]
    how = {"method": rng.choice(["auto", "mip"]), "pareto": seed % 5 == 0, "threads": 1, "iterations": 60}
    result = taktline.balance({"tasks": tasks}, objectives=objectives, **flags, **how)
    assert taktline.check(result).violations == ()
    assert result.objectives[0].bound == pytest.approx(result.value("cycle-time"), rel=1e-2)
