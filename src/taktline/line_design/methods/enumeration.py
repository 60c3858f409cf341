"""Proof for single stations without buffers, where each product has few ways to place its tasks.

Products are coupled only by space and by the schedule. So it tries each way to fill the stages' space, keeps
each product's undominated loads within it, and launches units one by one while the period can still be beaten.
The scheme is our own. It needs a plan to beat.
"""

import itertools
import math
from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from taktline.line_design.arrays import BARRED, Work
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods.proofs import attempts
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints, Scalars, copy_into, inlined, kernel, step

_MASK_BITS = 63
_MOST_WAYS, _MOST_FILLINGS = 20_000, 5_000_000
"""For one product, and in all. Both are listed in memory."""
_PARTS = 8
"""The fillings are dealt into so many trees, for as many threads."""
_SLICE = 15_000_000
"""Effort, which counts loads compared and added."""
_NEVER = -(2**60)
_GOING, _FOUND, _ENDED = range(3)


class Cursor(Scalars):
    filling: int = 0  # the next to open
    depth: int = -1  # units launched, or -1 between fillings
    effort: int = 0
    outer: int = -1  # the filling, but for its last stage, that `listed` is for


class Tree(NamedTuple):
    """A *way* places one product's tasks. A *zone* is a set of stages, as bits."""

    loads: Ints  # [way, stage]
    zoned: Ints  # [way, zone]: their sums
    masks: Ints  # [way]: a bit for each task and stage
    first: Ints  # [product], and then the number of ways. Those of a product are sorted by their work
    counts: Ints  # [product]
    fillings: Ints  # masks
    last_stage: int  # the bits of all tasks there
    listed: Ints  # the ways that fit all other stages of the filling in hand
    limits: Ints  # [product + 1]: where each product's begin in `listed`
    kept: Ints  # the ways of the filling in hand
    ends: Ints  # [product + 1]: where each product's begin in `kept`
    least: Ints  # [product, zone]: the least load among those
    surplus: Ints  # [kept, zone]: a way's load above that
    left: Ints  # [product]: units yet to launch
    chosen: Ints  # [product]: its index in `kept`, once launched
    path: Ints  # [depth, index in `kept` | product]
    delays: Ints  # [depth, from, to]: how long after one stage was free before the run another is free now
    floors: Ints  # [depth, zone]: what the zone's stages need together, at least
    sizes: Ints  # [zone]
    cursor: Cursor


def search(best: BestPlan) -> list[Iterator[None]]:
    """One turn for each thread. None where there is too much to list."""
    work, spaces = best.work, best.work.largest_spaces
    ways = [own for product in range(len(work.counts)) if (own := _ways(work, product)) is not None]
    if spaces.size > _MASK_BITS or len(ways) < len(work.counts):
        return []
    sets = [_fullest(spaces, stage, room) for stage, room in enumerate(work.room.tolist())]
    if math.prod(map(len, sets)) > _MOST_FILLINGS:
        return []
    proof = Enumeration(best, ways, np.reshape(sum(np.ix_(*sets)), (-1, len(sets[-1]))))
    return [itertools.islice(attempts(proof, best), 1) for _ in range(best.budget.threads)]


class Enumeration:
    def __init__(self, best: BestPlan, ways: list[Ints], fillings: Ints) -> None:
        self._best, work = best, best.work
        stages = len(work.room)
        loads, masks = [], []
        for product, own in enumerate(ways):
            steps = np.flatnonzero(work.products == product)
            times = work.times[steps, own]
            own[:] = own[order := np.argsort(times.sum(axis=1), kind="stable")]
            loads.append(np.stack([(times[order] * (own == at)).sum(axis=1) for at in range(stages)], axis=1))
            masks.append((1 << (work.tasks[steps] * stages + own)).sum(axis=1))
        self._ways, first = ways, np.cumsum([0, *map(len, ways)])
        self._trees = [
            _new_tree(
                work, np.concatenate(loads), np.concatenate(masks), first, fillings[part::_PARTS].flatten()
            )
            for part in range(_PARTS)
        ]
        self._waiting = deque(self._trees)
        self._ended: list[Tree] = []

    @property
    def progress(self) -> float:
        done = sum(int(tree.cursor.filling) for tree in self._trees)
        return done / sum(len(tree.fillings) for tree in self._trees)

    def advance(self, budget: Budget) -> None:
        """Several threads may do this at once: each takes a part that is waiting."""
        best = self._best
        while not best.done() and budget.tick():
            try:
                tree = self._waiting.popleft()
            except IndexError:
                return
            outcome = _search(tree, math.ceil(best.period) - 1, _SLICE)
            if outcome == _FOUND:
                self._offer(tree)
            (self._ended if outcome == _ENDED else self._waiting).append(tree)
            if len(self._ended) == _PARTS:
                best.prove(Fraction(best.period))

    def _offer(self, tree: Tree) -> None:
        chosen = tree.kept[tree.chosen] - tree.first[:-1]
        stages = np.concatenate([own[way] for own, way in zip(self._ways, chosen, strict=True)])
        order = np.argsort(np.argsort(tree.path[:-1, 1], kind="stable"))
        self._best.offer_order(stages, order)


