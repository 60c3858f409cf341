"""Optima and bounds against an exact model that shares no code with the product."""

from fractions import Fraction

import pytest

import taktline
from taktline.scheduling.bounds import quick_bounds
from tests.scheduling.lines import MODES, ROUTINGS, line, random_line, random_times
from tests.scheduling.oracle import can_do, problem_of

EXACT = {"threads": 1, "iterations": 400}


def assert_least(problem, value):
    """Times are whole, so a shorter makespan is shorter by 1, and a shorter period by 1/72 or more."""
    value = Fraction(value).limit_denominator(100)
    assert not can_do(problem, value - (Fraction(1, 72) if problem.periodic else 1))


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("seed", range(6))
def test_both_methods_prove_the_optimum(seed, mode, routing):
    plant = random_line(f"{seed} {mode} {routing}", 3 if mode == "periodic" else 5)
    flags = {"mode": mode, "routing": routing}
    found, modelled = (taktline.schedule(plant, method=name, **flags, **EXACT) for name in ("auto", "mip"))
    assert found.status == "optimal"
    assert found.objectives == modelled.objectives
    assert not taktline.check(found).violations
    assert_least(problem_of(plant, **flags), found.objectives[0].value)


@pytest.mark.parametrize("mode", ["free", "periodic"])
@pytest.mark.parametrize("seed", range(5))
def test_a_given_sequence_is_timed_optimally(seed, mode):
    plant = line(random_times(seed, 3, 3, 0, 9), machines=[2, 1, 2], buffer=seed % 2)
    flags = {"mode": mode, "sequence": "C,A,B"}
    result = taktline.schedule(plant, **flags, **EXACT)
    assert result.status == "optimal"
    assert [row["product"] for row in result.solution["operations"]][::3] == ["C", "A", "B"]
    assert_least(problem_of(plant, **flags), result.objectives[0].value)


@pytest.mark.parametrize("seed", range(8))
def test_the_queue_is_the_shortest_for_the_makespan(seed):
    plant = line(random_times(seed, 5, 3, 1, 20))
    result = taktline.schedule(plant, objectives="makespan,queue", **EXACT)
    assert result.status == "optimal"
    if queue := result.value("queue"):
        assert not can_do(problem_of(plant, buffer=queue - 1), Fraction(result.value("makespan")))


def test_the_oracle_accepts_what_can_be_done():
    """Or the tests above could not fail. Jobs of 7 and 3 on two machines: period 5, and 7 if fixed."""
    plant = taktline.example("one-stage")
    assert can_do(problem_of(plant, mode="periodic"), Fraction(5))
    assert can_do(problem_of(plant, mode="periodic", routing="fixed"), Fraction(7))
    assert can_do(problem_of(taktline.example("smt-line"), runs=1, routing="round-robin"), Fraction(280))


def test_a_bound_for_one_order_is_not_claimed_where_units_may_overtake():
    """Either order of these two takes 14. If they change places after the second stage, it is 12."""
    plant = line([[4, 1, 1, 4], [1, 4, 4, 1]])
    in_order = taktline.schedule(plant, routing="round-robin", **EXACT)
    overtaking = taktline.schedule(plant, **EXACT)
    assert (in_order.status, in_order.value("makespan")) == ("optimal", 14)
    assert (overtaking.status, overtaking.value("makespan")) == ("optimal", 12)


@pytest.mark.parametrize("seed", range(25))
def test_the_quick_bound_holds_on_parallel_machines(seed):
    machines = [[1, 2, 1], [1, 3, 2], [2, 1, 3], [3, 3, 1], [1, 1, 1]][seed % 5]
    problem = problem_of(line(random_times(seed, 4, 3, 1, 9), machines=machines))
    assert_least(problem, quick_bounds(problem)["makespan"])
