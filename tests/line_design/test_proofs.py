"""Every claim against brute force, with times and spaces of many digits.

TAKTLINE_CASES=N runs N cases, from the seed TAKTLINE_FIRST_CASE on. A design has one objective, and so one order.
"""

import os
import random

import pytest

import taktline
from taktline.plant.values import number
from tests.line_design import brute_force
from tests.line_design.brute_force import MARGIN
from tests.line_design.plants import pinned, plant, random_plant

FIRST = int(os.environ.get("TAKTLINE_FIRST_CASE", "0"))
SAMPLE = range(48)
SEEDS = range(FIRST, FIRST + int(os.environ.get("TAKTLINE_CASES", len(SAMPLE))))
DISTORTIONS = (
    lambda rng, whole: whole + rng.random(),
    lambda rng, whole: (7 * whole + rng.randrange(7)) / 60,
    lambda rng, whole: whole * 0.1 * 3,
    lambda rng, whole: whole + rng.randrange(-2, 3) * 10.0 ** -rng.choice([5, 7, 8, 12]),
)
"""Random digits, seconds over 60, float noise and near ties."""


def ugly_case(seed):
    rng = random.Random(seed)
    shapes = [
        {"machines": 1},
        {"stages": 2},
        {"stages": 2, "machines": 3},
        {},
        {"stages": 2, "buffers": (1, None)},
    ]
    given = random_plant(seed, restrictions=rng.random() < 0.3, **rng.choice(shapes))
    distort, digits = rng.choice(DISTORTIONS), rng.randint(4, 17)
    cells = [(row, "time") for row in given["tasks"]]
    if rng.random() < 0.3:
        cells += [(row, "space") for row in given["tasks"] + given["stages"]]
    for row, column in cells:
        row[column] = float(f"{distort(rng, row[column]):.{digits}g}")
    return given, {
        "routing": rng.choice(["free", "round-robin", "fixed"]),
        "same_stage": rng.random() < 0.15,
        "method": rng.choice(["auto", "auto", "mip"]),
        "threads": rng.choice([1, 2]),
    }


def as_read(given):
    """With each number as exactly what it counts for."""
    return given | {
        table: [
            row | {key: number(row[key]) for key in ("time", "space") if key in row} for row in given[table]
        ]
        for table in ("tasks", "stages")
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_no_claim_is_false(seed):
    """Claiming nothing is never false, so the sample, which has more time, must also be settled."""
    given, flags = ugly_case(seed)
    result = taktline.design(given, iterations=100 if seed in SAMPLE else 20, time_limit=60, **flags)
    loads = brute_force.balances(as_read(given), flags["same_stage"])
    if result.status == "unknown" and seed not in SAMPLE:
        return
    assert (result.status == "infeasible") == (not len(loads))
    if len(loads):
        _, value, bound = result.objectives[0]
        assert taktline.check(result).violations == ()
        assert bound == value if result.status == "optimal" else bound <= value
        assert not brute_force.repeats_within(given, loads, flags["routing"], bound - MARGIN)
        assert value <= bound * 1.0001 or flags["method"] == "mip" or seed not in SAMPLE


@pytest.mark.parametrize(("seed", "routing"), [(144, "round-robin"), (626, "fixed")])
def test_fine_ticks_do_not_stall_the_papers_model(seed, routing):
    """Three units on three stages. Without CP-SAT's full LP, its bound rises by one tick at a time."""
    result = taktline.design(ugly_case(seed)[0], method="mip", routing=routing, threads=1, iterations=20)
    assert result.value("period") <= result.objectives[0].bound * 1.0001


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(
    ("room", "status"), [(0.358024679135802, "optimal"), (0.358024679135801, "infeasible")]
)
def test_space_counts_to_its_last_digit(room, status, method):
    """Each of two stages must take one large task and one small one, which add up to the first room exactly."""
    spaces = (0.234567890123457, 0.234567890123457, 0.123456789012345, 0.123456789012345)
    tasks = [{"task": str(at), "time": 1, "space": space} for at, space in enumerate(spaces)]
    given = plant(tasks, [{"space": room}, {"space": 0.4}])
    assert taktline.design(given, method=method, threads=1, iterations=100).status == status


def test_a_huge_time_that_no_design_needs_does_not_hold_up_the_search():
    """All the work over the bound is then 10⁹: too many denominators of a period to try one by one."""
    given = pinned({"A": (1, 5, 1), "B": (5, 1, 5), "C": (2, 7, 3)}, [2, 1, 2])
    usual = taktline.design(given, threads=1, iterations=60).value("period")
    given["tasks"].append(given["tasks"][0] | {"stage": "S2", "time": 10**10})
    assert taktline.design(given, threads=1, iterations=60).value("period") == usual
