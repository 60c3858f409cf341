"""Orders that are built in one pass. Each keeps `--keep` and the releases, and tries to keep the other hard rules."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from taktline.sequencing.deviations import level_order
from taktline.sequencing.methods import batches
from taktline.sequencing.problem import Ints, Problem, numbered

_LOOK_AHEAD = 200
"""Units that are passed over, at most, to avoid a change that is never allowed or a batch that is too long."""


def first_orders(problem: Problem) -> Iterator[Ints]:
    """Level, by due date, and product by product. With `--keep`, the earlier plan's own order comes first."""
    if problem.earlier:
        yield _listed(problem, _as_before(problem))
    level = batches.within_limit(problem, level_order(problem))
    yield _listed(problem, level)
    dues = problem.dates.dues if problem.dates else {}
    due = np.array([float(dues[unit.name].time) if unit.name in dues else math.inf for unit in problem.units])
    classes = [problem.changes.classes[unit.product] if problem.changes else 0 for unit in problem.units]
    together = (numbered(unit.name for unit in problem.units), problem.product_of, np.array(classes))
    if dues:
        yield _listed(problem, level[np.argsort(due[level], kind="stable")])
    if problem.changes:
        yield _listed(problem, np.lexsort((*together, due)))
        yield _listed(problem, np.lexsort((together[0], due, *together[1:])))


def _as_before(problem: Problem) -> Ints:
    """New units come last."""
    waiting = defaultdict(list)
    for index, unit in enumerate(problem.units):
        waiting[unit.name].append(index)
    order = [waiting[name].pop() for name in problem.earlier if waiting[name]]
    return np.array(order + [index for own in waiting.values() for index in own], np.int64)


def _listed(problem: Problem, preferred: Ints) -> Ints:
    """Position by position, the first of the preferred order that may go there."""
    order = _as_before(problem)[: len(problem.kept)].tolist() if problem.kept else []
    taken, earliest = set(order), problem.earliest.tolist()
    unreleased = [
        (earliest[unit], rank, unit) for rank, unit in enumerate(preferred.tolist()) if unit not in taken
    ]
    unreleased.sort(reverse=True)
    ready: list[tuple[int, int]] = []
    while unreleased or ready:
        while unreleased and (unreleased[-1][0] <= len(order) or not ready):
            heapq.heappush(ready, unreleased.pop()[1:])
        tried = [heapq.heappop(ready)]
        while not (fits := _may_follow(problem, order, tried[-1][1])) and ready and len(tried) < _LOOK_AHEAD:
            tried.append(heapq.heappop(ready))
        order.append(tried.pop(-1 if fits else 0)[1])
        for entry in tried:
            heapq.heappush(ready, entry)
    return np.array(order, np.int64)


def _may_follow(problem: Problem, order: list[int], index: int) -> bool:
    units, limit = problem.units, problem.binding_batch_limit
    before = units[order[-1]].product if order else None
    if problem.changes and problem.changes.time(before, units[index].product) is None:
        return False
    if not limit or len(order) < limit:
        return True
    return any(units[order[-back]].colour != units[index].colour for back in range(1, limit + 1))
