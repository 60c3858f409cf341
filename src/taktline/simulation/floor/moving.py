"""A unit's way from the end of one operation to the start of the next, and out of the line."""

import numpy as np

from taktline.simulation.engine.state import NEVER, NONE, SAME_INSTANT
from taktline.simulation.floor.dispatching import cancel
from taktline.simulation.floor.lists import (
    append,
    call_on,
    call_on_all,
    is_ahead,
    leaf,
    list_of,
    remove,
    set_timer,
    waits_until,
)
from taktline.simulation.floor.machines import is_stopped, machines_of, update
from taktline.simulation.floor.state import (
    ARRIVAL,
    ARRIVED,
    ASIDE,
    HELD,
    IDLE,
    IN_BUFFER,
    ON_THE_WAY,
    TRAVELLING,
    UNASSIGNED,
    UNPLACED,
    State,
    Unit,
)
from taktline.solving.kernels.compiling import inlined, step


@inlined
def move_on(line: State, taken: int) -> None:
    """Its operation is over. Where machines keep their turns, a scrapped unit passes on as an empty carrier."""
    clock, unit = line.clock[0], line.units[taken]
    onward = line.visits[unit.product, unit.stage].onward
    if unit.quantity:
        if unit.lost:
            _scrap(line, taken)
        if onward == clock.exit or not unit.quantity:
            _count_out(line, unit)
    unit.stage = onward if unit.quantity or clock.keeps_turns else clock.exit
    unit.where, unit.ended = HELD, clock.now
    append(line, list_of(line, unit.stage, UNPLACED), UNPLACED, taken)
    stage = line.stages[unit.stage]
    if not (stage.private and stage.transfer):
        seek_machine(line, taken)
    call_on(line, unit.stage)


@inlined
def seek_machine(line: State, taken: int) -> None:
    at = line.units[taken].stage
    if at != line.clock[0].exit and not line.stages[at].keeps_turns and line.assigned[taken, at] == NONE:
        append(line, list_of(line, at, UNASSIGNED), UNASSIGNED, taken)


@step
def _scrap(line: State, taken: int) -> None:
    clock, unit = line.clock[0], line.units[taken]
    at = line.visits[unit.product, unit.stage].onward
    while at != clock.exit and unit.lost == unit.quantity and not clock.keeps_turns:
        if line.assigned[taken, at] != NONE:
            cancel(line, line.assigned[taken, at], taken)
        elif unit.order != NONE:
            line.unassigned[unit.order, at] -= 1
        call_on(line, at)
        at = line.visits[unit.product, at].onward
    unit.quantity -= unit.lost


@inlined
def _count_out(line: State, unit: Unit) -> None:
    clock = line.clock[0]
    clock.finished += 1
    clock.good += unit.quantity
    if unit.order != NONE:
        order = line.orders[unit.order]
        order.good += unit.quantity
        order.units -= 1
        order.finish = clock.now
        if not order.units:
            for at in range(order.first_follower, order.last_follower):
                line.orders[line.followers[at]].awaits -= 1
                call_on_all(line)
    unit.quantity = 0


@inlined
def may_leave(line: State, unit: Unit) -> bool:
    """Under a schedule: not before its planned time, nor into a limited buffer before those planned ahead of it."""
    clock = line.clock[0]
    if not clock.static:
        return True
    planned, stage = line.planned[unit.slot, unit.stage], line.stages[unit.stage]
    if waits_until(line, unit.stage, unit.origin + planned.leave):
        return False
    ahead = planned.ahead + unit.number // len(line.slots) * stage.per_period
    return bool(stage.entered >= ahead or not clock.in_order)


@inlined
def admit(line: State, at: int) -> None:
    """Units leave their machines for the stage's buffer or its transfer, first finished first."""
    clock, stage, row = line.clock[0], line.stages[at], list_of(line, at, UNPLACED)
    taken = line.ends[row, 0]
    while taken != NONE:
        unit, following = line.units[taken], line.links[taken, UNPLACED]
        if unit.where == HELD and not may_leave(line, unit):
            pass
        elif at == clock.exit:
            pick_up(line, taken)
            unit.link, clock.spare = clock.spare, taken
            clock.may_launch |= clock.crowded
        elif unit.where == HELD and stage.transfer:
            has_way = not stage.arrived and (clock.static != 0 or _expects_room(line, at))
            is_expected = unit.cleared != NONE and unit.cleared >= at
            if has_way or is_expected or _is_awaited(line, taken):
                send(line, taken)
        elif not unit.quantity or (clock.static and line.planned[unit.slot, at].slips):
            pick_up(line, taken)
            unit.where = ASIDE
        else:
            queue = _queue_for(line, taken)
            if queue != NONE and line.queues[queue].length < stage.places:
                pick_up(line, taken)
                unit.where, unit.queue = IN_BUFFER, queue
                _count_in(line, queue, 1)
        taken = following


