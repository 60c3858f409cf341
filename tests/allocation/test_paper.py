"""Wittrock's (1985) card line, and the parts of his method."""

from dataclasses import replace

import numpy as np
import pytest

import taktline
from benchmarks.suites.allocation import month, robots_alone
from taktline.allocation.arrays import Arrays
from taktline.allocation.methods.lp.balanced_lp import fractional_mix, rotating_costs
from taktline.allocation.methods.lp.rounding import rounded
from taktline.allocation.options import Options
from taktline.allocation.problem import Problem
from taktline.plant.records import Allotment
from taktline.solving.budget import Budget
from tests.allocation.weeks import QUICK, week

FIRST, SECOND = taktline.example("card-line-week-1"), taktline.example("card-line-week-2")


def arrays_of(source, **flags):
    plant = taktline.read(source)
    return Arrays.of(Problem.of(plant, Options.resolve("allocate", plant, flags), []))


def typed(plant, table):
    """`table` has each product's hundreds by day."""
    rows = (
        Allotment(day=str(day), product=product, quantity=100 * int(lots))
        for product, line in zip("ABCDEFGHIJKLM", table.split(","), strict=True)
        for day, lots in enumerate(line.split(), 1)
    )
    return plant.replace(allocation=tuple(rows))


@pytest.mark.parametrize(
    ("plant", "reassign", "hours", "types"),
    [(FIRST, False, 13.9, 8), (SECOND, False, 18.8, 6), (SECOND, True, 15.5, 6)],
)
def test_lp_gives_the_papers_figures(plant, reassign, hours, types):
    """Tables 6 and 7, 10 and 11, 12 and 13."""
    result = taktline.allocate(plant, method="lp", reassign=reassign)
    assert (round(result.value("makespan"), 1), result.value("types")) == (hours, types)


def test_check_scores_the_managers_week():
    """Tables 8 and 9: 16.3 h at SIP, and ten products on the first day."""
    table = "2 4 0 0 6,1,10 30 10 10 10,1 1,6 5 0 0 6,10 0 20 20,1 0 3 0 3,2 0 2 0 3,2 0 0 0 4,0 0 4,"
    table += "0 0 1 0 4,0 0 0 4,5 0 0 6 4"
    result = taktline.check(typed(FIRST, table))
    assert result.violations == ()
    assert (round(result.value("makespan"), 1), result.value("types")) == (16.3, 10)
    assert result.measures["bottleneck"] == "SIP"


def test_four_products_a_day_cost_nothing_in_the_first_week():
    """SIP's 300,300 operations come in hundreds, so some day has 60,100, at 4,413 an hour. This plan has no more."""
    table = "12,0 0 0 0 1,28 0 0 14 28,0 0 0 2,0 0 12 5,0 16 18 16,0 0 3 0 4,7,0 6,0 0 0 0 4,0 0 5,3 1,0 15"
    assert taktline.check(typed(FIRST, table)).objectives[0] == ("makespan", 60100 / 4413, 60100 / 4413)
    result = taktline.allocate(FIRST, objectives="makespan,types", **QUICK)
    assert result.objectives == (("makespan", 60100 / 4413, 60100 / 4413), ("types", 4, 4))


def test_one_robot_helps_on_three_days():
    """Section 10 finds those moves by hand. The busiest day then has 35,600 operations on two DIP machines."""
    result = taktline.allocate(SECOND, reassign=True, objectives="makespan", **QUICK)
    assert (result.value("makespan"), result.status) == (35600 / 2360, "optimal")
    assert [day["machines"] for day in result.solution["days"] if day["machines"]] == [{"Robot 1": "DIP"}] * 3


@pytest.mark.parametrize(("robots", "hours"), [(8, 20.09), (11, 14.61)])
def test_robots_alone(robots, hours):
    result = taktline.allocate(robots_alone(robots), objectives="makespan", **QUICK)
    assert result.value("makespan") == pytest.approx(hours, rel=1e-3)


def test_a_month_comes_close_to_its_bound():
    makespan = taktline.allocate(
        month(1, most_lots=100), objectives="makespan", threads=1, iterations=20
    ).objectives[0]
    assert makespan.value <= 1.002 * makespan.bound


def test_costs_rotate_as_in_section_7():
    assert rotating_costs(5, 6).T[[0, 1, 5]].tolist() == [[0, 1, 2, 3, 4], [4, 0, 1, 2, 3], [0, 1, 2, 3, 4]]


def test_the_lp_loads_each_stage_alike_on_all_days():
    arrays = arrays_of(FIRST)
    loads = fractional_mix(arrays, arrays.at_home, Budget()) @ arrays.work * arrays.paces(arrays.at_home)
    assert loads == pytest.approx(np.tile(loads.mean(axis=0), (5, 1)))
    assert loads.max() == pytest.approx(13.610, abs=5e-4)


def test_the_fallback_favours_the_bottleneck():
    """With one product, S at 3 and 2 machines wants 6 and 4 units, and T at 1 and 2 wants 3⅓ and 6⅔."""
    plant = {
        "products": [{"product": "A", "demand": 10, "S": 10, "T": 1}],
        "stages": [{"stage": "S", "machines": 2}, {"stage": "T", "machines": 2}],
        "machines": [{"machine": "T 1", "can do": "S"}],
    }
    arrays = arrays_of(plant, days=2, reassign=True)
    assert fractional_mix(arrays, ({2: 0}, {}), Budget()).ravel() == pytest.approx([6, 4])


def test_rounding_starts_with_the_product_that_hurts_most():
    """Small B first would go to day 1, the lighter; A would follow it there. A first leaves day 2 to B."""
    arrays = arrays_of(week([1, 1], [10, 1]))
    mix = np.array([[0.5, 0.4], [0.5, 0.6]])
    assert rounded(arrays, mix, arrays.paces(arrays.at_home), Budget()).tolist() == [[1, 0], [0, 1]]


def test_rounding_out_of_time_still_meets_the_demand():
    arrays = arrays_of(
        FIRST.replace(products=tuple(replace(row, demand=row.demand + 7) for row in FIRST.products))
    )
    mix = fractional_mix(arrays, arrays.at_home, Budget())
    quantities = rounded(arrays, mix, arrays.paces(arrays.at_home), Budget(seconds=0))
    assert arrays.solution(quantities, arrays.at_home).violations() == []
