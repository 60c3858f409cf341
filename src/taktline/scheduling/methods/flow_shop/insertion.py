"""Where a unit or a block of units is best inserted, by Taillard's heads and tails (1990).

A *front* says when each machine is released. The line run backwards is a line of the same kind, so tails are
the fronts of the mirror image (side 1), and every step serves both directions.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods.flow_shop import lanes
from taktline.scheduling.methods.flow_shop.lanes import WIDTH, Narrow, larger, load, plus, spread, store
from taktline.scheduling.methods.moves import shift, shift_block
from taktline.solving.kernels.compiling import Ints, Words, inlined, step
from taktline.solving.kernels.rng import random_word

LONGEST_BLOCK = 8
"""Room is kept for blocks of so many units."""
NEVER = 2**31 - 1
POSITION, VALUE, TARGET = 0, 1, 2


class Shop(NamedTuple):
    """An order of units under change, with its heads and tails."""

    blocking: bool
    times: Narrow  # [side, unit, machine]
    order: Ints
    fronts: Narrow  # [side, units passed, machine]
    fresh: Ints  # [side]: the fronts are right up to here
    moved: Narrow  # [unit of the block × machine, lane]: the times of each lane's block
    front: Narrow  # [machine, lane]: the front without each lane's block
    trial: Narrow  # [machine, lane]
    found: Narrow  # [POSITION | VALUE | TARGET, lane]: where each block is, its best makespan, and where to


def new_shop(times: Narrow, blocking: bool) -> Shop:
    units, machines = times.shape
    return Shop(
        blocking,
        np.ascontiguousarray([times, times[:, ::-1]], np.int32),
        np.arange(units),
        np.zeros((2, units + 1, machines), np.int32),
        np.zeros(2, np.int64),
        lanes.rows(LONGEST_BLOCK * machines),
        lanes.rows(machines),
        lanes.rows(machines),
        lanes.rows(3),
    )


@inlined
def _unit_at(shop: Shop, side: int, size: int, position: int) -> int:
    return int(shop.order[size - 1 - position if side else position])


@inlined
def advance(before: Narrow, after: Narrow, times: Narrow, blocking: bool) -> None:
    """The flow shop's recurrence: the front after one more unit. What follows does the same in lanes."""
    time = before[0] + times[0]
    for machine in range(1, len(times)):
        start = max(time, before[machine])
        after[machine - 1] = start if blocking else time
        time = start + times[machine]
    after[len(times) - 1] = time


@step
def refresh(shop: Shop, side: int, size: int, upto: int) -> None:
    """Bring one side's fronts up to date for the first `size` units of the order."""
    for position in range(shop.fresh[side], upto):
        times = shop.times[side, _unit_at(shop, side, size, position)]
        advance(shop.fronts[side, position], shop.fronts[side, position + 1], times, shop.blocking)
    shop.fresh[side] = max(shop.fresh[side], upto)


@inlined
def touch(shop: Shop, before: int, after: int) -> None:
    """Note a change that left so many units alone before it and after it."""
    shop.fresh[0] = min(shop.fresh[0], before)
    shop.fresh[1] = min(shop.fresh[1], after)


@step
def insert_best(shop: Shop, size: int, rng: Words) -> int:
    """Move the unit that follows the first `size` to its best position among them; the makespan then."""
    refresh(shop, 0, size, size)
    refresh(shop, 1, size, size)
    unit, last = shop.order[size], shop.times.shape[2] - 1
    times = shop.times[0, unit]
    best, target, coins = NEVER, 0, random_word(rng)
    for position in range(size + 1):
        head, tail = shop.fronts[0, position], shop.fronts[1, size - position]
        time, span = head[0] + times[0], 0
        for machine in range(1, last + 1):
            start = max(time, head[machine])
            span = max(span, (start if shop.blocking else time) + tail[last - machine + 1])
            time = start + times[machine]
            if span > best:
                break
        span = max(span, time + tail[0])
        if span < best + _coin(coins, position):
            best, target = span, position
    shift(shop.order, size, target)
    touch(shop, target, size - target)
    return best


