"""What the annealing knows and changes. Times count parts of a tick, as `Layout.parts` says."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from taktline.line_design.arrays import BARRED, BUFFER, Layout, Work
from taktline.line_design.features import Feature
from taktline.line_design.pattern import Pattern
from taktline.scheduling.flow import UNLIMITED
from taktline.solving.kernels.compiling import Floats, Ints, Scalars, Words

BEFORE, AFTER, APART = range(3)
FREE, IN_ORDER, FIXED = range(3)


class Rules(NamedTuple):
    times: Ints  # [step, stage], or BARRED
    spaces: Ints  # [step, stage]
    room: Ints  # [stage]
    products: Ints  # [step]
    tasks: Ints  # [step]
    first_step: Ints  # [product], and then their number
    first_unit: Ints  # [product], and then their number
    spans: Ints  # [step, BEFORE | AFTER | APART | end]: where its neighbours of each kind are listed
    neighbours: Ints
    tied: Ints  # [step]: the next in the ring of those that share its stage
    twin: Ints  # [step]: the next in the ring of those that are the same task
    cells: Ints  # [stage]
    sizes: Ints  # [cell]
    tight: Ints  # [cell]: 1 where it never pays to leave a place empty
    ordered: Ints  # [boundary]: 1 where the waves must keep their order
    junctions: Ints  # the cells in which units can change places
    routing: int
    uneven: bool  # whether a task's space at a stage depends on the product
    most_moved: int  # steps in one move


class Totals(Scalars):
    period: int = 1  # the target
    overload: int = 0  # the work that does not fit its windows
    excess: int = 0  # space
    clashes: int = 0
    fines: float = 0.0  # what the move in hand adds in costs, and for space and clashes
    wanted: int = 0  # the rows in use of the state's three lists
    moved: int = 0
    shifted: int = 0


class State(NamedTuple):
    stages: Ints  # [step]
    loads: Ints  # [product, cell]
    users: Ints  # [task, stage]: the products that do it there
    used: Ints  # [stage]: space
    costs: Floats  # [step, stage]: what leads a step to the stages where it does least harm
    prices: Floats  # [stage]: of a unit of space too many; and last, of a pair that is not kept apart
    times: Ints  # [wave, boundary]
    pattern: Pattern
    units: Ints  # [wave, boundary]: who crosses with it
    windows: Ints  # [unit, cell]: how long it stays
    wanted: Ints  # [_, step | stage]: what the move in hand has yet to do
    moved: Ints  # [_, step | stage]: what it did, with the stages left
    shifted: Ints  # [_, wave | boundary | by]
    totals: Totals
    rng: Words


def new_rules(work: Work, layout: Layout) -> Rules:
    problem, products = work.problem, np.arange(len(work.counts) + 1)
    lists: list[list[list[int]]] = [[[], [], []] for _ in work.tasks]
    for before, after in problem.links:
        lists[after][BEFORE].append(before)
        lists[before][AFTER].append(after)
    for one, other in problem.clashes:
        lists[one][APART].append(other)
        lists[other][APART].append(one)
    ends = np.cumsum([0, *(len(own) for kinds in lists for own in kinds)])
    by_task = np.argsort(work.tasks, kind="stable")
    twins = np.split(by_task, np.flatnonzero(np.diff(work.tasks[by_task])) + 1)
    working, limited = layout.stages != BUFFER, layout.sizes != UNLIMITED
    edges = np.pad(limited, 1)
    shared = ~working | (layout.sizes > 1) | (layout.routing == "fixed")
    return Rules(
        np.where(work.times == BARRED, BARRED, work.times * layout.parts),
        work.spaces,
        work.room,
        work.products,
        work.tasks,
        np.searchsorted(work.products, products),
        np.searchsorted(work.kinds, products),
        ends[3 * np.arange(len(lists))[:, None] + np.arange(4)],
        np.array([step for kinds in lists for own in kinds for step in own], np.int64),
        _rings(problem.ties, len(lists)),
        _rings((twin.tolist() for twin in twins), len(lists)),
        layout.cells,
        layout.sizes,
        (limited & ~(edges[:-2] & edges[2:])).astype(np.int64),
        np.append(working & layout.in_order & (layout.sizes > 1), False).astype(np.int64),
        np.flatnonzero(shared & (not layout.in_order)),
        {"free": FREE, "round-robin": IN_ORDER, "fixed": FIXED}[layout.routing],
        Feature.UNEVEN_SPACE in problem.features,
        4 * max(*map(len, problem.ties), len(work.counts), len(problem.counts)) + 8,
    )


def _rings(sets: Iterable[Sequence[int]], size: int) -> Ints:
    following = np.arange(size)
    for members in sets:
        following[list(members)] = [*members[1:], members[0]]
    return following


def new_state(rules: Rules, rng: Words) -> State:
    units, cells, stages = int(rules.first_unit[-1]), len(rules.sizes), len(rules.room)
    times, waves, laps, crossing = np.zeros((4, units, cells + 1), np.int64)
    return State(
        np.zeros(len(rules.tasks), np.int64),
        np.zeros((len(rules.first_unit) - 1, cells), np.int64),
        np.zeros((rules.tasks.max() + 1, stages), np.int64),
        np.zeros(stages, np.int64),
        np.zeros(rules.times.shape),
        np.zeros(stages + 1),
        times,
        Pattern(waves, laps),
        crossing,
        np.zeros((units, cells), np.int64),
        np.zeros((len(rules.neighbours) + 3 * len(rules.tasks) + 2, 2), np.int64),
        np.zeros((rules.most_moved, 2), np.int64),
        np.zeros((4 * (cells + 1), 3), np.int64),
        Totals(),
        rng,
    )
