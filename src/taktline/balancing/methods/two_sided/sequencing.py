"""An order in which a place's tasks all end within the cycle, or the proof that there is none.

This is a small job shop, searched over its active schedules (Giffler and Thompson 1960). Time runs forwards on
every lane, so the inside operator of a U may go to and fro between the two positions.
"""

from typing import NamedTuple

import numpy as np

from taktline.balancing.methods.two_sided.line import SidedLine
from taktline.balancing.methods.two_sided.mated_station import MatedStation, SidedState, operator_of
from taktline.solving.kernels.compiling import Ints, Records, inlined, step

_MOST_WORK = 300_000
"""For one load: a tenth of a slice, since the kernel cannot pause within it."""
_TASK = np.dtype([(name, "i8") for name in ("end", "tail")])
_STEP = np.dtype([(name, "i8") for name in ("task", "cursor", "was_free")])


class Shop(NamedTuple):
    chains: Ints
    """For the enumeration."""
    tasks: Records
    """`end` is −1 until a task is scheduled, and `tail` is the longest chain that it starts."""
    order: Records
    free: Ints
    work_left: Ints
    """By operator."""


def new_shop(size: int) -> Shop:
    by_operator = np.zeros(3, np.int64), np.zeros(3, np.int64)
    return Shop(np.zeros(size, np.int64), np.zeros(size, _TASK), np.zeros(size + 1, _STEP), *by_operator)


@inlined
def as_taken(now: SidedState, mated: MatedStation, shop: Shop) -> None:
    """The order of a load that does not overrun: the way out as taken, then the way back in reverse."""
    first, last = 0, now.depth - 1
    for depth in range(now.depth):
        done = mated.steps[depth]
        if done.lane < 2:
            shop.order[first].task, first = done.task, first + 1
        else:
            shop.order[last].task, last = done.task, last - 1


@step
def find_order(now: SidedState, line: SidedLine, mated: MatedStation, shop: Shop) -> bool:
    """Where it gives up, it sets `now.cut`."""
    _prepare(now, line, mated, shop)
    depth, most_work = 0, now.work + _MOST_WORK
    while depth < now.depth:
        if now.work > most_work:
            now.cut = 1
            return False
        chosen = shop.order[depth]
        task = _next_task(now, line, mated, shop, depth)
        if task >= 0:
            operator, time = operator_of(mated.tasks[task].lane), line.tasks[task].time
            chosen.task, chosen.was_free = task, shop.free[operator]
            shop.tasks[task].end = shop.free[operator] = _start(line, mated, shop, task) + time
            shop.work_left[operator] -= time
            depth += 1
            shop.order[depth].cursor = 0
        elif depth:
            depth -= 1
            task = shop.order[depth].task
            operator = operator_of(mated.tasks[task].lane)
            shop.tasks[task].end, shop.free[operator] = -1, shop.order[depth].was_free
            shop.work_left[operator] += line.tasks[task].time
        else:
            return False
    return True


@inlined
def _same_position(mated: MatedStation, task: int, other: int) -> bool:
    return bool(mated.tasks[other].lane >> 1 == mated.tasks[task].lane >> 1)


@inlined
def _prepare(now: SidedState, line: SidedLine, mated: MatedStation, shop: Shop) -> None:
    as_taken(now, mated, shop)
    for depth in range(now.depth - 1, -1, -1):
        task, tail = shop.order[depth].task, 0
        for link in range(line.unlocks.starts[task], line.unlocks.starts[task + 1]):
            if _same_position(mated, task, line.unlocks.targets[link]):
                tail = max(tail, shop.tasks[line.unlocks.targets[link]].tail)
        shop.tasks[task].end, shop.tasks[task].tail = -1, tail + line.tasks[task].time
    for operator in range(3):
        shop.free[operator], shop.work_left[operator] = 0, mated.operators[operator].load
    shop.order[0].cursor = 0


@inlined
def _start(line: SidedLine, mated: MatedStation, shop: Shop, task: int) -> int:
    """−1 for a task that is scheduled, or that waits for one that is not."""
    if shop.tasks[task].end >= 0:
        return -1
    start, row = shop.free[operator_of(mated.tasks[task].lane)], task + len(line.tasks)
    for link in range(line.unlocks.starts[row], line.unlocks.starts[row + 1]):
        before = line.unlocks.targets[link]
        if _same_position(mated, task, before):
            if shop.tasks[before].end < 0:
                return -1
            start = max(start, shop.tasks[before].end)
    return int(start)


@inlined
def _next_task(now: SidedState, line: SidedLine, mated: MatedStation, shop: Shop, level: int) -> int:
    """The task that could end first, or one that its operator could start before then."""
    chosen, first, soonest = shop.order[level], -1, line.window + 1
    now.work += 2 * now.depth
    for depth in range(now.depth):
        task = mated.steps[depth].task
        start = _start(line, mated, shop, task)
        if start >= 0 and start + shop.tasks[task].tail > line.window:
            return -1
        if start >= 0 and start + line.tasks[task].time < soonest:
            first, soonest = task, start + line.tasks[task].time
    operator = operator_of(mated.tasks[first].lane)
    while chosen.cursor < now.depth:
        task = mated.steps[chosen.cursor].task
        chosen.cursor += 1
        start = _start(line, mated, shop, task) if operator_of(mated.tasks[task].lane) == operator else -1
        if (task == first or 0 <= start < soonest) and start + shop.work_left[operator] <= line.window:
            return int(task)
    return -1
