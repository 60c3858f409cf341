"""Each way to fill the stages' space with tasks, one stage after another, and the menu that it leaves.

A *zone* is a set of stages, as bits. Its products' least loads must fit its stages' capacity, which drops most ways
long before all stages are filled.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from taktline.line_design.arrays import Work
from taktline.line_design.methods.enumeration.ways import Ways
from taktline.solving.kernels.compiling import Ints, Scalars, inlined, kernel, step

GOING, FOUND, ENDED, FULL = range(4)
"""What a kernel of the enumeration returns. After the first two, it goes on from there when it is called again."""
HUGE = 2**60
_UNOPENED, _EXHAUSTED = -2, -1
_MOST_COMPARISONS = 30_000_000
"""Between the ways of one menu, so that Ctrl-C is not kept waiting. A dominated way that stays only costs time."""


class BeyondReachError(Exception):
    """The enumeration cannot settle its target, and gives up."""


class Meter(Scalars):
    effort: int = 0  # what is left of the slice, in about nanoseconds


class Menu(NamedTuple):
    """What each product may choose from. No choice uses up space that another needs."""

    zoned: Ints  # [way, zone]: its load
    counts: Ints  # [product]
    capacity: Ints  # [zone]: the work that fits the target period
    kept: Ints  # the ways on the menu, by product and then by rising work
    ends: Ints  # [product + 1]: where each product's begin in `kept`
    least: Ints  # [product, zone]: the least load among those
    floors: Ints  # [zone]: the least load of a run
    meter: Meter


class Cursor(Scalars):
    depth: int = 0  # stages filled


class Tree(NamedTuple):
    """Sets of tasks are bits."""

    menu: Menu
    tasks: Ints  # [stage, way]: those that it does there
    totals: Ints  # [way]: its work
    left: Ints  # [stage, set]: the space that it leaves free
    smallest: Ints  # [stage, set]: the space of its smallest task
    stages: Ints  # [depth]: the one to fill
    lists: Ints  # [depth, _]: the ways that fit so far. The last row is the menu's
    ends: Ints  # [depth, product + 1]
    needed: Ints  # [depth]: the tasks that some product cannot do elsewhere
    optional: Ints  # [depth]: the others that any way does there
    extra: Ints  # [depth]: the next subset of those to try
    limits: Ints  # [zone]: scratch
    with_space: bool
    cursor: Cursor


def new_tree(work: Work, ways: Sequence[Ways], *, with_space: bool) -> Tree:
    """Without space there is one filling, which no way needs anything of."""
    stages, products = len(work.room), len(ways)
    loads = np.concatenate([own.loads for own in ways])
    lists = np.zeros((stages + 1, len(loads)), np.int64)
    ends = np.zeros((stages + 1, products + 1), np.int64)
    lists[0], ends[0, 1:] = np.arange(len(loads)), np.cumsum([len(own.loads) for own in ways])
    tasks = np.zeros((stages, len(loads)), np.int64)
    for product, own in enumerate(ways if with_space else ()):
        numbers = np.arange(*ends[0, product : product + 2])
        for task, at in zip(work.tasks[work.products == product], own.stages.T, strict=True):
            tasks[at, numbers] |= 1 << task
    spaces = work.largest_spaces[: None if with_space else 0].T
    sets = members(spaces.shape[1])
    left = work.room[:, None] - spaces @ sets
    smallest = np.where(sets, spaces[:, :, None], 4 * HUGE).min(axis=1, initial=4 * HUGE)
    capacity, floors, limits = np.zeros((3, 2**stages), np.int64)
    least = np.zeros((products, 2**stages), np.int64)
    menu = Menu(loads @ members(stages), work.counts, capacity, lists[-1], ends[-1], least, floors, Meter())
    tightest_first = np.argsort((left >= 0).sum(axis=1), kind="stable")
    needed, optional, extra = np.zeros((3, stages), np.int64)
    return Tree(
        menu,
        tasks,
        loads.sum(axis=1),
        left,
        smallest,
        tightest_first,
        lists,
        ends,
        needed,
        optional,
        extra,
        limits,
        with_space,
        Cursor(),
    )


def members(count: int) -> Ints:
    """By member and set: 1 where the set has it."""
    return np.arange(2**count) >> np.arange(count)[:, None] & 1


def first_fillings(tree: Tree) -> list[int]:
    """Those of the stage that is filled first. Read backwards, a table of sets is that of their complements."""
    left, smallest = tree.left[tree.stages[0]], tree.smallest[tree.stages[0]]
    return [int(filling) for filling in np.flatnonzero((left >= 0) & (left < smallest[::-1]))[::-1]]


def branch(tree: Tree, filling: int, meter: Meter) -> Tree:
    """What follows one of the first fillings, with its own copy of all that a search changes."""
    lists, ends, menu = np.empty_like(tree.lists), tree.ends.copy(), tree.menu
    lists[0] = tree.lists[0]
    needed, optional, extra = np.zeros((3, len(tree.stages)), np.int64)
    needed[0] = filling
    capacity, floors, limits = np.zeros((3, len(tree.limits)), np.int64)
    return tree._replace(
        menu=Menu(menu.zoned, menu.counts, capacity, lists[-1], ends[-1], menu.least.copy(), floors, meter),
        lists=lists,
        ends=ends,
        needed=needed,
        optional=optional,
        extra=extra,
        limits=limits,
        cursor=Cursor(),
    )


@kernel
def next_menu(tree: Tree) -> int:
    """Depth first. The capacity may fall between calls: what was dropped before would be dropped again."""
    cursor = tree.cursor
    while tree.menu.meter.effort > 0:
        depth = cursor.depth
        if depth < 0:
            return ENDED
        if tree.extra[depth] == _UNOPENED:
            _open(tree, depth)
        filling = _next_filling(tree, depth)
        if filling < 0:
            cursor.depth -= 1
        elif _narrow(tree, depth, filling) and _sift(tree, depth + 1):
            if depth + 1 == len(tree.stages):
                _drop_dominated(tree.menu, len(tree.stages))
                return FOUND
            cursor.depth, tree.extra[depth + 1] = depth + 1, _UNOPENED
    return GOING


@inlined
def _open(tree: Tree, depth: int) -> None:
    tasks, ends = tree.tasks[tree.stages[depth]], tree.ends[depth]
    needed = wanted = 0
    for product in range(len(ends) - 1):
        always = -1
        for way in tree.lists[depth, ends[product] : ends[product + 1]]:
            always &= tasks[way]
            wanted |= tasks[way]
        needed |= always
    tree.needed[depth] = needed
    tree.extra[depth] = tree.optional[depth] = wanted & ~needed


@inlined
def _next_filling(tree: Tree, depth: int) -> int:
    """A set that fits the stage and leaves room for no other task that is wanted there, or -1."""
    stage, optional = tree.stages[depth], tree.optional[depth]
    while tree.extra[depth] != _EXHAUSTED:
        extra = tree.extra[depth]
        tree.extra[depth] = (extra - 1) & optional if extra else _EXHAUSTED
        tree.menu.meter.effort -= 3
        filling = tree.needed[depth] | extra
        if 0 <= tree.left[stage, filling] < tree.smallest[stage, optional & ~extra]:
            return int(filling)
    return -1


@inlined
def _narrow(tree: Tree, depth: int, filling: int) -> bool:
    """List the ways that keep to the filling and leave the others room for their least work; false if none do."""
    menu, tasks, ends = tree.menu, tree.tasks[tree.stages[depth]], tree.ends[depth]
    listed, narrowed, firsts = tree.lists[depth], tree.lists[depth + 1], tree.ends[depth + 1]
    spare = menu.capacity[-1]
    for product in range(len(menu.counts)):
        at = ends[product]
        while at < ends[product + 1] and tasks[listed[at]] & ~filling:
            at += 1
        menu.meter.effort -= 10 + 2 * (at - ends[product])
        if at == ends[product + 1]:
            return False
        firsts[product + 1] = at
        spare -= menu.counts[product] * tree.totals[listed[at]]
    if spare < 0:
        return False
    end = 0
    for product in range(len(menu.counts)):
        at = firsts[product + 1]
        most = tree.totals[listed[at]] + spare // menu.counts[product]
        while at < ends[product + 1] and tree.totals[listed[at]] <= most:
            narrowed[end] = listed[at]
            end += not tasks[listed[at]] & ~filling
            at += 1
        menu.meter.effort -= 2 * (at - firsts[product + 1])
        tree.ends[depth + 1, product + 1] = end
    return True


@step
def _sift(tree: Tree, depth: int) -> bool:
    """Drop the ways that would overfill a zone, until none does; false where a product has none left."""
    menu, listed, ends, limits = tree.menu, tree.lists[depth], tree.ends[depth], tree.limits
    count = -1
    while count != ends[-1]:
        count = ends[-1]
        menu.meter.effort -= count * (10 + len(limits))
        if not _measure(menu, listed, ends):
            return False
        first = end = 0
        for product in range(len(menu.counts)):
            for zone in range(len(limits)):
                spare = (menu.capacity[zone] - menu.floors[zone]) // menu.counts[product]
                limits[zone] = menu.least[product, zone] + spare
            for way in listed[first : ends[product + 1]]:
                loads, signs = menu.zoned[way], 0
                for zone in range(len(limits)):
                    signs |= limits[zone] - loads[zone]
                listed[end] = way
                end += signs >= 0
            first, ends[product + 1] = ends[product + 1], end
            if end == ends[product]:
                return False
    return True


@inlined
def _measure(menu: Menu, listed: Ints, ends: Ints) -> bool:
    """Each product's least load in each zone; false where those alone overfill one."""
    menu.floors[:] = 0
    signs = 0
    for product in range(len(menu.counts)):
        least = menu.least[product]
        least[:] = HUGE
        for way in listed[ends[product] : ends[product + 1]]:
            loads = menu.zoned[way]
            for zone in range(len(least)):
                least[zone] = min(least[zone], loads[zone])
        for zone in range(len(least)):
            menu.floors[zone] += menu.counts[product] * least[zone]
            signs |= menu.capacity[zone] - menu.floors[zone]
    return signs >= 0


@step
def _drop_dominated(menu: Menu, stages: int) -> None:
    """A way is of no use beside one that is no longer at any stage."""
    first = end = 0
    most = _MOST_COMPARISONS // menu.ends[-1]
    for product in range(len(menu.counts)):
        for way in menu.kept[first : menu.ends[product + 1]]:
            beaten, index = False, menu.ends[product]
            while index < min(end, menu.ends[product] + most) and not beaten:
                beaten = True
                for stage in range(stages):
                    beaten &= menu.zoned[menu.kept[index], 1 << stage] <= menu.zoned[way, 1 << stage]
                index += 1
            menu.meter.effort -= stages * (index - menu.ends[product])
            menu.kept[end] = way
            end += not beaten
        first, menu.ends[product + 1] = menu.ends[product + 1], end
