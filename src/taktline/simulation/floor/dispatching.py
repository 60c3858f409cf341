"""Dynamic dispatch: which machine a unit goes to.

A machine that has begun an order stays with it until all its units have a machine at that stage, unless another
machine there is on it too. So each order has a way open from the launch to its foremost unit, and orders cannot lock
one another in.
"""

from taktline.simulation.engine.state import NEVER, NONE
from taktline.simulation.floor.lists import (
    LISTS,
    append,
    call_on,
    list_of,
    prepend,
    remove,
    waits_until,
)
from taktline.simulation.floor.machines import change_time, is_stopped, machines_of, mean_time
from taktline.simulation.floor.state import CHANGING, IDLE, OUTSIDE, UNASSIGNED, Machine, Stage, State
from taktline.solving.kernels.compiling import inlined, step


@inlined
def assign(line: State, at: int) -> None:
    """Give machines to a stage's units, first finished first."""
    stage, row = line.stages[at], list_of(line, at, UNASSIGNED)
    taken = line.ends[row, 0]
    while taken != NONE and _any_open(line, stage):
        unit, following = line.units[taken], line.links[taken, UNASSIGNED]
        barred = unit.where == OUTSIDE and unit.order != NONE and line.orders[unit.order].awaits > 0
        early = line.clock[0].static and waits_until(
            line, at, unit.origin + line.planned[unit.slot, at].start
        )
        index = NONE if barred or early else choose(line, at, taken, False)
        if index != NONE:
            remove(line, row, UNASSIGNED, taken)
            if unit.where == OUTSIDE:
                line.clock[0].outside -= 1
                line.clock[0].may_launch = 1
            book(line, index, taken)
        taken = following


@inlined
def _any_open(line: State, stage: Stage) -> bool:
    found = False
    for index in machines_of(stage):
        found |= _is_open(stage, line.machines[index], stage.private != 0)
    return found


@inlined
def _is_open(stage: Stage, machine: Machine, may_queue: bool) -> bool:
    """Whether it can be given a unit now."""
    if may_queue:
        empty = machine.phase <= CHANGING and not is_stopped(machine)
        return bool(machine.booked < stage.places + empty)
    return bool(machine.phase == IDLE and not machine.booked and not is_stopped(machine))


@step
def choose(line: State, at: int, taken: int, in_advance: bool) -> int:
    """The machine that would be through with it first, by mean times; of equals, the one idle longest.

    One that is stopped comes last. `in_advance` a unit is booked even on a machine that has no room yet.
    """
    stage, unit, now = line.stages[at], line.units[taken], line.clock[0].now
    may_queue = stage.private != 0 and unit.where != OUTSIDE
    best, least = NONE, (True, NEVER, NEVER)
    for index in machines_of(stage):
        machine = line.machines[index]
        if (
            not (in_advance or _is_open(stage, machine, may_queue))
            or line.times[unit.product, index] == NEVER
        ):
            continue
        work = change_time(line, index, machine.last_setup, unit.product) + mean_time(line, index, unit)
        before = max(0.0, machine.promised - now) if machine.phase != IDLE else 0.0
        key = (is_stopped(machine), before + machine.backlog + work, machine.idle_since)
        if work < NEVER and key < least and _may_turn_to(line, index, unit.order):
            best, least = index, key
    return best


@inlined
def _may_turn_to(line: State, index: int, order: int) -> bool:
    machine = line.machines[index]
    if machine.order == order:
        return True
    if order != NONE and line.closed[index, order]:
        return False
    if machine.order == NONE or not line.unassigned[machine.order, machine.stage]:
        return True
    stage, others = line.stages[machine.stage], -1
    for other in machines_of(stage):
        others += line.machines[other].order == machine.order
    return others > 0


@step
def book(line: State, index: int, taken: int) -> None:
    """Put a unit on a machine's agenda, and on those of the next stages as far as its turn there is certain."""
    unit = line.units[taken]
    while True:
        machine = line.machines[index]
        append(line, index, LISTS + machine.stage, taken)
        line.assigned[taken, machine.stage] = index
        machine.booked += 1
        machine.backlog += mean_time(line, index, unit)
        machine.last_setup = unit.product
        if unit.order != NONE:
            line.unassigned[unit.order, machine.stage] -= 1
            if machine.order != unit.order and machine.order != NONE:
                line.closed[index, machine.order] = True
            machine.order = unit.order if line.orders[unit.order].together else NONE
        onward = line.visits[unit.product, machine.stage].onward
        if not line.stages[onward].follows or line.assigned[taken, onward] != NONE:
            return
        index = line.stages[onward].first
        call_on(line, onward)


@inlined
def strike_off(line: State, index: int, taken: int) -> None:
    """Take a unit off a machine's agenda."""
    machine = line.machines[index]
    remove(line, index, LISTS + machine.stage, taken)
    machine.booked -= 1
    machine.backlog = machine.backlog - mean_time(line, index, line.units[taken]) if machine.booked else 0.0


@step
def cancel(line: State, index: int, taken: int) -> None:
    """The unit will not come after all."""
    machine = line.machines[index]
    strike_off(line, index, taken)
    line.assigned[taken, machine.stage] = NONE
    machine.last_setup = line.units[line.ends[index, 1]].product if machine.booked else machine.setup


@step
def hand_back(line: State, index: int) -> None:
    """A machine has stopped. The unit that it was about to take from a shared buffer may go to another."""
    machine, taken = line.machines[index], line.ends[index, 0]
    stage = line.stages[machine.stage]
    if taken == NONE or stage.private or stage.first + 1 == stage.last or line.clock[0].has_max_waits:
        return
    unit = line.units[taken]
    cancel(line, index, taken)
    prepend(line, list_of(line, machine.stage, UNASSIGNED), UNASSIGNED, taken)
    line.clock[0].outside += unit.where == OUTSIDE
    if unit.order != NONE:
        line.unassigned[unit.order, machine.stage] += 1
