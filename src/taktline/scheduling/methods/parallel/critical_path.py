"""Moves on the critical path, which let units overtake.

A schedule is a list for each stage. Given when units arrive (heads) and how long they still need afterwards
(tails), one stage is a small problem of its own: reorder it so that no unit overshoots the target makespan.
A sweep does that stage by stage. Its finishing times are the tails of the next sweep, which runs over the
mirror image, so the slack moves to and fro and no sweep has to look beyond one stage.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods.moves import allowance, place_near, position, reverse, shift, swap
from taktline.scheduling.methods.parallel.list_decoder import Banks, replace_first
from taktline.solving.kernels.compiling import Ints, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below, random_share

CURRENT, KEPT, BEST = range(3)
NONE_YET = 2**60


class Sweeps(NamedTuple):
    lists: Ints  # [CURRENT | KEPT | BEST, stage, place], with stages in the line's own order
    sides: Ints  # [CURRENT | KEPT | BEST]: the side that the lists are for
    spans: Ints  # [CURRENT | KEPT | BEST]: a makespan that they are sure to reach
    ends: Ints  # [side, stage boundary, unit]: when the unit has passed so many stages of that side
    free: Ints  # [place, machine]: when the machines are free, ascending, before each place of a list
    excess: Ints  # [place]: by how much the units before that place overshoot, in all
    chance: Words


def new_sweeps(banks: Banks, lists: Ints, side: int, chance: Words) -> Sweeps:
    stages, units = lists.shape
    return Sweeps(
        np.array([lists] * 3),
        np.full(3, side),
        np.full(3, NONE_YET),
        np.zeros((2, stages + 1, units), np.int64),
        np.zeros((units + 1, len(banks.free)), np.int64),
        np.zeros(units + 1, np.int64),
        chance,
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
        limit = spans[KEPT] + allowance(search.chance, temperature)
        moves = 25 if spans[KEPT] == NONE_YET or random_below(search.chance, 40) == 0 else 0
        if not moves:
            _disturb(search)
        for turn in range(7):
            before = spans[CURRENT]
            _sweep(banks, search, moves if turn else 0, before - 1 - random_below(search.chance, 4))
            # Give up where three more sweeps at this pace would not reach the limit.
            if turn and not moves and 3 * (before - spans[CURRENT]) <= max(0, spans[CURRENT] - limit):
                break
        if spans[CURRENT] < spans[BEST]:
            _copy(search, BEST, CURRENT)
        accepted = spans[CURRENT] <= limit
        _copy(search, KEPT if accepted else CURRENT, CURRENT if accepted else KEPT)


@inlined
def _copy(search: Sweeps, target: int, source: int) -> None:
    search.sides[target], search.spans[target] = search.sides[source], search.spans[source]
    for stage in range(search.lists.shape[1]):
        copy_into(search.lists[target, stage], search.lists[source, stage])


@inlined
def _disturb(search: Sweeps) -> None:
    """Shift a unit, or swap two, from some stage on, up to it, or everywhere."""
    lists, chance = search.lists[CURRENT], search.chance
    stages, units = lists.shape
    stage, place = random_below(chance, stages), random_below(chance, units)
    target = place_near(chance, place, 20, units)
    one, other, swapping, part = (
        lists[stage, place],
        lists[stage, target],
        random_below(chance, 2),
        random_below(chance, 3),
    )
    for index in range(stage if part == 0 else 0, stage + 1 if part == 1 else stages):
        here = position(lists[index], one)
        if swapping:
            swap(lists[index], here, position(lists[index], other))
        else:
            shift(lists[index], here, min(max(here + target - place, 0), units - 1))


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
        other, swapping = (
            place_near(search.chance, one, 3 * stage.machines, units),
            random_below(search.chance, 2),
        )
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
    """A place at or shortly before a unit that overshoots, or as often any place."""
    units = len(stage.order)
    if random_below(search.chance, 2):
        return random_below(search.chance, units)
    drawn = random_share(search.chance) * search.excess[units]
    low, high = 0, units
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if search.excess[middle] <= drawn else (low, middle)
    return max(0, low - random_below(search.chance, 2 * stage.machines))


@inlined
def _serve(stage: Stage, free: Ints, place: int) -> int:
    """Put the unit at this place on the machine free first; by how much it overshoots."""
    unit = stage.order[place]
    end = max(free[0], stage.heads[unit]) + stage.times[unit]
    replace_first(free, stage.machines, end)
    return int(max(0, end + stage.tails[unit] - stage.target))


@inlined
def _within(stage: Stage, search: Sweeps, free: Ints, first: int, last: int, limit: int) -> bool:
    """Whether the list, changed from `first` to `last`, overshoots by `limit` at most."""
    units, excess = len(stage.order), search.excess[first]
    for machine in range(stage.machines):
        free[machine] = search.free[first, machine]
    for place in range(first, units):
        excess += _serve(stage, free, place)
        if excess > limit:
            return False
        if place >= last and free[0] == search.free[place + 1, 0]:
            same = True
            for machine in range(1, stage.machines):
                same &= free[machine] == search.free[place + 1, machine]
            if same:
                return bool(excess + search.excess[units] - search.excess[place + 1] <= limit)
    return True


@step
def _record(stage: Stage, search: Sweeps, free: Ints, first: int) -> None:
    for machine in range(stage.machines):
        free[machine] = search.free[first, machine]
    for place in range(first, len(stage.order)):
        search.excess[place + 1] = search.excess[place] + _serve(stage, free, place)
        for machine in range(stage.machines):
            search.free[place + 1, machine] = free[machine]


@step
def _finish(stage: Stage, free: Ints, ends: Ints) -> None:
    """Note the finishing times, and turn the list round for the mirror image: the last to finish goes first."""
    order = stage.order
    for machine in range(stage.machines):
        free[machine] = 0
    for place in range(len(order)):
        unit = order[place]
        ends[unit] = max(free[0], stage.heads[unit]) + stage.times[unit]
        replace_first(free, stage.machines, ends[unit])
        while place and ends[order[place - 1]] > ends[unit]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = unit
    reverse(order, 0, len(order))
