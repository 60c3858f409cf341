"""Moving units on, as far as they can go at this instant."""

from taktline.simulation.engine.buffers import count_in, has_room, line_up, take_first, take_next
from taktline.simulation.engine.launching import create, wake_source
from taktline.simulation.engine.routing import any_works, is_free, machines_of, route
from taktline.simulation.engine.state import (
    BLOCKED,
    NEVER,
    NONE,
    SAME_INSTANT,
    STARVED,
    UNIT_DUE,
    Stage,
    State,
    Unit,
)
from taktline.simulation.engine.timers import set_alarm, set_timer
from taktline.simulation.engine.working import become, call_on, offer, start, withdraw
from taktline.solving.kernels.compiling import inlined, step


@inlined
def settle(line: State) -> None:
    clock = line.clock[0]
    while clock.pending:
        clock.pending -= 1
        stage = line.stages[line.pending[clock.pending]]
        stage.pending = 0
        if stage.down and any_works(stage):
            _reroute(line, stage)
        _admit(line, stage)


@inlined
def move_on(line: State, index: int) -> None:
    """A machine has finished. Where no other unit is ahead of its own, there is no need to join a list."""
    taken = line.machines[index].unit
    unit = line.units[taken]
    unit.stage = line.visits[unit.product, unit.stage].onward
    direct = line.stages[unit.stage].waiting == NONE and not line.clock[0].static
    if direct and _enter(line, taken):
        become(line, index, STARVED)
        refill(line, index)
    else:
        become(line, index, BLOCKED)
        offer(line, index)
        if line.clock[0].static:
            call_on(line, unit.stage)


@inlined
def _admit(line: State, stage: Stage) -> None:
    """First finished, first moved. Under a schedule, one that cannot move does not hold up the others."""
    before, index = NONE, stage.waiting
    while index != NONE:
        taken = line.machines[index].unit
        if enter_as_planned(line, taken) if line.clock[0].static else _enter(line, taken):
            withdraw(line, stage, index, before)
            _release(line, index)
        elif line.clock[0].static:
            due = _due(line, line.units[taken])
            if is_ahead(line, due):
                set_timer(line, index, due)
            before = index
        else:
            return
        index = stage.waiting if before == NONE else line.machines[before].link


@inlined
def _release(line: State, index: int) -> None:
    clock = line.clock[0]
    if clock.static:
        set_timer(line, index, NEVER)
    if index == clock.source:
        clock.launched += 1
        create(line)
    else:
        become(line, index, STARVED)
        refill(line, index)


@inlined
def refill(line: State, index: int) -> None:
    machine = line.machines[index]
    if not machine.stops:
        taken = take_next(line, index)
        if taken != NONE:
            start(line, index, taken)
        stage = line.stages[machine.stage]
        if stage.waiting != NONE or stage.down:
            call_on(line, machine.stage)


@inlined
def depart(line: State, index: int) -> None:
    """A machine's unit leaves the line."""
    clock, taken = line.clock[0], line.machines[index].unit
    line.units[taken].link = clock.spare
    clock.spare = taken
    clock.finished += 1
    become(line, index, STARVED)
    refill(line, index)
    if clock.crowded:
        wake_source(line)


@inlined
def _enter(line: State, taken: int) -> bool:
    """Put a unit on a machine of its stage, or else in the buffer. False where there is no room."""
    return _put(line, taken, route(line, line.units[taken]), False)


@inlined
def _put(line: State, taken: int, machine: int, in_front: bool) -> bool:
    unit = line.units[taken]
    if machine != NONE and is_free(line.machines[machine]):
        start(line, machine, taken)
        return True
    if not has_room(line, line.stages[unit.stage], machine):
        return False
    unit.machine = machine
    count_in(line, unit, 1)
    line_up(line, taken, in_front)
    return True


@step
def enter_as_planned(line: State, taken: int) -> bool:
    """Like `_enter`, but a unit that the schedule has waiting in the buffer does wait there."""
    unit = line.units[taken]
    stage, machine = line.stages[unit.stage], route(line, unit)
    if line.clock[0].static and is_ahead(line, _due(line, unit)):
        if not stage.private and line.planned[unit.slot, unit.stage].machine != machine:
            machine = NONE
        if not has_room(line, stage, machine):
            return False
        unit.machine = machine
        count_in(line, unit, 1)
        set_alarm(line, _due(line, unit), UNIT_DUE, taken)
        return True
    passing = line.clock[0].static != 0 and _is_passing(line, unit)
    if passing and (machine == NONE or not is_free(line.machines[machine])):
        machine = _make_way(line, stage, machine)
    return _put(line, taken, machine, passing)


@inlined
def is_ahead(line: State, time: float) -> bool:
    return bool(time > line.clock[0].now * (1 + SAME_INSTANT))


@inlined
def _due(line: State, unit: Unit) -> float:
    return float(unit.origin + line.planned[unit.slot, unit.stage].start)


@inlined
def _is_passing(line: State, unit: Unit) -> bool:
    now = line.clock[0].now
    return bool(abs(unit.origin + line.planned[unit.slot, unit.stage].passes - now) <= SAME_INSTANT * now)


@inlined
def _make_way(line: State, stage: Stage, wanted: int) -> int:
    """A planned visit of no length comes before one that starts at the same instant, so undo that start.

    On plan the displaced unit is back within the instant. Otherwise it may have to wait, and needs a place.
    """
    now = line.clock[0].now
    for index in machines_of(stage):
        machine = line.machines[index]
        if (
            (wanted != NONE and wanted != index)
            or machine.state == STARVED
            or machine.listed
            or machine.stops
        ):
            continue
        unit = line.units[machine.unit]
        may_wait = line.clock[0].on_plan != 0 or has_room(line, stage, index)
        if may_wait and now - machine.begun <= SAME_INSTANT * now and not _is_passing(line, unit):
            become(line, index, STARVED)
            unit.machine = index if stage.private else wanted
            count_in(line, unit, 1)
            line_up(line, machine.unit, True)
            return index
    return wanted


@step
def _reroute(line: State, stage: Stage) -> None:
    """Units that wait for a failed machine go to a working one, as far as there is room."""
    for index in machines_of(stage):
        while line.machines[index].stops and line.queues[index].head != NONE:
            taken = take_first(line, line.queues[index])
            if not enter_as_planned(line, taken):
                count_in(line, line.units[taken], 1)
                line_up(line, taken, True)
                return
