"""Claims of optimality on days with ugly numbers, against an exact brute force.

TAKTLINE_CASES=N runs N cases, from the seed TAKTLINE_FIRST_CASE on.
"""

import os
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import taktline
from taktline.plant import values
from taktline.sequencing.problem import PacedLine
from tests.sequencing.days import distinct_orders, exactly, plant_of, random_day

FIRST = int(os.environ.get("TAKTLINE_FIRST_CASE", 0))
SEEDS = range(FIRST, FIRST + int(os.environ.get("TAKTLINE_CASES", 100)))


SLOW_ONCE = (10502, 10703, 10821, 11099, 12204, 12213, 12227, 12886, 12995, 13804, 13854, 13921, 14110, 15229)
"""Days on which CP-SAT creeps towards the least overload unless its LP holds the lags."""


def ugly(draw, style, near):
    """A number of 4 to 17 digits near a whole one, as the product reads it from a cell."""
    cell = {
        "digits": round(near + draw.uniform(-0.5, 0.5), draw.randint(3, 16)),
        "minutes": round((near * 60 + draw.randint(-20, 20)) / 60, draw.randint(4, 16)),
        "noise": near * 0.1 * 3 / 0.3 + draw.choice([0, 0.1 + 0.2]),
        "near ties": near + draw.randint(-2, 2) * 10.0 ** -draw.randint(9, 13),
    }[style]
    return values.number(cell)


def ugly_day(seed):
    draw = random.Random(f"ugly {seed}")
    style = draw.choice(["digits", "minutes", "noise", "near ties"])
    day = random_day(seed, draw.randint(3, 6))
    work = {name: tuple(ugly(draw, style, time) for time in row) for name, row in day.line.work.items()}
    return replace(
        day,
        line=PacedLine(day.line.stations, ugly(draw, style, 10), ugly(draw, style, 13), work, Fraction(1)),
        lateness=draw.choice([day.lateness, ugly(draw, style, 1), ugly(draw, style, 2)]),
        power=draw.choice([day.power, day.power, None, Fraction(20)]),
    )


@pytest.mark.parametrize("seed", sorted({*SEEDS, *SLOW_ONCE}))
def test_no_claim_is_false(seed):
    draw, day = random.Random(seed), ugly_day(seed)
    names = draw.sample([*day.rule_sets, "level", "colour", "overload"], draw.randint(1, 3))
    method = draw.choice(["auto", "auto", "mip", "mip", "column-generation", "edd"])
    tables, flags = plant_of(day)
    result = taktline.sequence(
        tables, objectives=names, method=method, threads=1 + seed % 2, iterations=100, **flags
    )
    if not (orders := distinct_orders(day)):
        assert result.status == "infeasible"
        return
    assert taktline.check(result).violations == ()
    index_of = {unit.name: index for index, unit in enumerate(day.units)}
    found = [index_of[name] for name in result.solution["sequence"]]
    for name, entry in zip(names, result.objectives, strict=True):
        value = exactly(day, found, name)
        blur = 1e-9 * value if name == "level" and (day.power or 1) % 1 else 0
        scored = [(exactly(day, order, name), order) for order in orders]
        least = min(score for score, _ in scored)
        assert entry.value == pytest.approx(float(value), rel=1e-10 if blur else 1e-15, abs=0)
        assert entry.bound <= float(least + blur)
        assert result.status != "optimal" or value <= least + blur
        orders = [order for score, order in scored if score <= value + Fraction(blur) / 1000]
    assert result.status == "optimal" or method in ("edd", "column-generation")


@pytest.mark.parametrize("threads", [1, 2])
def test_the_norm_max_ends_where_a_float_threshold_lies_under_its_bound(threads):
    plant = Path(__file__).parent / "plants" / "norm-max-never-ends.json"
    result = taktline.sequence(plant, norm="max", batch_limit=1, time_limit=60, threads=threads)
    assert (result.status, result.value("level")) == ("optimal", 7 / 6)