@inlined
def _is_awaited(line: State, taken: int) -> bool:
    """Whether a machine stands idle for this very unit, or for its order. It then passes those without a place."""
    unit, found = line.units[taken], False
    stage = line.stages[unit.stage]
    for index in machines_of(stage):
        machine = line.machines[index]
        if machine.phase == IDLE and not is_stopped(machine):
            own = unit.order != NONE and machine.order == unit.order and stage.private != 0
            found |= line.ends[index, 0] == taken or (own and not machine.booked and not stage.travelling)
    return found


@step
def _expects_room(line: State, at: int) -> bool:
    """Whether a unit that is sent now may find a place or a machine at the end of its transfer, by mean times."""
    stage, now = line.stages[at], line.clock[0].now
    if stage.places >= len(line.units):
        return True
    excess = stage.travelling - (0 if stage.private else stage.places - line.queues[stage.queue].length)
    free = NEVER
    for index in machines_of(stage):
        machine = line.machines[index]
        excess -= stage.places - line.queues[index].length if stage.private else 0
        free = min(free, now if machine.phase == IDLE else max(now, machine.promised))
    if excess < 0:
        return True
    if excess == stage.travelling - stage.places and stage.travelling and stage.first + 1 == stage.last:
        free = max(free, line.units[line.ends[list_of(line, at, ON_THE_WAY), 0]].arrives)
    sent = free + excess // (np.int64(stage.last) - stage.first) * stage.quickest - stage.transfer
    # Where a machine is overdue there is no time to wait for, and its next start brings another look.
    return not (waits_until(line, at, sent) if free > now else is_ahead(line, sent))


@inlined
def _queue_for(line: State, taken: int) -> int:
    unit = line.units[taken]
    stage = line.stages[unit.stage]
    if not stage.private:
        return int(stage.queue)
    if stage.keeps_turns:
        return int(line.planned[unit.slot, unit.stage].machine)
    return int(line.assigned[taken, unit.stage])


@step
def pick_up(line: State, taken: int) -> None:
    """Take a unit from wherever it is, and free what it held."""
    unit, clock = line.units[taken], line.clock[0]
    stage = line.stages[unit.stage]
    clock.moves += 1
    if unit.where == IN_BUFFER:
        _count_in(line, unit.queue, -1)
    elif unit.where == ARRIVED:
        remove(line, list_of(line, unit.stage, UNPLACED), UNPLACED, taken)
        stage.arrived -= 1
        call_on(line, unit.stage)
    elif unit.where == HELD:
        remove(line, list_of(line, unit.stage, UNPLACED), UNPLACED, taken)
        machine = line.machines[unit.machine]
        machine.phase, machine.idle_since = IDLE, clock.now
        update(line, unit.machine)
        call_on(line, machine.stage)
        stage.entered += 1
        if clock.static:
            call_on(line, unit.stage)
        elif clock.has_max_waits:
            call_on_all(line)


@inlined
def _count_in(line: State, index: int, change: int) -> None:
    """A length that lasted no time is no peak."""
    queue, now = line.queues[index], line.clock[0].now
    queue.area += queue.length * (now - queue.since)
    queue.peak = max(queue.peak, queue.length * (now - queue.since > SAME_INSTANT * now))
    queue.since = now
    queue.length += change


@step
def send(line: State, taken: int) -> None:
    unit = line.units[taken]
    pick_up(line, taken)
    unit.where, unit.arrives = TRAVELLING, line.clock[0].now + line.stages[unit.stage].transfer
    line.stages[unit.stage].travelling += 1
    append(line, list_of(line, unit.stage, ON_THE_WAY), ON_THE_WAY, taken)
    if line.due[leaf(line, ARRIVAL, unit.stage)] == NEVER:
        set_timer(line, leaf(line, ARRIVAL, unit.stage), unit.arrives)


@step
def arrive(line: State, at: int) -> None:
    """The first unit in a stage's transfer is at its end. It stays there until it has a place or a machine."""
    row, stage = list_of(line, at, ON_THE_WAY), line.stages[at]
    taken = line.ends[row, 0]
    remove(line, row, ON_THE_WAY, taken)
    if line.ends[row, 0] != NONE:
        set_timer(line, leaf(line, ARRIVAL, at), line.units[line.ends[row, 0]].arrives)
    line.units[taken].where = ARRIVED
    stage.arrived += 1
    stage.travelling -= 1
    append(line, list_of(line, at, UNPLACED), UNPLACED, taken)
    if stage.private:
        seek_machine(line, taken)
    call_on(line, at)
