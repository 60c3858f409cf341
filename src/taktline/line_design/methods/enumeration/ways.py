"""The *ways* of a product: each gives all its tasks a stage, within precedence, groups and `apart`."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from taktline.line_design.arrays import BARRED, Work
from taktline.solving.kernels.compiling import Ints

_MOST_WAYS, _MOST_LOADS = 120_000, 15_000
"""For one product, at any step of the listing. Loads are sorted at each step, and compared in pairs later."""


class Ways(NamedTuple):
    stages: Ints  # [way, step of the product], in bytes
    loads: Ints  # [way, stage], by rising sum


def all_ways(work: Work, product: int) -> Ways | None:
    """Those that fit the space by themselves. None where there are too many."""

    def fitting(ways: Ways, placed: list[int], _waiting: list[int]) -> Ints:
        spaces = work.spaces[placed, ways.stages]
        latest = ways.stages[:, -1:]
        return np.flatnonzero((spaces * (ways.stages == latest)).sum(axis=1) <= work.room[latest[:, 0]])

    return _listed(work, product, fitting, _MOST_WAYS)


def quick_ways(work: Work, product: int, surplus: int) -> Ways | None:
    """With unlimited space: for every way whose work is within `surplus` of the least, one with no larger load.

    Two beginnings have the same endings if they agree on the steps that still wait for a related one. So of those
    with equal loads, only the quickest at the last stage is kept, and none that is behind another by more than
    the surplus. None where there are too many even so.
    """

    def distinct(ways: Ways, _placed: list[int], waiting: list[int]) -> Ints:
        states = _ranks(ways.stages[:, waiting])
        totals = ways.loads.sum(axis=1)
        least = np.full(len(states), work.most)
        np.minimum.at(least, states, totals)
        near = np.flatnonzero(totals <= least[states] + surplus)
        near = near[np.argsort(totals[near], kind="stable")]
        alike = _ranks(np.column_stack([states[near], ways.loads[near, :-1]]))
        return near[np.unique(alike, return_index=True)[1]]

    return _listed(work, product, distinct, _MOST_LOADS)


def _listed(
    work: Work, product: int, kept: Callable[[Ways, list[int], list[int]], Ints], most: int
) -> Ways | None:
    """Place one step after another. `kept` is told the steps so far, and the columns of those that wait."""
    problem, steps = work.problem, np.flatnonzero(work.products == product).tolist()
    tied = [pair for tie in problem.ties for pair in itertools.pairwise(tie)]
    kinds = (problem.links, np.less_equal), (problem.clashes, np.not_equal), (tied, np.equal)
    rules = [(*pair, holds) for pairs, holds in kinds for pair in pairs if work.products[pair[0]] == product]
    related = {step: {end for rule in rules if step in rule[:2] for end in rule[:2]} for step in steps}
    ways = Ways(np.zeros((1, 0), np.int8), np.zeros((1, len(work.room)), np.int64))
    placed: list[int] = []
    while steps:
        step = min(steps, key=lambda step: len(_waiting([*placed, step], related)))
        steps.remove(step)
        placed.append(step)
        ways = _with_step(ways, work.times[step])
        for one, other, holds in rules:
            if step in (one, other) and one in placed and other in placed:
                ways = _only(
                    ways, holds(ways.stages[:, placed.index(one)], ways.stages[:, placed.index(other)])
                )
        ways = _only(ways, kept(ways, placed, _waiting(placed, related)))
        if len(ways.loads) > most:
            return None
    ways = _only(ways, np.argsort(ways.loads.sum(axis=1), kind="stable"))
    return Ways(ways.stages[:, np.argsort(placed)], ways.loads)


def _waiting(placed: list[int], related: dict[int, set[int]]) -> list[int]:
    done = set(placed)
    return [column for column, step in enumerate(placed) if not related[step] <= done]


def _with_step(ways: Ways, times: Ints) -> Ways:
    allowed = np.flatnonzero(times != BARRED)
    stages = np.tile(allowed, len(ways.loads))
    before, loads = (np.repeat(part, len(allowed), axis=0) for part in ways)
    loads[np.arange(len(stages)), stages] += times[stages]
    return Ways(np.column_stack([before, stages.astype(np.int8)]), loads)


def _only(ways: Ways, rows: Ints) -> Ways:
    return Ways(ways.stages[rows], ways.loads[rows])


def _ranks(rows: Ints) -> Ints:
    """A number for each row, which equal rows share."""
    ranks = np.zeros(len(rows), np.int64)
    if rows.size:
        order = np.lexsort(rows.T)
        ranks[order[1:]] = np.cumsum((rows[order[1:]] != rows[order[:-1]]).any(axis=1))
    return ranks
