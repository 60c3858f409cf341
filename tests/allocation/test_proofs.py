"""Claims of optimality on weeks with ugly numbers, against an exact brute force.

TAKTLINE_CASES=N runs N cases, from the seed TAKTLINE_FIRST_CASE on.
"""

import os
import random

import pytest

import taktline
from tests.allocation.weeks import every_score, random_week
from tests.sequencing.test_proofs import ugly

FIRST = int(os.environ.get("TAKTLINE_FIRST_CASE", 0))
SEEDS = range(FIRST, FIRST + int(os.environ.get("TAKTLINE_CASES", 80)))


def ugly_week(seed, reassign):
    """Few enough lots to try every plan in a moment."""
    draw, week = random.Random(f"ugly {seed}"), random_week(seed, reassign)
    style = draw.choice(["digits", "minutes", "noise", "near ties"])
    week["products"] = week["products"][: 2 if reassign else 3]
    for product in week["products"]:
        product["demand"] = min(product["demand"], 2 * week["settings"]["lot"])
        product |= {stage: ugly(draw, style, product[stage]) for stage in "STU" if product.get(stage)}
    for machine in week["machines"] if draw.random() < 0.5 else ():
        machine["rate"] = ugly(draw, style, machine["rate"])
    for day in week["calendar"] if draw.random() < 0.3 else ():
        day["hours"] = day["hours"] and ugly(draw, style, day["hours"])
    return week


@pytest.mark.parametrize("seed", SEEDS)
def test_no_claim_is_false(seed):
    draw = random.Random(seed)
    reassign, method = draw.random() < 0.3, draw.choice(["auto"] * 5 + ["lp"])
    week, most = ugly_week(seed, reassign), draw.choice([None, None, 1, 2])
    names = draw.sample(["makespan", "moves", "types", "loads"], draw.randint(1, 4))
    flags = {"reassign": reassign, "method": method, "max_types": most, "threads": 1 + seed % 2}
    result = taktline.allocate(week, objectives=names, iterations=200, **flags)
    scores = [score for score in every_score(week) if score["types"] <= (most or 3)]
    if not result.solution:
        assert (result.status, method) == ("unknown", "lp") or (result.status, scores) == ("infeasible", [])
        return
    assert taktline.check(result).violations == ()
    [found] = every_score(week, only=result.solution["days"])
    for entry in result.objectives:
        value, least = found[entry.name], min(score[entry.name] for score in scores)
        assert entry.value == float(value)
        assert entry.bound <= float(least)
        assert result.status != "optimal" or value == least
        scores = [score for score in scores if score[entry.name] <= value]
    assert result.status == "optimal" or method == "lp"
