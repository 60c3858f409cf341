"""Each method by itself: in the portfolio, one that is quick would hide a fault in another."""

import itertools
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import taktline
from taktline.line_design import methods
from taktline.line_design.arrays import Layout, Work
from taktline.line_design.features import Feature
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods.annealing.search import Annealer
from taktline.line_design.methods.cpsat.orders import cyclic_orders
from taktline.line_design.methods.cpsat.relaxation import relax
from taktline.line_design.options import Options
from taktline.line_design.plan import as_design
from taktline.line_design.problem import Problem
from taktline.line_design.search import PeriodSearch
from taktline.solving import method as shared
from taktline.solving.budget import Budget
from taktline.solving.race import race
from tests.line_design import brute_force
from tests.line_design.plants import plant_with, random_plant, wider_plant
from tests.line_design.test_brute_force import CASES, ROUTINGS


def solvable(make, seed, **shape):
    """The first plant from this seed on that has a balance."""
    plants = (make(seed + 1000 * turn, **shape) for turn in itertools.count())
    return next(plant for plant in plants if len(brute_force.balances(plant)))


def unsolved(plant, slices=10_000, seed=0, **flags):
    problem = Problem.of(taktline.read(plant), Options(**flags), [])
    work = Work.of(problem)
    layout = Layout.of(problem.banks, problem.routing, len(work.kinds))
    return BestPlan(work, layout, Budget(slices=slices, seed=seed))


def prepared(plant, slices=10_000, **flags):
    """With a first plan that no search has improved."""
    best = unsolved(plant, slices, **flags)
    best.offer_order(relax(best, Budget(slices=100)), np.arange(len(best.work.kinds)))
    return best


def run_once(method, best):
    """One turn, or one slice. An enumeration has many slices to its turn."""
    slices = None if method in (methods.ENUMERATION, methods.WAVES) else 1
    race([itertools.islice(search, slices) for search in method.search(best, best.budget)], best.budget)


def pairs_of(method):
    """Each pair of features that it names, as the flags and plant of a case that it holds for."""
    named = sorted({*method.keeps, *method.needs}, key=lambda feature: feature.name)
    for number, pair in enumerate(itertools.combinations(named, 2)):
        wanted = {*pair, *method.needs}
        for seed in range(100 * number, 100 * number + 100):
            plant, flags = plant_with({feature.name for feature in wanted}, random.Random(seed))
            features = Problem.of(taktline.read(plant), Options(**flags), []).features
            if wanted <= features and len(brute_force.balances(plant, flags["same_stage"])):
                break
        else:
            pytest.fail(f"no case has {pair}")
        # Machine buffers at parallel machines imply fixed routing, which the method may not keep.
        if method.holds_for(features):
            yield plant, flags


@pytest.mark.parametrize("method", methods.METHODS, ids=lambda method: method.name)
def test_every_method_keeps_every_pair_of_features_that_it_names(method):
    """Its plan is valid, and no design is below its bound."""
    complete = (methods.ENUMERATION, methods.WAVES, methods.ORDERS, methods.PATTERNS)
    for plant, flags in pairs_of(method):
        if method is methods.SHORTER_RUN:
            plant["products"] = [{"product": name, "demand": 7 + (name == "A")} for name in "ABC"]
        improves = method in (*complete, methods.NEIGHBOURHOODS)
        best = (prepared if improves else unsolved)(plant, 10_000 if method.proves else 4, **flags)
        run_once(method, best)
        designs = [*best.designs, PeriodSearch(best.work.problem, "auto")._design(best.plan)]
        assert best.plan or method in (methods.LINEAR, methods.SEPARATE_LINES)
        assert all(design.violations() == [] for design in designs if design)
        assert best.bound == best.period or method not in complete
        if method.proves:
            loads, bound = brute_force.balances(plant, flags["same_stage"]), best.work.proven(best.bound)
            assert not brute_force.repeats_within(
                plant, loads, best.work.problem.routing, float(bound) - 1e-3
            )


def test_a_made_up_feature_runs_no_method_and_uses_no_bound(monkeypatch):
    made_up = shared.Feature("MadeUp", {"GLUE": "glue that must dry"}).GLUE
    monkeypatch.setattr(Problem, "features", frozenset({made_up}))
    monkeypatch.setattr(
        methods.importlib, "import_module", _failing_for_methods(methods.importlib.import_module)
    )
    result = taktline.design(wider_plant(0), threads=1, iterations=5)
    assert (result.status, result.objectives[0].bound) == ("unknown", 0)
    with pytest.raises(taktline.InputError, match=r"--method mip cannot keep .*glue that must dry"):
        taktline.design(wider_plant(0), method="mip", threads=1, iterations=5)


