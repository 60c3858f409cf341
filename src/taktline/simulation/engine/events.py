"""The event loop."""

from taktline.simulation.engine.buffers import count_in, line_up
from taktline.simulation.engine.draws import exponential
from taktline.simulation.engine.launching import adjust_pace, create, lag, launch, wake_source
from taktline.simulation.engine.moving import depart, enter_as_planned, is_ahead, move_on, refill, settle
from taktline.simulation.engine.state import (
    BLOCKED,
    BREAKDOWN,
    BUSY,
    NEVER,
    OUTAGE_BEGINS,
    STARVED,
    UNIT_DUE,
    State,
)
from taktline.simulation.engine.timers import drop_first_alarm, leaf, set_alarm, set_timer
from taktline.simulation.engine.working import become, call_on
from taktline.solving.kernels.compiling import inlined, kernel, step


@kernel
def advance(line: State, finished: int, launched: int, time: float, events: int) -> int:
    """Run until so many units are finished or launched, or up to a time. Returns how many events are unused.

    At one instant alarms come first, then the machines, in the launch order of their units.
    """
    clock = line.clock[0]
    wake_source(line)
    while events and clock.finished < finished and clock.launched < launched:
        now = min(line.due[1], line.alarms[0].time)
        if now > time or now == NEVER:
            break
        clock.wip_area += (clock.launched - clock.finished) * (now - clock.now)
        clock.now = now
        machine = line.winner[1]
        if line.alarms[0].time == now:
            _ring(line)
        else:
            # Most machines start again at once, so the tournament is replayed only if this one does not.
            line.due[leaf(line, machine)] = NEVER
            _finish(line, machine)
        settle(line)
        if line.due[leaf(line, machine)] == NEVER:
            set_timer(line, machine, NEVER)
        events -= 1
    return events


@inlined
def _finish(line: State, index: int) -> None:
    clock, machine = line.clock[0], line.machines[index]
    unit = line.units[machine.unit]
    if machine.listed:
        call_on(line, unit.stage)
    elif index == clock.source:
        _release_source(line)
    elif clock.static and is_ahead(line, unit.origin + line.planned[unit.slot, unit.stage].leave):
        become(line, index, BLOCKED)
        set_timer(line, index, unit.origin + line.planned[unit.slot, unit.stage].leave)
    elif line.visits[unit.product, unit.stage].onward == clock.exit:
        depart(line, index)
    else:
        move_on(line, index)


@step
def _release_source(line: State) -> None:
    source = line.machines[line.clock[0].source]
    if source.state == STARVED:
        create(line)
    else:
        line.units[source.unit].origin += lag(line)
        launch(line)


@step
def _ring(line: State) -> None:
    kind, subject = line.alarms[0].kind, line.alarms[0].subject
    drop_first_alarm(line)
    if kind == UNIT_DUE:
        _end_wait(line, subject)
    elif _break_or_mend(line, subject) if kind == BREAKDOWN else kind == OUTAGE_BEGINS:
        _stop(line, subject)
    else:
        _resume(line, subject)
    if kind != UNIT_DUE and line.clock[0].period:
        adjust_pace(line)


@inlined
def _end_wait(line: State, index: int) -> None:
    unit = line.units[index]
    count_in(line, unit, -1)
    if not enter_as_planned(line, index):
        count_in(line, unit, 1)
        line_up(line, index, False)
    call_on(line, unit.stage)


@inlined
def _break_or_mend(line: State, index: int) -> bool:
    """Whether the machine is now broken. Each has its own stream, so its failures are the same in any what-if."""
    machine = line.machines[index]
    stage = line.stages[machine.stage]
    machine.broken ^= 1
    line.rng[0] = machine.rng
    lasts = exponential(line.rng) * (stage.mttr if machine.broken else stage.mtbf)
    machine.rng = line.rng[0]
    set_alarm(line, line.clock[0].now + lasts, BREAKDOWN, index)
    return bool(machine.broken)


@inlined
def _stop(line: State, index: int) -> None:
    machine = line.machines[index]
    become(line, index, machine.state)
    machine.stops += 1
    line.clock[0].on_plan = 0
    if machine.stops == 1:
        line.stages[machine.stage].down += 1
        machine.remaining = 0.0
        due = line.due[leaf(line, index)]
        if machine.state == BUSY and is_ahead(line, due):
            machine.remaining = due - line.clock[0].now
            set_timer(line, index, NEVER)
        call_on(line, machine.stage)


@inlined
def _resume(line: State, index: int) -> None:
    machine, now = line.machines[index], line.clock[0].now
    if machine.remaining:
        machine.expected += now - machine.since
    become(line, index, machine.state)
    machine.stops -= 1
    if machine.stops == 0:
        line.stages[machine.stage].down -= 1
        if machine.remaining:
            set_timer(line, index, now + machine.remaining)
        elif machine.state == STARVED:
            refill(line, index)
        call_on(line, machine.stage)
