"""What an idle machine starts: a changeover for its next unit, or that unit."""

from taktline.simulation.engine.state import NEVER, NONE
from taktline.simulation.floor.chance import work_of
from taktline.simulation.floor.dispatching import strike_off
from taktline.simulation.floor.lists import call_on, call_on_all, waits_until
from taktline.simulation.floor.machines import (
    after_work,
    are_free,
    change_time,
    hold,
    is_stopped,
    mean_time,
    update,
)
from taktline.simulation.floor.max_waits import is_booked_through, may_go
from taktline.simulation.floor.moving import may_leave, pick_up
from taktline.simulation.floor.state import (
    CHANGING,
    FOR_CHANGEOVER,
    FOR_WORK,
    HELD,
    IDLE,
    IN_WORK,
    OUTSIDE,
    TRAVELLING,
    WORKING,
    State,
    Unit,
)
from taktline.solving.kernels.compiling import inlined, step


@inlined
def attend(line: State, index: int) -> None:
    machine = line.machines[index]
    if machine.phase == IDLE and not is_stopped(machine) and (machine.booked | machine.turns | machine.wants):
        _try_next(line, index)


@step
def _try_next(line: State, index: int) -> None:
    machine = line.machines[index]
    wanted, machine.wants = machine.wants, 0
    if machine.turns:
        _take_turn(line, index)
    elif machine.booked:
        taken = line.ends[index, 0]
        booked = not line.clock[0].has_max_waits or is_booked_through(line, taken, machine.stage)
        if _is_set_up(line, index, line.units[taken].product, -NEVER) and booked:
            _start(line, index, taken)
    if machine.phase != IDLE or machine.wants != wanted:
        update(line, index)


@inlined
def _take_turn(line: State, index: int) -> None:
    """Turns are passed over whose units would come before the first launch, or after the last."""
    clock, machine, size = line.clock[0], line.machines[index], len(line.slots)
    while True:
        cycle, turn = divmod(machine.turn, machine.turns)
        if (cycle - clock.lag) * size >= clock.limit or (cycle and not clock.period):
            return
        slot, run = line.turns[machine.first_turn + turn, 0], cycle - line.turns[machine.first_turn + turn, 1]
        number = run * size + slot
        if number >= clock.limit and not clock.draining:
            return
        if 0 <= number < clock.limit:
            break
        machine.turn += 1
    change = run * clock.period + line.planned[slot, machine.stage].change if clock.static else -NEVER
    if _is_set_up(line, index, line.slots[slot].product, change) and number < clock.created:
        _start(line, index, line.records[number % len(line.records)])


@inlined
def _is_set_up(line: State, index: int, product: int, not_before: float) -> bool:
    """If it is not, the changeover starts where it can."""
    machine = line.machines[index]
    time = change_time(line, index, machine.setup, product)
    if not time:
        return True
    due = time < NEVER and not waits_until(line, machine.stage, not_before)
    if due and are_free(line, index, FOR_CHANGEOVER, product):
        hold(line, index, FOR_CHANGEOVER, product, 1)
        machine.setup = product
        _begin(line, index, CHANGING, time, time)
    return False


@inlined
def _is_ready(line: State, unit: Unit, at: int) -> bool:
    if unit.stage != at or unit.where == IN_WORK or unit.where == TRAVELLING:
        return False
    if unit.where == HELD and (line.stages[at].transfer or not may_leave(line, unit)):
        return False
    if unit.where == OUTSIDE:
        if unit.order != NONE and line.orders[unit.order].awaits:
            return False
        if waits_until(line, at, unit.origin + line.slots[unit.slot].launch):
            return False
    static = line.clock[0].static
    return not (static and waits_until(line, at, unit.origin + line.planned[unit.slot, at].start))


@step
def _start(line: State, index: int, taken: int) -> None:
    """If the unit is there, and all else that it needs. Work of no length holds no resource."""
    clock, machine, unit = line.clock[0], line.machines[index], line.units[taken]
    stage, mean = line.stages[machine.stage], mean_time(line, index, unit)
    if not _is_ready(line, unit, machine.stage):
        return
    if mean and not are_free(line, index, FOR_WORK, unit.product):
        return
    if clock.has_max_waits:
        if not may_go(line, index, taken):
            return
        call_on_all(line)
    if unit.where == OUTSIDE:
        clock.launched += 1
        if unit.order != NONE:
            line.orders[unit.order].start = min(line.orders[unit.order].start, clock.now)
    elif unit.quantity:
        stage.overdue += clock.now * (1 - 2 * clock.noise) > unit.ended + stage.max_wait
    if machine.turns:
        machine.turn += 1
    else:
        strike_off(line, index, taken)
    pick_up(line, taken)
    if mean:
        hold(line, index, FOR_WORK, unit.product, 1)
    unit.where, unit.machine = IN_WORK, index
    machine.unit, machine.setup = taken, unit.product
    _begin(line, index, WORKING, work_of(line, index, unit), mean)
    if stage.private:
        call_on(line, machine.stage)


@inlined
def _begin(line: State, index: int, phase: int, time: float, mean: float) -> None:
    clock, machine = line.clock[0], line.machines[index]
    machine.phase, machine.remaining = phase, time
    if clock.has_max_waits:
        machine.promised = max(machine.promised, after_work(line, index, clock.now, mean))
    else:
        machine.promised = clock.now + mean
    clock.active += 1
    clock.moves += 1
