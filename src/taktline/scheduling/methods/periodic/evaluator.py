"""The exact period of one run's orders and machines, with blocking (after Lopes and others 2019).

A stage of m machines lets in its k-th unit when its (k − m)-th has left, counting on into earlier runs. Under
fixed routing each machine is such a stage, with m = 1, and a buffer is one whose units take no time.

A search may change `times`, `orders` and `assigned` of a Cycle in place between calls of `period_from`.
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.scheduling.flow import ANY, SKIPS, UNLIMITED, Flow
from taktline.scheduling.methods.machine_allocation import unit_times
from taktline.scheduling.methods.periodic import cycle_ratio
from taktline.scheduling.methods.periodic.cycle_ratio import Graph, add_arc, add_event
from taktline.scheduling.timing import Timing
from taktline.solving.kernels.compiling import Ints, inlined, kernel, step

NOWHERE = -1


class Cycle(NamedTuple):
    """One run of a line. Its units are numbered from 0, in no particular order."""

    times: Ints  # [unit, stage], or SKIPS
    orders: Ints  # [boundary, position]: all units, as they enter each stage and then leave the line
    assigned: Ints  # [unit, stage]: the machine, from 0. Read only where `fixed`
    machines: Ints  # [stage]
    places: Ints  # [stage]: buffer places in front of it, or UNLIMITED
    per_machine: Ints  # [stage]: 1 where each machine has those places. Needs `fixed`
    fixed: bool  # machine-wise, not boundary-wise
    in_order: bool  # round-robin: no overtaking. All rows of `orders` must then be equal
    launched_in_order: bool  # whether first operations must start in the order of `orders[0]`
    graph: Graph
    exits: Ints  # [unit, stage, event | delay]: when the unit leaves the stage
    before: Ints  # [unit, stage]: the stage that it comes from
    scratch: Ints  # [3, position]


def new_run(flow: Flow, routing: str, orders: Ints, assigned: Ints) -> Cycle:
    """The flow's minimal part set. `orders` has a row for each boundary, or is one order for all of them."""
    units, stages = assigned.shape
    return Cycle(
        np.ascontiguousarray(unit_times(flow, assigned)),
        np.array(np.broadcast_to(orders, (stages + 1, units)), np.int64, order="C"),
        assigned.copy(),
        flow.machines,
        flow.places,
        flow.per_machine,
        routing == "fixed",
        routing == "round-robin",
        routing == "round-robin" or bool(flow.problem.sequence) or flow.problem.mode == "cyclic-batch",
        cycle_ratio.new_graph(2 * units * stages),
        np.zeros((units, stages, 2), np.int64),
        np.zeros((units, stages), np.int64),
        np.zeros((3, units), np.int64),
    )


def can_be_kept(cycle: Cycle) -> bool:
    """False where the orders deadlock."""
    return bool(_period(cycle, 0, 1)[1])


