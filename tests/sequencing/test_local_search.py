"""The kernel's increments, against plain recomputation."""

from dataclasses import replace

import numpy as np
import pytest

from taktline.sequencing import bounds
from taktline.sequencing.methods import batches
from taktline.sequencing.methods.local_search.search import Criterion, LocalSearch
from taktline.sequencing.problem import SpacingRule
from taktline.solving.kernels.rng import stream
from tests.sequencing.days import by_definition, keeps_limit, random_day


def assert_in_step(problem, names, seed, rounds=4):
    """A hot walk makes most moves that it scores, so one wrong increment shows in the running values."""
    problem = replace(problem, power=problem.power or 2)
    if bounds.why_batches_break(problem):
        problem = replace(problem, batch_limit=None)
    start = batches.within_limit(problem, np.arange(len(problem.units)))
    search = LocalSearch(problem, [Criterion(name, 1.0, enough=-1) for name in names], start, stream(seed))
    for _ in range(rounds):
        search.run(1e6, work=60_000)
        for order, values in ((search.order, search.values), (search.best, search.best_values)):
            assert sorted(order) == sorted(start)
            assert keeps_limit(problem, order)
            ticks = [
                value * (problem.line.tick if n == "overload" else 1)
                for n, value in zip(names, values, strict=True)
            ]
            assert ticks == pytest.approx([float(by_definition(problem, order, n)) for n in names], abs=1e-4)
    return search


@pytest.mark.parametrize("seed", range(60))
def test_increments_add_up(seed):
    problem = random_day(seed, [1, 2, 3, 9, 25, 70][seed % 6], longest=[4, 30][seed // 6 % 2])
    search = assert_in_step(problem, ["colour", *problem.rule_sets, "overload", "level"], seed)
    assert search.moves_scored or len(problem.units) == 1


def test_more_rules_than_fit_in_a_word():
    problem = random_day(1, 20, rules=3, batch_limit=None)
    rules = [
        SpacingRule(rule.option, 1, 2 + n % 9, 1 + n % 2) for n in range(70) for rule in problem.rules * 2
    ]
    assert_in_step(replace(problem, rules=tuple(rules[:150])), ["rules-1", "rules-2"], 1, rounds=2)


def test_a_held_objective_never_passes_its_ceiling():
    problem = random_day(3, 40, batch_limit=None)
    start = batches.fewest_changes(problem, np.arange(40))
    most = by_definition(problem, start, "colour") + 2
    criteria = [Criterion("colour", 1.0, enough=-1, ceiling=most), Criterion("rules", 1.0)]
    search, seen = LocalSearch(problem, criteria, start, stream(0)), set()
    for _ in range(20):
        search.run(1e6, work=20_000)
        seen.add(by_definition(problem, search.order, "colour"))
    assert max(seen) == most