def _failing_for_methods(load):
    return lambda name, *rest: pytest.fail(name) if ".line_design.methods." in name else load(name, *rest)


def test_one_method_keeps_every_feature():
    assert methods.ANNEALING.holds_for(set(Feature))


def test_listing_the_methods_loads_no_solver():
    code = "import sys, taktline.line_design.methods; sys.exit(bool({'numba', 'ortools'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("seed", CASES)
def test_the_two_proofs_agree_in_single_file(seed):
    periods = set()
    for method in (methods.ENUMERATION, methods.ORDERS):
        run_once(method, best := prepared(wider_plant(seed)))
        assert best.done()
        assert as_design(best.work, best.layout, best.plan).violations() == []
        periods.add(best.period)
    assert len(periods) == 1


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("seed", CASES)
def test_a_proof_finds_the_best_design_unaided(seed, routing):
    best = prepared(plant := solvable(random_plant, 600 + seed), routing=routing)
    run_once(methods.ORDERS if best.layout.in_order else methods.PATTERNS, best)
    design = as_design(best.work, best.layout, best.plan)
    assert best.done()
    assert design.violations() == []
    assert not brute_force.repeats_within(plant, brute_force.balances(plant), routing, design.period - 1e-3)


def test_cyclic_orders_are_necklaces():
    """AABB and ABAB."""
    work = unsolved(wider_plant(0) | {"products": [{"product": p, "demand": 1} for p in "ABC"]}).work
    assert len(list(cyclic_orders(work))) == 2
    work.counts[:] = [2, 2, 0]
    assert [order.tolist() for order in cyclic_orders(work)] == [[0, 1, 2, 3], [0, 2, 1, 3]]


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("seed", range(4))
def test_the_walks_running_totals_match_a_recount(seed, routing):
    plant = solvable(random_plant, 700 + seed, machines=3, buffers=(0, 0, 1, None), restrictions=True)
    best = unsolved(plant, seed=seed, routing=routing)
    work, layout, annealer = best.work, best.layout, Annealer(best, 0)
    for _ in itertools.islice(annealer.search(Budget(slices=100)), 2):
        state = annealer._state
        loads = layout.spread(work.loads(state.stages)) * layout.parts
        waves, laps = state.pattern
        windows = np.diff(np.take_along_axis(state.times, waves, axis=0) + laps * state.totals.period)
        spaces = work.balance(state.stages).spaces
        assert (state.loads == loads).all()
        assert (state.windows == windows).all()
        assert state.totals.overload == np.maximum(loads[work.kinds] - windows, 0)[:, layout.sizes > 0].sum()
        assert (np.diff(state.times)[:, layout.sizes > 0] <= 0).all()
        assert (state.totals.excess > 0) == any(
            sum(spaces[at].values()) > work.problem.room[at] for at in spaces
        )
    design = as_design(work, layout, best.plan)
    assert design.violations() == []
    assert design.period == work.scale.time(Fraction(best.period))


def linear_bound(plant, same_stage=False):
    run_once(methods.LINEAR, best := unsolved(plant, 100, same_stage=same_stage))
    return best.work.proven(best.bound)


@pytest.mark.parametrize("seed", range(10 * len(CASES)))
def test_no_balance_is_below_the_linear_bound(seed):
    plant, same_stage = random_plant(800 + seed, machines=3, restrictions=seed % 2), seed % 3 == 0
    if len(loads := brute_force.balances(plant, same_stage)):
        machines = [row["machines"] for row in plant["stages"]]
        assert linear_bound(plant, same_stage) <= (loads.sum(axis=1) / machines).max(axis=1).min() + 1e-9


def test_the_linear_bound_sees_space():
    """Four tasks take 1 at the first stage and 10 at the second, but the first has room for only two."""
    tasks = [
        {"task": task, "product": "A", "stage": stage, "time": time, "space": 1, "predecessors": []}
        for task in "abcd"
        for stage, time in (("S1", 1), ("S2", 10))
    ]
    stages = [{"stage": "S1", "space": 2}, {"stage": "S2", "space": 4}]
    assert linear_bound({"tasks": tasks, "stages": stages}) == 20


def test_the_manual_lists_every_method():
    page = (Path(__file__).parents[2] / "docs/methods/line_design.md").read_text(encoding="utf-8")
    assert [method.name for method in methods.METHODS if f"`{method.name}`" not in page] == []
