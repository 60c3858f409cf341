"""Moves on the critical path, which let units overtake.

A schedule is a list for each stage. Given when units arrive (heads) and how long they still need afterwards
(tails), one stage is a small problem of its own: reorder it so that no unit overshoots the target makespan.
A sweep does that stage by stage. Its finishing times are the tails of the next sweep, which runs over the
mirror image, so the slack moves to and fro and no sweep has to look beyond one stage.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods.moves import position_near, position_of, reverse, shift, swap
from taktline.scheduling.methods.parallel.list_decoder import Banks, replace_first
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Ints, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below, random_share

CURRENT, KEPT, BEST = range(3)
NONE_YET = 2**60
_MOVES, _RARELY = 25, 40
"""So many critical moves for each stage make a sweep dear, so only one round in so many has them."""
_SWEEPS = 7
"""The most in one round. Each gains less than the one before."""
_NEARBY = 20
"""How far a disturbance moves a unit: further, and the sweeps could not repair it."""


class Sweeps(NamedTuple):
    lists: Ints  # [CURRENT | KEPT | BEST, stage, position], with stages in the line's own order
    sides: Ints  # [CURRENT | KEPT | BEST]: the side that the lists are for
    spans: Ints  # [CURRENT | KEPT | BEST]: a makespan that they are sure to reach
    ends: Ints  # [side, stage boundary, unit]: when the unit has passed so many stages of that side
    free: Ints  # [position, machine]: when the machines are free, ascending, before each position of a list
    excess: Ints  # [position]: by how much the units before that position overshoot, in all
    rng: Words


def new_sweeps(banks: Banks, lists: Ints, side: int, rng: Words) -> Sweeps:
    stages, units = lists.shape
    return Sweeps(
        np.array([lists] * 3),
        np.full(3, side),
        np.full(3, NONE_YET),
        np.zeros((2, stages + 1, units), np.int64),
        np.zeros((units + 1, len(banks.free)), np.int64),
        np.zeros(units + 1, np.int64),
        rng,
    )


class Stage(NamedTuple):
    order: Ints
    times: Ints
    heads: Ints
    tails: Ints
    machines: int
    target: int


@kernel
def improve(banks: Banks, search: Sweeps, temperature: float, rounds: int) -> None:
    """Each round disturbs the lists and sweeps them tight again, or sweeps them with critical moves."""
    spans = search.spans
    for _ in range(rounds):
        limit = spans[KEPT] + acceptable_rise(search.rng, temperature)
        moves = _MOVES if spans[KEPT] == NONE_YET or random_below(search.rng, _RARELY) == 0 else 0
        if not moves:
            _disturb(search)
        for turn in range(_SWEEPS):
            before = spans[CURRENT]
            _sweep(banks, search, moves if turn else 0, before - 1 - random_below(search.rng, 4))
            # Give up where three more sweeps at this pace would not reach the limit.
            if turn and not moves and 3 * (before - spans[CURRENT]) <= max(0, spans[CURRENT] - limit):
                break
        if spans[CURRENT] < spans[BEST]:
            _copy(search, BEST, CURRENT)
        accepted = spans[CURRENT] <= limit
        _copy(search, KEPT if accepted else CURRENT, CURRENT if accepted else KEPT)


@kernel
def sweep_forwards(banks: Banks, search: Sweeps) -> None:
    """Leave the finishing times of the current lists in `ends[0]`. Mirrored lists are turned round first."""
    for _ in range(1 + search.sides[CURRENT]):
        _sweep(banks, search, 0, 0)


@step
def tighten(banks: Banks, search: Sweeps) -> None:
    """Sweep new current lists, which run forwards, for as long as that shortens them, and keep a record."""
    spans = search.spans
    search.sides[CURRENT], spans[CURRENT] = 0, NONE_YET
    for turn in range(_SWEEPS):
        before = spans[CURRENT]
        _sweep(banks, search, 0, 0)
        if turn > 1 and spans[CURRENT] >= before:
            break
    if spans[CURRENT] < spans[BEST]:
        _copy(search, BEST, CURRENT)


@inlined
def _copy(search: Sweeps, target: int, source: int) -> None:
    search.sides[target], search.spans[target] = search.sides[source], search.spans[source]
    for stage in range(search.lists.shape[1]):
        copy_into(search.lists[target, stage], search.lists[source, stage])


@inlined
def _disturb(search: Sweeps) -> None:
    """Shift a unit, or swap two, from some stage on, up to it, or everywhere."""
    lists, rng = search.lists[CURRENT], search.rng
    stages, units = lists.shape
    stage, position = random_below(rng, stages), random_below(rng, units)
    target = position_near(rng, position, _NEARBY, units)
    one, other = lists[stage, position], lists[stage, target]
    swapping, part = random_below(rng, 2), random_below(rng, 3)
    for index in range(stage if part == 0 else 0, stage + 1 if part == 1 else stages):
        here = position_of(lists[index], one)
        if swapping:
            swap(lists[index], here, position_of(lists[index], other))
        else:
            shift(lists[index], here, min(max(here + target - position, 0), units - 1))


@step
def _sweep(banks: Banks, search: Sweeps, moves: int, target: int) -> None:
    """Moves need the tails that a sweep of the same lists has just left."""
    stages, side = search.lists.shape[1], search.sides[CURRENT]
    for index in range(stages):
        stage = Stage(
            search.lists[CURRENT, stages - 1 - index if side else index],
            banks.times[side, index],
            search.ends[side, index],
            search.ends[1 - side, stages - 1 - index],
            banks.machines[side, index],
            target,
        )
        if moves:
            _reorder(stage, search, banks.free, moves)
        _finish(stage, banks.free, search.ends[side, index + 1])
    search.spans[CURRENT] = search.ends[side, stages, search.lists[CURRENT, 0 if side else stages - 1, 0]]
    search.sides[CURRENT] = 1 - side


@step
def _reorder(stage: Stage, search: Sweeps, free: Ints, moves: int) -> None:
    units, order = len(stage.order), stage.order
    _record(stage, search, free, 0)
    for _ in range(moves):
        if search.excess[units] == 0:
            return
        one = _near_critical(stage, search)
        other = position_near(search.rng, one, 3 * stage.machines, units)
        swapping = random_below(search.rng, 2)
        if swapping:
            swap(order, one, other)
        else:
            shift(order, one, other)
        if _within(stage, search, free, min(one, other), max(one, other), search.excess[units]):
            _record(stage, search, free, min(one, other))
        elif swapping:
            swap(order, one, other)
        else:
            shift(order, other, one)


@inlined
def _near_critical(stage: Stage, search: Sweeps) -> int:
    """A position at or shortly before a unit that overshoots, or as often any position."""
    units = len(stage.order)
    if random_below(search.rng, 2):
        return random_below(search.rng, units)
    drawn = random_share(search.rng) * search.excess[units]
    low, high = 0, units
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if search.excess[middle] <= drawn else (low, middle)
    return max(0, low - random_below(search.rng, 2 * stage.machines))


@inlined
def _serve(stage: Stage, free: Ints, unit: int) -> int:
    """Put a unit on the machine free first; when it finishes."""
    end = max(free[0], stage.heads[unit]) + stage.times[unit]
    replace_first(free, stage.machines, end)
    return int(end)


@inlined
def _overshoot(stage: Stage, free: Ints, position: int) -> int:
    """Serve the unit at this position; by how much it misses the target."""
    unit = stage.order[position]
    return int(max(0, _serve(stage, free, unit) + stage.tails[unit] - stage.target))


@inlined
def _within(stage: Stage, search: Sweeps, free: Ints, first: int, last: int, limit: int) -> bool:
    """Whether the list, changed from `first` to `last`, overshoots by `limit` at most."""
    units, excess = len(stage.order), search.excess[first]
    for machine in range(stage.machines):
        free[machine] = search.free[first, machine]
    for position in range(first, units):
        excess += _overshoot(stage, free, position)
        if excess > limit:
            return False
        if position >= last and free[0] == search.free[position + 1, 0]:
            same = True
            for machine in range(1, stage.machines):
                same &= free[machine] == search.free[position + 1, machine]
            if same:
                return bool(excess + search.excess[units] - search.excess[position + 1] <= limit)
    return True


@step
def _record(stage: Stage, search: Sweeps, free: Ints, first: int) -> None:
    for machine in range(stage.machines):
        free[machine] = search.free[first, machine]
    for position in range(first, len(stage.order)):
        search.excess[position + 1] = search.excess[position] + _overshoot(stage, free, position)
        for machine in range(stage.machines):
            search.free[position + 1, machine] = free[machine]


@step
def _finish(stage: Stage, free: Ints, ends: Ints) -> None:
    """Note the finishing times, and turn the list round for the mirror image: the last to finish goes first."""
    order = stage.order
    for machine in range(stage.machines):
        free[machine] = 0
    for position in range(len(order)):
        unit = order[position]
        ends[unit] = _serve(stage, free, unit)
        while position and ends[order[position - 1]] > ends[unit]:
            order[position] = order[position - 1]
            position -= 1
        order[position] = unit
    reverse(order, 0, len(order))
