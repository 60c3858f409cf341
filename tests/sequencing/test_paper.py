"""Drexl and Kimms' own example, and the parts of their method."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import taktline
from taktline import examples
from taktline.sequencing.methods.graphs import graph
from taktline.sequencing.problem import Problem, SpacingRule, Unit

SIX = Path(examples.__file__).parent / "six-variants"


def solved(**flags):
    return taktline.sequence(SIX, time_limit=300, threads=1, **flags)


def test_the_level_schedule_breaks_five_windows():
    """Table 3's own sequence gives 12.6389, though the paper prints 10.8."""
    result = solved(method="edd")
    assert result.solution["sequence"] == [f"V{number}" for number in "16345126134561"]
    assert (result.value("rules"), result.value("level")) == (5, pytest.approx(12.6389, abs=5e-5))
    assert result.status == "feasible"


def test_table_4_keeps_the_rules():
    orders = [{"order": place, "product": f"V{number}"} for place, number in enumerate("11235314656614")]
    plant = taktline.read(SIX).replace(orders=taktline.read(orders=orders).orders)
    result = taktline.check(plant)
    assert (result.value("rules"), result.value("level")) == (0, pytest.approx(146.8056, abs=5e-5))


@pytest.mark.parametrize("method", ["auto", "column-generation", "mip"])
@pytest.mark.parametrize(
    ("norm", "level"), [(1, 16), (2, 24.3056), (3, 43.6458), (4, 85.9755), (5, 179.3741), ("max", 2.5)]
)
def test_table_15_is_proven(method, norm, level):
    result = solved(method=method, norm=norm)
    assert (result.value("rules"), result.value("level")) == (0, pytest.approx(level, abs=5e-5))
    assert result.status == "optimal"


@pytest.mark.parametrize(("at_most", "out_of"), [(1, 2), (1, 3), (2, 3), (2, 6), (3, 7)])
def test_the_reduction_is_equations_21_and_22(at_most, out_of):
    """On Figure 4's 6 units in 16 periods: an arc stays if the nodes at both its ends do."""
    problem = Problem(
        (Unit("A", "A", frozenset("o")),) * 6 + (Unit("B", "B"),) * 10, (SpacingRule("o", at_most, out_of),)
    )

    def stays(made, period):
        early = made >= 1 + at_most * (1 + (period - made) // (out_of - at_most))
        late = made <= 6 - (1 + at_most * (1 + ((16 - period) - (6 - made)) // (out_of - at_most)))
        return made <= period <= 10 + made and not early and not late

    expected = [[stays(i, t) and stays(i - 1, t - 1) for t in range(1, 17)] for i in range(1, 7)]
    assert np.isfinite(graph.reduced(problem, [0], np.zeros((16, 16))).costs[:6]).tolist() == expected


def generated(size, ratios):
    """Section 4.1's generator: each option as often as its rule allows."""
    skip = min(most for most, _ in ratios)
    marks = [tuple((t + skip) % out_of < most for most, out_of in ratios) for t in range(size)]
    products = [
        {"product": f"V{number}", "demand": marks.count(row)} | {f"O{o}": held for o, held in enumerate(row)}
        for number, row in enumerate(dict.fromkeys(marks))
    ]
    rules = [
        {"option": f"O{o}", "at most": most, "out of": out_of} for o, (most, out_of) in enumerate(ratios)
    ]
    return {"products": products, "rules": rules}


@pytest.mark.parametrize("norm", [2, "max"])
def test_three_exact_methods_agree_where_the_lp_is_fractional(norm):
    """Too long for brute force; the beam has to widen, and column generation to branch."""
    day = generated(20, [(1, 5), (1, 6), (1, 7), (1, 8), (2, 7), (2, 8), (3, 8)])
    results = [
        taktline.sequence(day, method=method, norm=norm, time_limit=300, threads=1)
        for method in ("auto", "column-generation", "mip")
    ]
    assert {result.status for result in results} == {"optimal"}
    assert len({result.value("level") for result in results}) == 1


def test_lateness_can_weigh_more():
    """A's ideal position is 1.5, B's are 0.75 and 2.25. B A B has all three late: (0.25 + 0.5 + 0.75) × 3."""
    day = {"products": [{"product": "A", "demand": 1}, {"product": "B", "demand": 2}]}
    assert taktline.sequence(day, norm=1, late_weight=3).value("level") == Fraction(9, 2)