@inlined
def _coin(coins: np.uint64, index: int) -> int:
    return int(np.int64((coins >> np.uint64(index & 63)) & np.uint64(1)))


@step
def scan(shop: Shop, size: int, first: int, length: int, rng: Words) -> None:
    """Fill `found` with the best other position for each of the blocks that begin at `first` and after it."""
    last = min(first + WIDTH - 1, size - length)
    refresh(shop, 0, size, last)
    refresh(shop, 1, size, size - length - first)
    store(shop.found, VALUE, spread(NEVER))
    for side in range(2):
        machines = shop.times.shape[2]
        for lane in range(WIDTH):
            position = min(first + lane, last)
            position = size - length - position if side else position
            shop.found[POSITION, lane] = position
            for index in range(length):
                times = shop.times[side, _unit_at(shop, side, size, position + index)]
                for machine in range(machines):
                    shop.moved[index * machines + machine, lane] = times[machine]
        _scan_onwards(shop, side, size, length, random_word(rng))


@inlined
def _scan_onwards(shop: Shop, side: int, size: int, length: int, coins: np.uint64) -> None:
    origins, best, targets = load(shop.found, POSITION), load(shop.found, VALUE), load(shop.found, TARGET)
    lowest = min(shop.found[POSITION, 0], shop.found[POSITION, WIDTH - 1])
    highest = max(shop.found[POSITION, 0], shop.found[POSITION, WIDTH - 1])
    for position in range(lowest, size - length):
        here = spread(position)
        if position <= highest:
            for machine in range(shop.times.shape[2]):
                whole = spread(shop.fronts[side, position, machine])
                store(shop.front, machine, lanes.if_less(origins, here, load(shop.front, machine), whole))
        _pass_unit(shop, shop.times[side, _unit_at(shop, side, size, position + length)])
        span = _span_with_block(shop, length, shop.fronts[1 - side, size - length - position - 1])
        span = lanes.if_less(here, origins, spread(NEVER), span)
        tied = plus(span, spread(-_coin(coins, position)))
        target = size - length - position - 1 if side else position + 1
        targets = lanes.if_less(tied, best, spread(target), targets)
        best = lanes.if_less(span, best, span, best)
    store(shop.found, VALUE, best)
    store(shop.found, TARGET, targets)


@inlined
def _pass_unit(shop: Shop, times: Narrow) -> None:
    """Send the same unit down the line in every lane."""
    time = plus(load(shop.front, 0), spread(times[0]))
    for machine in range(1, len(times)):
        start = larger(time, load(shop.front, machine))
        store(shop.front, machine - 1, start if shop.blocking else time)
        time = plus(start, spread(times[machine]))
    store(shop.front, len(times) - 1, time)


@inlined
def _span_with_block(shop: Shop, length: int, tail: Narrow) -> lanes.Lanes:
    """The makespan with each lane's own block between its front and the tail."""
    machines, front = len(tail), shop.front
    for row in range(0, (length - 1) * machines, machines):
        time = plus(load(front, 0), load(shop.moved, row))
        for machine in range(1, machines):
            start = larger(time, load(front, machine))
            store(shop.trial, machine - 1, start if shop.blocking else time)
            time = plus(start, load(shop.moved, row + machine))
        store(shop.trial, machines - 1, time)
        front = shop.trial
    row = (length - 1) * machines
    time, span = plus(load(front, 0), load(shop.moved, row)), spread(0)
    for machine in range(1, machines):
        start = larger(time, load(front, machine))
        span = larger(span, plus(start if shop.blocking else time, spread(tail[machines - machine])))
        time = plus(start, load(shop.moved, row + machine))
    return larger(span, plus(time, spread(tail[0])))


@step
def move_block(shop: Shop, size: int, position: int, length: int, target: int) -> None:
    """Move a block so that it begins at `target`."""
    shift_block(shop.order, position, length, target)
    touch(shop, min(position, target), size - max(position, target) - length)
