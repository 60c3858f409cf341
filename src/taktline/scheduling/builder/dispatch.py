"""Timing a launch order event by event, so that units overtake: each moves on as soon as it can.

A machine normally takes the unit that has waited longest. `picks` makes it take a later one instead, and wait
for that one if need be. A line that then stands still for good has the makespan STUCK.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.builder.in_order import LEAVE, MACHINE, START, Layout
from taktline.scheduling.flow import ANY, SKIPS, UNLIMITED, Flow
from taktline.solving.kernels import heap
from taktline.solving.kernels.compiling import Ints, inlined, step

STUCK = 2**62
NOBODY = -1
_LOOK_AHEAD = 8
"""So many units whose own machines are busy are passed over, which keeps a long queue from costing its length."""
# Rows of `Floor.machines`. A shared queue or buffer is kept with the first machine of its stage.
HOLDER, FREED, PROMISED, HEAD, TAIL, WAITING = range(6)
# Rows of `Floor.units`.
PRODUCT, SLOT, STAGE, HELD, TARGET, NEXT = range(6)
# Rows of `Floor.stages`.
STARTED, VISITS, STIRRED = range(3)
LAUNCHED, EVENTS, DONE = range(3)


class Floor(NamedTuple):
    """The line at one moment."""

    routes: Ints  # [product, stage]: the first stage visited from here on
    machines: Ints
    units: Ints  # `STAGE` is where the unit is going or is; `HELD` the machine under it
    stages: Ints
    due: Ints  # a heap of the times at which units finish
    finishing: Ints  # the unit, beside `due`
    counters: Ints
    log: Ints  # [unit, stage, MACHINE | START | LEAVE]


def new_floor(flow: Flow, repeats: int) -> Floor:
    stages, units, machines = len(flow.machines), repeats * len(flow.kinds), int(flow.first[-1])
    visited = np.pad(flow.fastest != SKIPS, ((0, 0), (0, 1)), constant_values=True)
    routes = np.minimum.accumulate(np.where(visited, np.arange(stages + 1), stages)[:, ::-1], axis=1)
    counts = np.zeros((3, stages), np.int64)
    counts[VISITS] = repeats * flow.counts @ visited[:, :-1]
    return Floor(
        np.ascontiguousarray(routes[:, ::-1]),
        np.zeros((6, machines), np.int64),
        np.zeros((6, units), np.int64),
        counts,
        np.zeros(machines + 1, np.int64),
        np.zeros(machines + 1, np.int64),
        np.zeros(3, np.int64),
        np.zeros((units, stages, 3), np.int64),
    )


@step
def dispatch(
    layout: Layout, floor: Floor, kinds: Ints, order: Ints, assigned: Ints, picks: Ints, ends: Ints
) -> int:
    """The makespan of the repeated order. `ends` gets the time at which each run's worth of units is done.

    `picks[stage]` is for the stage's first starts in its first half, and for its last in the second.
    """
    _reset(floor, kinds, order)
    now, counters, stages = 0, floor.counters, len(layout.places)
    highest = 0
    while True:
        for stage in range(highest, -1, -1):
            if floor.stages[STIRRED, stage]:
                floor.stages[STIRRED, stage] = 0
                _serve(layout, floor, picks[stage], stage, now)
        _launch(layout, floor, assigned, now)
        if not counters[EVENTS]:
            return now if counters[DONE] == floor.units.shape[1] else STUCK
        now, unit = floor.due[0], heap.pop(floor.due, floor.finishing, counters[EVENTS])
        counters[EVENTS] -= 1
        highest = floor.routes[floor.units[PRODUCT, unit], floor.units[STAGE, unit] + 1]
        if highest < stages:
            _join(layout, floor, assigned, unit, highest, now)
        else:
            highest = floor.units[STAGE, unit]
            _release(floor, unit, highest, now)
            ends[counters[DONE] // len(order)] = now
            counters[DONE] += 1


@inlined
def _reset(floor: Floor, kinds: Ints, order: Ints) -> None:
    for machine in range(floor.machines.shape[1]):
        floor.machines[HOLDER, machine] = floor.machines[HEAD, machine] = NOBODY
        for row in (FREED, PROMISED, WAITING):
            floor.machines[row, machine] = 0
    for first in range(0, floor.units.shape[1], len(order)):
        for offset, slot in enumerate(order):
            floor.units[SLOT, first + offset], floor.units[PRODUCT, first + offset] = slot, kinds[slot]
    for stage in range(floor.stages.shape[1]):
        floor.stages[STARTED, stage] = floor.stages[STIRRED, stage] = 0
    floor.counters[LAUNCHED] = floor.counters[EVENTS] = floor.counters[DONE] = 0


@inlined
def _launch(layout: Layout, floor: Floor, assigned: Ints, now: int) -> None:
    for unit in range(floor.counters[LAUNCHED], floor.units.shape[1]):
        stage = floor.routes[floor.units[PRODUCT, unit], 0]
        floor.units[TARGET, unit] = assigned[floor.units[SLOT, unit], stage]
        machine = _free_machine(layout, floor, unit, stage)
        if machine == NOBODY:
            return
        floor.counters[LAUNCHED] += 1
        _start(layout, floor, unit, stage, machine, now)


@inlined
def _join(layout: Layout, floor: Floor, assigned: Ints, unit: int, stage: int, now: int) -> None:
    """A finished unit joins the next queue, though it stays on its machine until there is room."""
    first, target = layout.first[stage], assigned[floor.units[SLOT, unit], stage]
    if layout.per_machine[stage] and target == ANY:
        times, soonest = layout.times[floor.units[PRODUCT, unit]], STUCK
        for machine in range(first, layout.first[stage + 1]):
            end = max(now, floor.machines[PROMISED, machine]) + times[machine]
            if end < soonest:
                target, soonest = machine - first, end
        floor.machines[PROMISED, first + target] = soonest
    queue = first + target if layout.per_machine[stage] else first
    floor.units[TARGET, unit], floor.units[NEXT, unit] = target, NOBODY
    if floor.machines[HEAD, queue] == NOBODY:
        floor.machines[HEAD, queue] = unit
    else:
        floor.units[NEXT, floor.machines[TAIL, queue]] = unit
    floor.machines[TAIL, queue] = unit
    floor.stages[STIRRED, stage] = 1
    if layout.places[stage] == UNLIMITED:
        _release(floor, unit, floor.units[STAGE, unit], now)
        floor.machines[WAITING, queue] += 1


@inlined
def _serve(layout: Layout, floor: Floor, picks: Ints, stage: int, now: int) -> None:
    """Start whatever can start at a stage, then let blocked units into its free places."""
    first, own = layout.first[stage], layout.per_machine[stage]
    for queue in range(first, layout.first[stage + 1] if own else first + 1):
        while _start_next(layout, floor, stage, queue, 0 if own else _pick(floor, picks, stage), now):
            pass
        unit = floor.machines[HEAD, queue]
        while unit != NOBODY and floor.machines[WAITING, queue] < layout.places[stage]:
            if floor.units[HELD, unit] != NOBODY:
                _release(floor, unit, floor.units[STAGE, unit], now)
                floor.machines[WAITING, queue] += 1
            unit = floor.units[NEXT, unit]


@inlined
def _pick(floor: Floor, picks: Ints, stage: int) -> int:
    started, left = floor.stages[STARTED, stage], floor.stages[VISITS, stage] - floor.stages[STARTED, stage]
    if 0 < left <= len(picks) // 2:
        return int(picks[-left])
    return int(picks[started]) if started < len(picks) // 2 else 0


@inlined
def _start_next(layout: Layout, floor: Floor, stage: int, queue: int, pick: int, now: int) -> bool:
    """Start the first unit after `pick` others whose machine is free, if there is one."""
    before, unit, machine = NOBODY, floor.machines[HEAD, queue], NOBODY
    while unit != NOBODY:
        if pick <= 0:
            machine = _free_machine(layout, floor, unit, stage)
            first_in_first_out = floor.units[TARGET, unit] == ANY or layout.per_machine[stage]
            if machine != NOBODY or first_in_first_out or pick < -_LOOK_AHEAD:
                break
        before, unit, pick = unit, floor.units[NEXT, unit], pick - 1
    if machine == NOBODY:
        return False
    if before == NOBODY:
        floor.machines[HEAD, queue] = floor.units[NEXT, unit]
    else:
        floor.units[NEXT, before] = floor.units[NEXT, unit]
    if floor.machines[TAIL, queue] == unit:
        floor.machines[TAIL, queue] = before
    if floor.units[HELD, unit] == NOBODY:
        floor.machines[WAITING, queue] -= 1
    else:
        _release(floor, unit, floor.units[STAGE, unit], now)
    _start(layout, floor, unit, stage, machine, now)
    return True


@inlined
def _free_machine(layout: Layout, floor: Floor, unit: int, stage: int) -> int:
    """The unit's own machine if that is free; where it has none, the fastest free one."""
    first, target = layout.first[stage], floor.units[TARGET, unit]
    if target != ANY:
        return int(first + target) if floor.machines[HOLDER, first + target] == NOBODY else NOBODY
    times, best = layout.times[floor.units[PRODUCT, unit]], NOBODY
    for machine in range(first, layout.first[stage + 1]):
        if floor.machines[HOLDER, machine] == NOBODY and (best == NOBODY or times[machine] < times[best]):
            best = machine
    return best


@inlined
def _start(layout: Layout, floor: Floor, unit: int, stage: int, machine: int, now: int) -> None:
    floor.machines[HOLDER, machine], floor.units[HELD, unit], floor.units[STAGE, unit] = unit, machine, stage
    floor.stages[STARTED, stage] += 1
    floor.log[unit, stage, MACHINE], floor.log[unit, stage, START] = machine - layout.first[stage], now
    end = now + layout.times[floor.units[PRODUCT, unit], machine]
    floor.machines[PROMISED, machine] = max(floor.machines[PROMISED, machine], end)
    heap.push(floor.due, floor.finishing, floor.counters[EVENTS], end, unit)
    floor.counters[EVENTS] += 1


@inlined
def _release(floor: Floor, unit: int, stage: int, now: int) -> None:
    machine = floor.units[HELD, unit]
    floor.machines[HOLDER, machine] = floor.units[HELD, unit] = NOBODY
    floor.machines[FREED, machine] = floor.log[unit, stage, LEAVE] = now
    floor.stages[STIRRED, stage] = 1