def timing_of(flow: Flow, cycle: Cycle) -> Timing:
    """The shortest period with its earliest times, for a run that can be kept."""
    length, height = _period(cycle, 0, 1)
    times, common = cycle.graph.times, math.gcd(length, height)
    starts = times[::2].reshape(cycle.times.shape) // common
    leaves = (times[cycle.exits[..., 0]] + cycle.exits[..., 1] * height) // common
    machines = cycle.assigned if cycle.fixed else np.full_like(cycle.assigned, ANY)
    timing = Timing(flow.kinds, machines, starts, leaves, length // common, height // common)
    return timing.reordered(cycle.orders[0])


@kernel
def _period(cycle: Cycle, length: int, height: int) -> tuple[int, int]:
    return period_from(cycle, length, height, np.inf)


@step
def period_from(cycle: Cycle, length: int, height: int, ceiling: float) -> tuple[int, int]:
    """The exact period, but at least `length` / `height`, as such a pair. Height 0: the orders cannot be kept.

    It gives up at the first proof that the period is above `ceiling`, and returns that bound.
    """
    for stage in range(len(cycle.machines)):
        for machine in range(cycle.machines[stage] if cycle.fixed else 1):
            load, sharing = 0, 1 if cycle.fixed else cycle.machines[stage]
            for unit in range(len(cycle.times)):
                load += cycle.times[unit, stage] * _visits(cycle, unit, stage, machine, cycle.fixed)
            if load * height > length * sharing:
                length, height = load, sharing
    if length > ceiling * height:
        return length, height
    _add_events(cycle)
    for unit in range(len(cycle.times)):
        _link_route(cycle, unit)
    for stage in range(len(cycle.machines)):
        for machine in range(cycle.machines[stage] if cycle.fixed else 1):
            if not _link_machines(cycle, stage, machine):
                return 1, 0
        if _has_own_exit(cycle, stage):
            for machine in range(cycle.machines[stage] if cycle.per_machine[stage] else 1):
                _link_buffer(cycle, stage, machine)
    if cycle.launched_in_order:
        _link_launches(cycle)
    return cycle_ratio.largest_ratio(cycle.graph, length, height, ceiling)


@inlined
def _start(cycle: Cycle, unit: int, stage: int) -> int:
    """The event of starting at a stage. The next number is that of arriving in its buffer."""
    return 2 * (unit * len(cycle.machines) + stage)


@inlined
def _visits(cycle: Cycle, unit: int, stage: int, machine: int, only_that_machine: bool) -> bool:
    elsewhere = only_that_machine and cycle.assigned[unit, stage] != machine
    return bool(cycle.times[unit, stage] != SKIPS and not elsewhere)


@inlined
def _has_own_exit(cycle: Cycle, stage: int) -> bool:
    """Whether arriving in a stage's buffer is neither just finishing before it, nor just starting there."""
    return bool(cycle.places[stage] > 0 or (cycle.places[stage] == UNLIMITED and cycle.per_machine[stage]))


@inlined
def _add_events(cycle: Cycle) -> None:
    cycle.graph.size[0] = 0
    for position in range(len(cycle.times)):
        for stage in range(len(cycle.machines)):
            unit = cycle.orders[stage, position]
            if cycle.times[unit, stage] != SKIPS:
                if _has_own_exit(cycle, stage):
                    add_event(cycle.graph, _start(cycle, unit, stage) + 1)
                add_event(cycle.graph, _start(cycle, unit, stage))


@inlined
def _link_route(cycle: Cycle, unit: int) -> None:
    last = NOWHERE
    for stage in range(len(cycle.machines)):
        cycle.before[unit, stage] = last
        if cycle.times[unit, stage] == SKIPS:
            continue
        start = arrival = _start(cycle, unit, stage)
        cycle.exits[unit, stage, 0], cycle.exits[unit, stage, 1] = start, cycle.times[unit, stage]
        if last != NOWHERE:
            if _has_own_exit(cycle, stage):
                arrival += 1
                add_arc(cycle.graph, arrival, start, 0, 0)
            add_arc(cycle.graph, _start(cycle, unit, last), arrival, cycle.times[unit, last], 0)
            if cycle.places[stage] == 0 or arrival > start:
                cycle.exits[unit, last, 0], cycle.exits[unit, last, 1] = arrival, 0
        last = stage


@inlined
def _earlier(position: int, back: int, count: int) -> tuple[int, int]:
    """The position so many before another in a repeating order, and how many runs earlier that is."""
    if position >= back:
        return position - back, 0
    if position + count >= back:
        return position + count - back, 1
    return (position - back) % count, (back - position + count - 1) // count


@inlined
def _link_machines(cycle: Cycle, stage: int, machine: int) -> bool:
    """False where a unit would have to leave before there was room for it to enter."""
    entering, leaving, entered = cycle.scratch[0], cycle.scratch[1], cycle.scratch[2]
    count, left, sharing = 0, 0, 1 if cycle.fixed else cycle.machines[stage]
    for unit in cycle.orders[stage]:
        if _visits(cycle, unit, stage, machine, cycle.fixed):
            entering[count], entered[unit] = unit, count
            count += 1
    for unit in cycle.orders[stage if cycle.fixed else stage + 1]:
        if _visits(cycle, unit, stage, machine, cycle.fixed):
            if entered[unit] >= left + sharing:
                return False
            leaving[left] = unit
            left += 1
    for position in range(count):
        start = _start(cycle, entering[position], stage)
        other, runs = _earlier(position, sharing, count)
        freed = cycle.exits[leaving[other], stage]
        add_arc(cycle.graph, freed[0], start, freed[1], runs)
        if cycle.in_order and sharing > 1:
            other, runs = _earlier(position, 1, count)
            add_arc(cycle.graph, _start(cycle, entering[other], stage), start, 0, runs)
    return True


@inlined
def _link_buffer(cycle: Cycle, stage: int, machine: int) -> None:
    starts, count, own = cycle.scratch[0], 0, cycle.per_machine[stage] == 1
    for unit in cycle.orders[stage]:
        if _visits(cycle, unit, stage, machine, own) and cycle.before[unit, stage] != NOWHERE:
            starts[count] = _start(cycle, unit, stage)
            count += 1
    for position in range(count):
        if cycle.places[stage] != UNLIMITED:
            other, runs = _earlier(position, cycle.places[stage], count)
            add_arc(cycle.graph, starts[other], starts[position] + 1, 0, runs)
        if own:
            other, runs = _earlier(position, 1, count)
            add_arc(cycle.graph, starts[other] + 1, starts[position] + 1, 0, runs)


@inlined
def _link_launches(cycle: Cycle) -> None:
    previous = _launch(cycle, cycle.orders[0, -1])
    for position, unit in enumerate(cycle.orders[0]):
        add_arc(cycle.graph, previous, _launch(cycle, unit), 0, 0 if position else 1)
        previous = _launch(cycle, unit)


@inlined
def _launch(cycle: Cycle, unit: int) -> int:
    stage = 0
    while cycle.times[unit, stage] == SKIPS:
        stage += 1
    return _start(cycle, unit, stage)
