"""Timing a launch order by sending one unit after another down the whole line, each as early as it can go.

Under round-robin this is the recurrence that follows from Sawik's model. All that a unit needs to know of
those before it is one row of numbers, the *front*.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.flow import ANY, SKIPS, UNLIMITED, Flow
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.timing import Timing
from taktline.solving.kernels.compiling import Ints, inlined, kernel, step

# A front begins with when each machine is free. The rest is found through `Layout`.
LAUNCHED, FINISHED = -2, -1
MACHINE, START, LEAVE = range(3)


class Layout(NamedTuple):
    """The line, and where a front keeps what."""

    times: Ints  # [product, machine]
    first: Ints
    places: Ints
    per_machine: Ints
    round_robin: bool
    turns: int  # From here, for each stage: whose turn it is, and the latest start.
    buffers: Ints  # [machine]: from here the latest arrival, the oldest place, and when each place is free.
    size: int


def layout_of(flow: Flow) -> Layout:
    stage = np.repeat(np.arange(len(flow.machines)), flow.machines)
    owns = (flow.per_machine[stage] == 1) | (np.arange(len(stage)) == flow.first[stage])
    sizes = owns * (2 + np.maximum(flow.places[stage], 0))
    ends = len(stage) + 2 * len(flow.machines) + np.cumsum(sizes)
    buffers = np.maximum.accumulate((ends - sizes) * owns)
    return Layout(
        flow.times,
        flow.first,
        flow.places,
        flow.per_machine,
        flow.round_robin,
        len(stage),
        buffers,
        int(ends[-1]) + 2,
    )


def any_machines(flow: Flow) -> Ints:
    return np.full((len(flow.kinds), len(flow.machines)), ANY, np.int64)


def offer_order(best: BestSchedule, order: Ints, assigned: Ints | None = None) -> None:
    """Time an order of items, and keep it if it is the best so far. `assigned` is by unit and stage."""
    flow = best.flow
    units, machines = flow.units_of(order), any_machines(flow) if assigned is None else assigned

    def run(log: Ints) -> int:
        layout = layout_of(flow)
        front = np.zeros(layout.size, np.int64)
        _launch_all(layout, front, flow.kinds, units, machines, flow.problem.repeats, log)
        return int(front[FINISHED])

    def timing() -> Timing:
        run(log := np.zeros((flow.problem.repeats * len(units), len(flow.machines), 3), np.int64))
        return timing_from(flow, units, log)

    best.offer(run(np.zeros((1, len(flow.machines), 3), np.int64)), timing, order)


def timing_from(flow: Flow, units: Ints, log: Ints) -> Timing:
    """For one run's units in launch order, and the log of all runs."""
    kinds = np.tile(flow.kinds[units], flow.problem.repeats)
    return Timing(kinds, log[..., MACHINE], log[..., START], log[..., LEAVE])


@kernel
def _launch_all(
    layout: Layout, front: Ints, kinds: Ints, units: Ints, assigned: Ints, repeats: int, log: Ints
) -> None:
    for number in range(repeats * len(units)):
        unit = units[number % len(units)]
        launch(layout, front, kinds[unit], assigned[unit], log[number % len(log)])


@step
def launch_run(layout: Layout, front: Ints, kinds: Ints, units: Ints, assigned: Ints, log: Ints) -> None:
    for unit in units:
        launch(layout, front, kinds[unit], assigned[unit], log)


@inlined
def launch(layout: Layout, front: Ints, product: int, assigned: Ints, log: Ints) -> None:
    """Send one unit down the line, and note its machines and times in `log`."""
    times = layout.times[product]
    ready, held, left = front[LAUNCHED], -1, 0
    for stage in range(len(layout.places)):
        first = machine = layout.first[stage]
        if times[first] == SKIPS:
            continue
        start = ready
        if layout.round_robin:
            turn = layout.turns + 2 * stage
            machine += front[turn]
            front[turn] = front[turn] + 1 if machine + 1 < layout.first[stage + 1] else 0
            start = front[turn + 1] = max(ready, front[machine], front[turn + 1])
        elif layout.first[stage + 1] > first + 1:
            chosen, beyond = assigned[stage], layout.first[stage + 1]
            machine = _soonest(front, times, first, beyond, ready) if chosen == ANY else first + chosen
        start = max(start, front[machine])
        if held < 0:
            front[LAUNCHED] = start
        else:
            blocked = layout.places[stage] == 0
            leave = start if blocked else _enter_buffer(layout, front, stage, machine, ready, start)
            front[held] = log[left, LEAVE] = leave
        log[stage, MACHINE], log[stage, START] = machine - first, start
        ready, held, left = start + times[machine], machine, stage
    front[held] = log[left, LEAVE] = ready
    front[FINISHED] = max(front[FINISHED], ready)


@inlined
def _soonest(front: Ints, times: Ints, first: int, beyond: int, ready: int) -> int:
    """The machine that would finish first; of several, the one that has stood idle the least."""
    best, soonest = first, max(ready, front[first]) + times[first]
    for machine in range(first + 1, beyond):
        end = max(ready, front[machine]) + times[machine]
        if end < soonest + (front[machine] > front[best]):
            best, soonest = machine, end
    return best


@inlined
def _enter_buffer(layout: Layout, front: Ints, stage: int, machine: int, ready: int, start: int) -> int:
    """When a unit that is ready can leave its machine for the buffer of the next."""
    at = layout.buffers[machine]
    if layout.places[stage] != UNLIMITED:
        place = at + 2 + front[at + 1]
        ready = min(start, max(ready, front[place]))
        front[place] = max(front[place], start)
        front[at + 1] = front[at + 1] + 1 if front[at + 1] + 1 < layout.places[stage] else 0
    if layout.per_machine[stage]:
        ready = front[at] = max(ready, front[at])
    return ready