def _new_tree(work: Work, loads: Ints, masks: Ints, first: Ints, fillings: Ints) -> Tree:
    stages, units, products, zones = len(work.room), len(work.kinds), len(work.counts), 2 ** len(work.room)

    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    return Tree(
        loads=loads,
        zoned=loads @ (np.arange(zones) >> np.arange(stages)[:, None] & 1),
        masks=masks,
        first=first,
        counts=work.counts,
        fillings=fillings,
        last_stage=sum(1 << (task + 1) * stages - 1 for task in range(work.tasks.max() + 1)),
        listed=zeros(len(masks)),
        limits=zeros(products + 1),
        kept=zeros(len(masks)),
        ends=zeros(products + 1),
        least=zeros(products, zones),
        surplus=zeros(len(masks), zones),
        left=zeros(products),
        chosen=zeros(products),
        path=zeros(units + 1, 2),
        delays=zeros(units + 1, stages, stages),
        floors=zeros(units + 1, zones),
        sizes=np.array([zone.bit_count() for zone in range(zones)], np.int64),
        cursor=Cursor(),
    )


def _ways(work: Work, product: int) -> Ints | None:
    """By way and step: the stage. None where there are too many."""
    problem, steps = work.problem, np.flatnonzero(work.products == product).tolist()
    tied = [pair for tie in problem.ties for pair in itertools.pairwise(tie)]
    ways = np.zeros((1, 0), np.int64)
    for number in steps:
        stages = np.flatnonzero(work.times[number] != BARRED)
        ways = np.column_stack([np.repeat(ways, len(stages), axis=0), np.tile(stages, len(ways))])
        for pairs, holds in (
            (problem.links, np.less_equal),
            (problem.clashes, np.not_equal),
            (tied, np.equal),
        ):
            for earlier in (earlier for earlier, later in pairs if later == number):
                ways = ways[holds(ways[:, earlier - steps[0]], ways[:, -1])]
        if len(ways) > _MOST_WAYS:
            return None
    return ways


def _fullest(spaces: Ints, stage: int, room: int) -> Ints:
    """The sets of tasks that fit a stage and leave room for no other, as masks."""
    tasks = np.arange(len(spaces))
    sets = np.arange(2 ** len(tasks))[:, None] >> tasks & 1
    left = room - sets @ spaces[:, stage]
    full = (left >= 0) & ((sets == 1) | (spaces[:, stage] > left[:, None])).all(axis=1)
    return np.asarray(sets[full] @ (1 << (tasks * spaces.shape[1] + stage)))


@kernel
def _search(tree: Tree, target: int, effort: int) -> int:
    """Go on, depth first, until a run repeats within the target. `path` and `chosen` then describe it."""
    cursor, last = tree.cursor, len(tree.path) - 1
    cursor.effort = 0
    while cursor.effort < effort:
        depth = cursor.depth
        if depth < 0:
            if cursor.filling == len(tree.fillings):
                return _ENDED
            cursor.filling += 1
            cursor.depth = 0 if _open(tree, tree.fillings[cursor.filling - 1], target) else -1
        elif depth < last and _launch_next(tree, depth, target):
            cursor.depth += 1
            tree.path[depth + 1, 0], tree.path[depth + 1, 1] = -1, 0
            if cursor.depth == last:
                return _FOUND
        else:
            cursor.depth -= 1
            if depth:
                tree.left[tree.path[depth - 1, 1]] += 1
    return _GOING


@step
def _open(tree: Tree, filling: int, target: int) -> bool:
    """Begin on a filling; false where its loads alone miss the target."""
    stages = tree.loads.shape[1]
    if filling | tree.last_stage != tree.cursor.outer:
        _shortlist(tree, filling | tree.last_stage)
    slack = stages * target
    for product in range(len(tree.counts)):
        at = tree.limits[product]
        while at < tree.limits[product + 1] and tree.masks[tree.listed[at]] & ~filling:
            at += 1
        tree.cursor.effort += 2 + at - tree.limits[product]
        if at == tree.limits[product + 1]:
            return False
        tree.chosen[product] = at
        slack -= tree.counts[product] * tree.zoned[tree.listed[at], -1]
    if slack < 0:
        return False
    for product in range(len(tree.counts)):
        _keep_ways(tree, product, filling, tree.chosen[product], slack)
    count = -1
    while count != tree.ends[-1]:
        count = tree.ends[-1]
        _measure(tree)
        if not _sift(tree, target):
            return False
    copy_into(tree.left, tree.counts)
    tree.path[0, 0], tree.path[0, 1] = -1, 0
    for source in range(stages):
        for stage in range(stages):
            tree.delays[0, source, stage] = 0 if source == stage else _NEVER
    return True


