"""Each method by itself: in the portfolio, one that is quick would hide a fault in another."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import taktline
from taktline.line_design.arrays import Layout, Work
from taktline.line_design.incumbent import Incumbent
from taktline.line_design.methods.annealing.search import Annealer
from taktline.line_design.methods.cpsat.orders import OrderProof, cyclic_orders
from taktline.line_design.methods.cpsat.overtaking import OvertakingProof
from taktline.line_design.methods.cpsat.relaxation import relax
from taktline.line_design.methods.enumeration import Enumeration
from taktline.line_design.methods.linear.relaxation import raise_bound
from taktline.line_design.options import Options
from taktline.line_design.pattern import plain
from taktline.line_design.plan import as_design, timed
from taktline.line_design.problem import Problem
from taktline.solving.budget import Budget
from tests.line_design import brute_force
from tests.line_design.plants import random_plant, wider_plant
from tests.line_design.test_brute_force import CASES, ROUTINGS


def solvable(make, seed, **shape):
    """The first plant from this seed on that has a balance."""
    plants = (make(seed + 1000 * turn, **shape) for turn in itertools.count())
    return next(plant for plant in plants if len(brute_force.balances(plant)))


def prepared(plant, routing="free"):
    """With a first plan that no search has improved."""
    problem = Problem.of(taktline.read(plant), Options(routing=routing), [])
    work = Work.of(problem)
    layout, best = Layout.of(problem.banks, routing, len(work.kinds)), Incumbent()
    stages = relax(work, layout, best, Budget(slices=100))
    best.offer(timed(work, layout, stages, plain(layout, np.arange(len(work.kinds)))))
    return work, layout, best


@pytest.mark.parametrize("seed", CASES)
def test_the_two_proofs_agree_in_single_file(seed):
    periods = set()
    for proof in (Enumeration.of, OrderProof):
        work, layout, best = prepared(wider_plant(seed))
        proof(work, layout, best).advance(Budget(slices=10_000))
        assert best.done()
        assert as_design(work, layout, best.plan).violations() == []
        periods.add(best.period)
    assert len(periods) == 1


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("seed", CASES)
def test_a_proof_finds_the_best_design_unaided(seed, routing):
    work, layout, best = prepared(plant := solvable(random_plant, 600 + seed), routing)
    (OrderProof if layout.in_order else OvertakingProof)(work, layout, best).advance(Budget(slices=10_000))
    design = as_design(work, layout, best.plan)
    assert best.done()
    assert design.violations() == []
    assert not brute_force.repeats_within(plant, brute_force.balances(plant), routing, design.period - 1e-3)


def test_cyclic_orders_are_necklaces():
    """AABB and ABAB."""
    work, _, _ = prepared(wider_plant(0) | {"products": [{"product": p, "demand": 1} for p in "ABC"]})
    assert len(list(cyclic_orders(work))) == 2
    work.counts[:] = [2, 2, 0]
    assert [order.tolist() for order in cyclic_orders(work)] == [[0, 1, 2, 3], [0, 2, 1, 3]]


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("seed", range(4))
def test_the_walks_running_totals_match_a_recount(seed, routing):
    plant = solvable(random_plant, 700 + seed, machines=3, buffers=(0, 0, 1, None), restrictions=True)
    work, layout, _ = prepared(plant, routing)
    annealer = Annealer(work, layout, best := Incumbent(), seed, 0)
    for _ in itertools.islice(annealer.search(Budget(slices=100)), 2):
        state = annealer._state
        loads = layout.spread(work.loads(state.stages)) * layout.parts
        waves, laps = state.pattern
        windows = np.diff(np.take_along_axis(state.times, waves, axis=0) + laps * state.now.period)
        spaces = work.balance(state.stages).spaces
        assert (state.loads == loads).all()
        assert (state.windows == windows).all()
        assert state.now.overload == np.maximum(loads[work.kinds] - windows, 0)[:, layout.sizes > 0].sum()
        assert (np.diff(state.times)[:, layout.sizes > 0] <= 0).all()
        assert (state.now.excess > 0) == any(
            sum(spaces[at].values()) > work.problem.room[at] for at in spaces
        )
    design = as_design(work, layout, best.plan)
    assert design.violations() == []
    assert design.period == work.scale.time(Fraction(best.period))


def linear_bound(plant, same_stage=False):
    problem = Problem.of(taktline.read(plant), Options(same_stage=same_stage), [])
    work, best = Work.of(problem), Incumbent()
    raise_bound(work, Layout.of(problem.banks, "free", len(work.kinds)), best, Budget(slices=100))
    return work.proven(best.bound)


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
