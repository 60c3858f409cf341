"""Branch and bound over launch orders, with the machine bound of Ignall and Schrage (1965).

Depth first, it appends one item at a time with the schedule builder, and drops a partial order as soon as some stage
cannot do its remaining work in time. A whole order is timed over all runs. That is a proof where the rules of
`dominance.py` hold, and elsewhere a search for the best schedule without overtaking.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from taktline.scheduling.builder.in_order import FINISHED, Layout, launch_run, layout_of, offer_order
from taktline.scheduling.dominance import best_order_is_optimal
from taktline.scheduling.flow import ANY, SKIPS, Flow
from taktline.scheduling.incumbent import BestSchedule
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints, copy_into, inlined, kernel

DEPTH, BEST = 0, 1
_WORK = 6_000_000
"""Operations timed in one slice."""
_NONE_YET = 2**62


class Tree(NamedTuple):
    kinds: Ints
    items: Ints
    assigned: Ints
    repeats: int
    needs: Ints  # [product, stage]: the least time there
    tails: Ints  # [stage]: the least time after it
    fronts: Ints  # [depth]
    left: Ints  # [depth, stage]: the work not yet launched
    placed: Ints  # [depth]: how many units
    order: Ints  # [depth]: the item being tried
    used: Ints  # [item]
    units: Ints
    best: Ints
    log: Ints
    counters: Ints


def search(best: BestSchedule, _: Budget) -> list[Iterator[None]]:
    return [_branch(best)]


def _branch(best: BestSchedule) -> Iterator[None]:
    layout = layout_of(best.flow)
    tree, finished = _new_tree(best.flow, layout), False
    while not finished:
        tree.counters[BEST] = known = math.ceil(min(best.ceiling, _NONE_YET))
        finished = _explore(layout, tree, _WORK)
        if tree.counters[BEST] < known:
            offer_order(best, tree.best)
        if finished and best_order_is_optimal(best.features):
            best.prove(int(tree.counters[BEST]))
        yield


def _new_tree(flow: Flow, layout: Layout) -> Tree:
    items, stages = len(flow.items) - 1, len(flow.machines)
    needs = np.maximum(flow.fastest, 0)
    after = needs.sum(axis=1, keepdims=True) - needs.cumsum(axis=1)
    left = np.zeros((items + 1, stages), np.int64)
    left[0] = flow.problem.repeats * flow.counts @ needs
    return Tree(
        flow.kinds,
        flow.items,
        np.full((len(flow.kinds), stages), ANY, np.int64),
        flow.problem.repeats,
        needs,
        np.where(flow.fastest == SKIPS, after.max(), after).min(axis=0),
        np.zeros((items + 1, layout.size), np.int64),
        left,
        np.zeros(items + 1, np.int64),
        np.full(items + 1, -1, np.int64),
        np.zeros(items, np.int64),
        np.zeros(len(flow.kinds), np.int64),
        np.zeros(items, np.int64),
        np.zeros((stages, 3), np.int64),
        np.zeros(2, np.int64),
    )


@kernel
def _explore(layout: Layout, tree: Tree, work: int) -> bool:
    """Go on with the depth-first search; true once it is over."""
    depth, items, steps = tree.counters[DEPTH], len(tree.used), len(tree.tails) + layout.first[-1] // 4
    while depth >= 0 and work > 0:
        if not _next_item(tree, depth):
            depth -= 1
            continue
        _append(tree, depth)
        front, units = tree.fronts[depth + 1], tree.units[tree.placed[depth] : tree.placed[depth + 1]]
        copy_into(front, tree.fronts[depth])
        launch_run(layout, front, tree.kinds, units, tree.assigned, tree.log)
        work -= (len(units) + 1) * steps + len(front) // 4 + items
        if _bound(layout, tree, depth + 1) >= tree.counters[BEST]:
            continue
        if depth + 1 < items:
            depth += 1
            continue
        for _ in range(tree.repeats - 1):
            launch_run(layout, front, tree.kinds, tree.units, tree.assigned, tree.log)
        work -= (tree.repeats - 1) * len(tree.units) * steps
        if front[FINISHED] < tree.counters[BEST]:
            tree.counters[BEST] = front[FINISHED]
            copy_into(tree.best, tree.order[:items])
    tree.counters[DEPTH] = depth
    return bool(depth < 0)


@inlined
def _next_item(tree: Tree, depth: int) -> bool:
    """Try the next item at this depth. Of the units of one product, the lowest goes first."""
    if tree.order[depth] >= 0:
        tree.used[tree.order[depth]] = 0
    for item in range(tree.order[depth] + 1, len(tree.used)):
        twin = item > 0 and tree.kinds[tree.items[item - 1]] == tree.kinds[tree.items[item]]
        if not tree.used[item] and not (twin and not tree.used[item - 1]):
            tree.order[depth], tree.used[item] = item, 1
            return True
    tree.order[depth] = -1
    return False


@inlined
def _append(tree: Tree, depth: int) -> None:
    """Append the units of the item at this depth."""
    item, placed = tree.order[depth], tree.placed[depth]
    copy_into(tree.left[depth + 1], tree.left[depth])
    for unit in range(tree.items[item], tree.items[item + 1]):
        tree.units[placed] = unit
        placed += 1
        for stage in range(len(tree.tails)):
            tree.left[depth + 1, stage] -= tree.needs[tree.kinds[unit], stage]
    tree.placed[depth + 1] = placed


@inlined
def _bound(layout: Layout, tree: Tree, depth: int) -> int:
    """Each stage must still do its work after its machines come free, and be followed by a tail."""
    front = tree.fronts[depth]
    bound = front[FINISHED]
    for stage in range(len(tree.tails)):
        total, machines = tree.left[depth, stage], layout.first[stage + 1] - layout.first[stage]
        if total > 0:
            earliest = latest = front[layout.first[stage]]
            for machine in range(layout.first[stage], layout.first[stage + 1]):
                total += front[machine]
                earliest, latest = min(earliest, front[machine]), max(latest, front[machine])
            end = -(-total // machines)
            if total < latest * machines:  # A machine is held so long that it may get none of the work.
                end = earliest + tree.left[depth, stage] // machines
            bound = max(bound, end + tree.tails[stage])
    return int(bound)
