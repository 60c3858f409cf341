"""Every proof against brute force, with times of 4 to 17 digits.

TAKTLINE_CASES=N runs N cases, and TAKTLINE_FIRST_CASE=K starts at seed K.
"""

import math
import os
import random
from fractions import Fraction

import pytest

import taktline
from tests.scheduling.brute_force import can_do
from tests.scheduling.lines import MODES, ROUTINGS, line, random_line
from tests.scheduling.oracle import problem_of

FIRST = int(os.environ.get("TAKTLINE_FIRST_CASE", "0"))
CASES = range(FIRST, FIRST + int(os.environ.get("TAKTLINE_CASES", "80")))


def ugly_times(rng):
    """A function that turns a small whole time into one that a spreadsheet or a program might leave."""
    digits = rng.randint(4, 17)
    return rng.choice(
        [
            lambda time: f"{time - rng.random():.{digits - 1}f}",
            lambda time: f"{(time * 10 + rng.randrange(10)) / 60:.{digits}g}",
            lambda time: time * 0.1 + rng.choice([0.2, 0.7]),
            lambda time: f"{time + rng.randrange(3) * 10.0 ** (1 - digits):.{digits - 1}f}",
        ]
    )


def random_case(seed):
    rng = random.Random(seed)
    mode, method = rng.choice(MODES), rng.choice(["auto", "auto", "mip", "ffll"])
    plant = random_line(seed, 3 if mode == "periodic" else 4, 2 if mode == "periodic" else 3, ugly_times(rng))
    routing = rng.choice([name for name in ROUTINGS if (method, name) != ("ffll", "round-robin")])
    flags = {"mode": mode, "routing": routing}
    if rng.random() < 0.2 and mode != "cyclic-batch":
        units = [name for name, count in problem_of(plant, **flags).counts.items() for _ in range(count)]
        flags["sequence"] = rng.sample(units, len(units))
    objectives = rng.sample(["period" if mode == "periodic" else "makespan", "queue"], rng.randint(1, 2))
    return plant, flags, {"method": method, "objectives": objectives, "threads": rng.randint(1, 2)}


def assert_true_claims(problem, objectives):
    """A result's floats are within one unit in the last place of the exact values."""
    held = None
    for name, value, bound in objectives:
        assert bound <= value
        if name == "queue":
            assert not bound or not can_do(problem.with_queues_up_to(bound - 1), held)
            problem = problem.with_queues_up_to(value)
        else:
            held = Fraction(value) + (Fraction(math.ulp(value)) if value else 0)
            assert not bound or not can_do(problem, Fraction(bound) - Fraction(math.ulp(bound)))
    assert held is None or can_do(problem, held)


@pytest.mark.parametrize("seed", CASES)
def test_no_claim_is_false(seed):
    plant, flags, solving = random_case(seed)
    result = taktline.schedule(plant, **flags, **solving, iterations=12)
    if result.status == "unknown":
        assert (solving["method"], flags["mode"]) == ("mip", "periodic")  # Only it has no first schedule.
        return
    checked = taktline.check(result.to_dict())
    assert not checked.violations
    assert checked.measures["makespan"] == pytest.approx(result.measures["makespan"], rel=1e-9)
    # Wittrock's loading holds no objective for the next, so each of its bounds stands alone.
    for objectives in zip(result.objectives) if solving["method"] == "ffll" else [result.objectives]:
        assert_true_claims(problem_of(plant, **flags), objectives)


def test_cp_sat_does_not_creep_through_a_rounded_model():
    """On a scale of a million ticks it never got below 28.7 on this line."""
    plant, flags, solving = random_case(11409)
    assert taktline.schedule(plant, **flags, **solving, iterations=12).value("makespan") < 28.03


def test_brute_force_tells_both_ways():
    """Either order of these two takes 14. If they change places after the second stage, it is 12."""
    plant = line([[4, 1, 1, 4], [1, 4, 4, 1]])
    for flags, least in ({}, 12), ({"routing": "round-robin"}, 14), ({"mode": "periodic"}, 5):
        assert can_do(problem_of(plant, **flags), least)
        assert not can_do(problem_of(plant, **flags), least - Fraction(1, 10**20))


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("threads", [1, 2])
def test_ten_decimals_end_at_once_with_a_close_bound(method, threads):
    """The same two units. CP-SAT cannot count so finely, so it works on a coarser scale from both sides."""
    long, short = "4.0123456789", "1.0987654321"
    plant = line([[long, short, short, long], [short, long, long, short]])
    result = taktline.schedule(plant, method=method, threads=threads, iterations=10**6)
    _, value, bound = result.objectives[0]
    assert bound <= 2 * float(long) + 4 * float(short) <= value + 1e-12 < bound + 1e-3


def test_a_time_limit_that_is_not_reached_changes_nothing():
    plant = random_line(3, 12, 4)
    flags = {"objectives": "makespan,queue", "mode": "free", "threads": 1, "iterations": 10}
    assert (
        taktline.schedule(plant, **flags, time_limit=600).solution
        == taktline.schedule(plant, **flags).solution
    )
