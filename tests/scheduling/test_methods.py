"""Methods, bounds and dominance rules keep what they say that they keep, and are used for nothing else."""

import functools
import itertools
import subprocess
import sys
from fractions import Fraction

import pytest

import taktline
from taktline.scheduling.bounds import lower_bound
from taktline.scheduling.day_search import DaySearch
from taktline.scheduling.dominance import best_order_is_optimal
from taktline.scheduling.features import FLEXIBLE_FLOW_LINE, Feature
from taktline.scheduling.flow import Flow
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods import MACHINE_ALLOCATION, METHODS
from taktline.scheduling.methods.for_a_day import ORDER_ANNEALING
from taktline.scheduling.problem import Problem
from taktline.scheduling.run_search import RunSearch
from taktline.scheduling.search import ScheduleSearch
from taktline.solving import method as declared
from taktline.solving.budget import Budget
from taktline.solving.portfolio import run_alone
from tests.scheduling.brute_force import can_do
from tests.scheduling.lines import MODES, ROUTINGS, line, random_line
from tests.scheduling.oracle import problem_of

ROUTING = {Feature.FREE_ROUTING, Feature.ROUND_ROBIN, Feature.FIXED_ROUTING}


class MadeUp(declared.Feature):
    MOONLIGHT = "work by moonlight"


@pytest.fixture
def made_up(monkeypatch):
    real = Problem.features.func
    monkeypatch.setattr(Problem, "features", property(lambda self: real(self) | {MadeUp.MOONLIGHT}))


@pytest.mark.parametrize("mode", MODES)
def test_a_made_up_feature_runs_no_method_and_uses_no_bound(made_up, mode):
    plant = line([[1, 2], [2, 1]], demand=[100, 100])
    problem = problem_of(plant, mode=mode, routing="round-robin")
    found = ScheduleSearch(problem, "auto").minimise(problem.pace, {}, None, budget := Budget(slices=5))
    assert (found.plan, found.bound, budget.used) == (None, 0, 0)
    assert lower_bound(Flow(problem)) == 0
    assert not best_order_is_optimal(problem.features)
    for name in ("auto", "mip", "ffll"):
        with pytest.raises(taktline.InputError, match="cannot keep work by moonlight"):
            taktline.schedule(plant, mode=mode, method=name)


@pytest.mark.parametrize("mode", ["free", "periodic"])
def test_a_made_up_feature_runs_no_method_of_a_day_and_uses_none_of_its_bounds(made_up, mode):
    never = [{"from": one, "to": other, "time": "never"} for one, other in ("AB", "BA")]
    problem = problem_of(line([[1, 2], [2, 1]], changeovers=never), mode=mode)
    search = RunSearch if problem.periodic else DaySearch
    for objective in [problem.pace, "changeover"]:
        found = search(problem, [objective], "auto").minimise(objective, {}, None, budget := Budget(slices=5))
        assert (found.plan, found.bound, found.impossible, budget.used) == (None, 0, None, 0)
        with pytest.raises(taktline.InputError, match="cannot keep work by moonlight"):
            search(problem, [objective], "mip").minimise(objective, {}, None, budget)


def test_the_general_method_keeps_every_feature():
    assert ORDER_ANNEALING.holds_for(set(Feature))


def test_listing_the_methods_loads_no_solver():
    code = "import sys, taktline.scheduling.methods; assert not {'numba', 'ortools'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def merging_line(last_buffer, last_time):
    """A comes from S1 and B from S2, to one place in front of two unequal machines."""
    stages = [{"stage": "S1"}, {"stage": "S2"}, {"stage": "S3", "buffer": 1}, {"stage": "S4", **last_buffer}]
    machines = [{"machine": "S3 1", "rate": 3600}, {"machine": "S3 2", "rate": 1800}]
    products = [
        {"product": "A", "demand": 2, "S1": 1, "S3": 5, "S4": last_time},
        {"product": "B", "demand": 2, "S2": 2, "S3": 3},
    ]
    return taktline.read(stages=stages, machines=machines, products=products)


@functools.cache
def small_problems():
    """Random lines in every mode and routing, and the plain ones that the tuned methods are for."""
    plants = [random_line(seed, 4, 4) for seed in range(150)]
    for least, machines, buffer in itertools.product([0, 1], [[1, 1, 1], [2, 1, 2]], [0, None]):
        plants.append(line([[3, least, 4], [1, 5, 2], [6, 2, 1]], machines, buffer=buffer))
    plants += map(merging_line, [{}, {"buffer": 0}, {"machine buffer": 1}], [0, 4, 7])
    problems = []
    for plant, mode, routing in itertools.product(plants, MODES, ROUTINGS):
        problem = problem_of(plant, mode=mode, routing=routing)
        if problem.operations <= (7 if problem.periodic else 10):
            units = tuple(name for name, count in problem.counts.items() for _ in range(count))
            problems += [problem, problem.replace(sequence=units[::-1])]
    return problems


def covering(method, objective):
    """Few problems that the method takes, which between them have every pair of its features that can meet."""
    fit = [
        row for row in small_problems() if row.pace == objective and method.can_solve(objective, row.features)
    ]
    # The tuned methods need units to reorder.
    fit = [row for row in fit if method.proves or method.worthwhile(BestSchedule(Flow(row), Budget()))]
    pairs = {row.features: set(map(frozenset, itertools.combinations(row.features, 2))) for row in fit}
    missing = set().union(*pairs.values())
    while missing:
        problem = max(fit, key=lambda row: len(pairs[row.features] & missing))
        missing -= pairs[problem.features]
        yield problem


def test_the_small_problems_have_every_pair_of_features_that_can_meet():
    met = {frozenset(pair) for row in small_problems() for pair in itertools.combinations(row.features, 2)}
    assert set(map(frozenset, itertools.combinations(FLEXIBLE_FLOW_LINE, 2))) - met == set(
        map(frozenset, itertools.combinations(ROUTING, 2))
    )


@pytest.mark.parametrize(
    ("method", "objective"),
    [pytest.param(row, name, id=f"{row.name}-{name}") for row in METHODS for name in sorted(row.minimises)],
)
def test_each_method_alone_with_every_pair_of_its_features(method, objective):
    problems = list(covering(method, objective))
    assert problems
    for problem in problems:
        run_alone(method, best := BestSchedule(Flow(problem), Budget(slices=40 if method.proves else 3)))
        tick = problem.scale.tick
        assert not can_do(problem, best.bound * tick - Fraction(1, 10**6))
        assert method.proves or best.bound == lower_bound(best.flow)
        if method is not MACHINE_ALLOCATION:
            schedule = best.plan()
            assert not schedule.violations()
            assert schedule.value(objective) <= best.value * tick
            assert can_do(problem, schedule.value(objective))


def test_a_kernel_is_not_compiled_again_because_another_method_was_loaded():
    """The list decoder takes a constant from the package of methods, whose modules load as they are needed."""
    decoder = "taktline.scheduling.methods.parallel.list_decoder"
    code = f"""
import {decoder}
from taktline.solving.kernels.machine_code import _fingerprint
before = _fingerprint.__wrapped__("{decoder}")
import taktline.scheduling.methods.ffll
assert _fingerprint.__wrapped__("{decoder}") == before
"""
    subprocess.run([sys.executable, "-c", code], check=True)
