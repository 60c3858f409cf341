"""The enumeration by itself, from a poor plan and no bound, against brute force and against CP-SAT's proofs.

TAKTLINE_MORE_CASES=N runs N times as many.
"""

import random
from fractions import Fraction

import pytest

import taktline
from taktline.line_design import methods
from taktline.line_design.methods.enumeration import refuter, search, sums
from taktline.line_design.methods.enumeration.ways import all_ways, quick_ways
from taktline.line_design.plan import as_design
from tests.line_design import brute_force
from tests.line_design.plants import pinned, random_plant, wider_plant
from tests.line_design.test_brute_force import CASES
from tests.line_design.test_methods import prepared, run_once, solvable, unsolved
from tests.line_design.test_proofs import DISTORTIONS, as_read

SEEDS = range(4 * len(CASES))
SHAPES = [{}, {"stages": 2, "machines": 3}, {"machines": 1}, {"stages": 4, "machines": 1}]


def with_even_space(seed, ugly=False, **shape):
    """A task's space at a stage is the same for all products."""
    given, rng, spaces = random_plant(seed, restrictions=seed % 3 == 0, **shape), random.Random(seed), {}
    distort, digits = rng.choice(DISTORTIONS), rng.randint(4, 17)
    for row in given["tasks"]:
        row["space"] = spaces.setdefault((row["task"], row["stage"]), row["space"])
        if ugly:
            row["time"] = float(f"{distort(rng, row['time']):.{digits}g}")
    return given


def case(seed, ugly=False):
    shape = SHAPES[seed % len(SHAPES)]
    while len((given := solvable(with_even_space, seed, ugly=ugly, **shape))["stages"]) < 2:
        seed += 10_000
    return given


def enumerated(given, threads=1):
    best = prepared(given, slices=1_000_000)
    best.bound, best.budget.threads = 0, threads
    run_once(methods.WAVES, best)
    assert as_design(best.work, best.layout, best.plan).violations() == []
    return best


def assert_true_bound(given, best):
    bound, loads = best.work.proven(best.bound), brute_force.balances(as_read(given))
    assert not brute_force.repeats_within(given, loads, "free", float(bound) - brute_force.MARGIN)


@pytest.mark.parametrize("ugly", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_it_finds_and_proves_the_best_design(seed, ugly):
    best = enumerated(given := case(900 + seed, ugly), threads=1 + seed // 4 % 2)
    # A period of 0 is never tried: outside this test, the bound on work rules it out.
    assert best.bound == best.period or best.layout.period_below(Fraction(best.period)) == 0
    assert_true_bound(given, best)


@pytest.mark.parametrize("ugly", [False, True])
def test_its_bound_holds_where_it_leaves_space_out(ugly, monkeypatch):
    """It may give up on fitting space to its patterns, but most of these plants are settled."""
    monkeypatch.setattr(search, "FEW_TASKS", 0)
    settled, seeds = 0, SEEDS[::3]
    for seed in seeds:
        best = enumerated(given := case(1900 + seed, ugly))
        assert_true_bound(given, best)
        settled += best.done()
    assert settled > len(seeds) / 2


@pytest.mark.parametrize("seed", CASES)
def test_waves_and_launches_agree_in_single_file(seed, monkeypatch):
    launched = enumerated(wider_plant(seed))
    monkeypatch.setattr(refuter, "SHORT_LINE", 0)
    assert enumerated(wider_plant(seed)).bound == launched.bound == launched.period


@pytest.mark.parametrize("seed", CASES)
def test_it_agrees_with_the_model_of_all_patterns_on_more_units_and_stages(seed):
    """Many visits have no length, which is where a deadlock would pass for a design."""
    rng = random.Random(seed)
    units, stages = rng.choice([(4, 3), (4, 3), (5, 2), (3, 5), (4, 4)])
    times = {name: [rng.choice([0, rng.randint(1, 9), 5]) for _ in range(stages)] for name in "ABCDE"[:units]}
    for own in times.values():
        own[rng.randrange(stages)] += 1
    given = pinned(times, [2, *(rng.randint(1, 3) for _ in range(stages - 1))])
    run_once(methods.PATTERNS, modelled := prepared(given))
    best = enumerated(given)
    assert best.bound == best.period == modelled.period == modelled.bound


@pytest.mark.parametrize("seed", CASES)
def test_quick_ways_match_or_beat_every_way_within_the_surplus(seed):
    given = wider_plant(seed)
    for stage in given["stages"]:
        stage["space"] = None
    work = unsolved(given).work
    for product, surplus in enumerate((0, 1, 3)):
        every, quick = all_ways(work, product).loads, quick_ways(work, product, surplus).loads
        near = every[every.sum(axis=1) <= every[0].sum() + surplus]
        assert (quick[None] <= near[:, None]).all(axis=2).any(axis=1).all()
        assert {*map(tuple, quick)} <= {*map(tuple, near)}


def five_products():
    given, rng = wider_plant(1), random.Random(1)
    given["tasks"] += [
        row | {"product": twin, "time": row["time"] + rng.randint(0, 3)}
        for product, twin in ("AD", "BE")
        for row in given["tasks"]
        if row["product"] == product
    ]
    for stage in given["stages"]:
        stage["machines"] = 2
    return given | {"products": [{"product": name, "demand": 1} for name in "ABCDE"]}


def test_auto_proves_five_units_on_parallel_machines_and_repeats():
    first, second = (taktline.design(five_products(), threads=1, iterations=100) for _ in range(2))
    assert first.status == "optimal"
    assert taktline.check(first).violations == ()
    assert first.solution == second.solution


@pytest.mark.parametrize("threads", [1, 3])
def test_short_slices_and_threads_change_nothing(threads, monkeypatch):
    whole = enumerated(five_products())
    monkeypatch.setattr(refuter, "_SLICE", 200_000)
    sliced = enumerated(five_products(), threads)
    assert sliced.budget.used > whole.budget.used
    assert sliced.bound == sliced.period == whole.period


@pytest.mark.parametrize(("cap", "threads"), [("_MOST_NODES", 1), ("_MOST_EDGES", 1), ("_MOST_EDGES", 2)])
def test_it_claims_no_more_once_its_memory_is_full(cap, threads, monkeypatch):
    shortest = enumerated(five_products()).period
    monkeypatch.setattr(sums, cap, 4)
    best = enumerated(five_products(), threads)
    assert best.bound <= shortest
    assert not best.done()


def test_ctrl_c_ends_it_after_the_slice_in_hand(monkeypatch):
    monkeypatch.setattr(refuter, "_SLICE", 200_000)
    best = prepared(five_products())
    best.budget.report = lambda *_: best.budget.progress.stop()
    run_once(methods.WAVES, best)
    assert best.budget.expired
    assert not best.done()


def test_a_period_spans_no_more_runs_than_there_are_machines():
    layout = unsolved(pinned({"A": (1, 1)}, [2, 3])).layout
    assert (layout.period_below(Fraction(7)), layout.period_above(Fraction(13, 2))) == (
        Fraction(34, 5),
        Fraction(33, 5),
    )