@inlined
def _measure(tree: Tree) -> None:
    """Each product's least load in each zone, and each way's surplus."""
    tree.floors[0, :] = 0
    tree.cursor.effort += 5 * tree.ends[-1]
    for product in range(len(tree.counts)):
        least = tree.least[product]
        least[:] = -_NEVER
        for index in range(tree.ends[product], tree.ends[product + 1]):
            for zone in range(len(least)):
                least[zone] = min(least[zone], tree.zoned[tree.kept[index], zone])
        for zone in range(len(least)):
            tree.floors[0, zone] += tree.counts[product] * least[zone]


@inlined
def _sift(tree: Tree, target: int) -> bool:
    """Drop the ways that would overfill a zone; false where a product has none left."""
    first = end = 0
    for product in range(len(tree.counts)):
        for index in range(first, tree.ends[product + 1]):
            way, fits = tree.kept[index], True
            for zone in range(len(tree.sizes)):
                surplus = tree.surplus[end, zone] = tree.zoned[way, zone] - tree.least[product, zone]
                fits &= tree.floors[0, zone] + tree.counts[product] * surplus <= tree.sizes[zone] * target
            tree.kept[end] = way
            end += fits
        first, tree.ends[product + 1] = tree.ends[product + 1], end
        if end == tree.ends[product]:
            return False
    return True


@inlined
def _shortlist(tree: Tree, outer: int) -> None:
    """Successive fillings differ in the last stage alone, so most ways are ruled out once for them all."""
    tree.cursor.outer, end = outer, 0
    for product in range(len(tree.counts)):
        for way in range(tree.first[product], tree.first[product + 1]):
            if not tree.masks[way] & ~outer:
                tree.listed[end] = way
                end += 1
        tree.limits[product + 1] = end
    tree.cursor.effort += len(tree.masks)


@inlined
def _keep_ways(tree: Tree, product: int, filling: int, quickest: int, slack: int) -> None:
    """Those within the filling, unless one with less work is no longer at any stage."""
    end = tree.ends[product]
    for way in tree.listed[quickest : tree.limits[product + 1]]:
        if tree.masks[way] & ~filling:
            continue
        if tree.zoned[way, -1] > tree.zoned[tree.listed[quickest], -1] + slack:
            break
        beaten, index = False, tree.ends[product]
        while index < end and not beaten:
            beaten = True
            for stage in range(tree.loads.shape[1]):
                beaten &= tree.loads[tree.kept[index], stage] <= tree.loads[way, stage]
            index += 1
        tree.cursor.effort += 1 + 2 * (index - tree.ends[product])
        if not beaten:
            tree.kept[end] = way
            end += 1
    tree.ends[product + 1] = end
    tree.cursor.effort += tree.limits[product + 1] - quickest


@inlined
def _launch_next(tree: Tree, depth: int, target: int) -> bool:
    """The next product and way at this depth that keep the target in reach. A run is a ring: product 0 leads."""
    index, whole = tree.path[depth, 0] + 1, len(tree.sizes) - 1
    for product in range(tree.path[depth, 1], len(tree.counts) if depth else 1):
        first, beyond = tree.ends[product], tree.ends[product + 1]
        if tree.left[product] < tree.counts[product]:
            first, beyond = tree.chosen[product], tree.chosen[product] + (tree.left[product] > 0)
        for candidate in range(max(index, first), beyond):
            tree.cursor.effort += 3
            zone = whole
            while (
                zone and tree.floors[depth, zone] + tree.surplus[candidate, zone] <= tree.sizes[zone] * target
            ):
                zone -= 1
            if zone == whole:
                break
            if not zone and _launch(tree, depth, product, tree.kept[candidate], target):
                tree.path[depth, 0], tree.path[depth, 1], tree.chosen[product] = candidate, product, candidate
                tree.left[product] -= 1
                return True
    return False


@inlined
def _launch(tree: Tree, depth: int, product: int, way: int, target: int) -> bool:
    """The period is the longest delay from a stage to itself, and later units add their loads at least."""
    before, after, stages = tree.delays[depth], tree.delays[depth + 1], tree.loads.shape[1]
    tree.cursor.effort += 15
    for source in range(stages):
        time = before[source, 0]
        for stage in range(stages):
            time += tree.loads[way, stage]
            if stage + 1 < stages:
                time = max(time, before[source, stage + 1])
            after[source, stage] = time
    for zone in range(len(tree.sizes) - 1, 0, -1):
        floor = tree.floors[depth, zone] - tree.least[product, zone]
        for stage in range(stages):
            floor += (after[stage, stage] - before[stage, stage]) * (zone >> stage & 1)
        if floor > tree.sizes[zone] * target:
            return False
        tree.floors[depth + 1, zone] = floor
    return True
