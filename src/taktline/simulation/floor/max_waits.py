"""Keeping `max wait` under dynamic dispatch.

Before a unit starts, it is booked on a machine at each following stage that it may not wait long for. Its start is
then put off until, by mean times, each of those will be ready in time.
"""

from taktline.simulation.engine.state import NEVER, NONE
from taktline.simulation.floor.dispatching import book, choose
from taktline.simulation.floor.lists import LISTS, call_on, is_ahead, leaf, waits_until
from taktline.simulation.floor.machines import after_work, change_time, closes_after, mean_time, needs_any
from taktline.simulation.floor.state import (
    AWAITED,
    CHANGING,
    FOR_CHANGEOVER,
    FOR_WORK,
    HOLDING,
    WAKE,
    WORKING,
    State,
    Unit,
)
from taktline.solving.kernels.compiling import inlined, step

_MOST_DELAYS = 50
"""While the whole line stands. That is more than a week's shifts: no start keeps the limit, and the unit goes."""
_LEFT_OVER = 1 / 64
"""Of an operation that is put off so that it ends after a pause: the part to be done then."""


@inlined
def _next_limited(line: State, unit: Unit, at: int) -> int:
    onward: int = line.visits[unit.product, at].onward
    return onward if line.stages[onward].max_wait < NEVER else NONE


@step
def is_booked_through(line: State, taken: int, start: int) -> bool:
    """Book all of those machines, or none."""
    unit = line.units[taken]
    for commits in range(2):
        at = _next_limited(line, unit, start)
        while at != NONE:
            if line.assigned[taken, at] == NONE:
                if commits:
                    book(line, line.chosen[at], taken)
                    call_on(line, at)
                else:
                    line.chosen[at] = choose(line, at, taken, True)
                    if line.chosen[at] == NONE:
                        return False
            at = _next_limited(line, unit, at)
    return True


@step
def may_go(line: State, index: int, taken: int) -> bool:
    """Whether the unit can start on this machine now. If so, the machines after it count on it."""
    unit, first = line.units[taken], line.machines[index].stage
    if unit.cleared != NONE and unit.cleared >= first:
        return True
    for commits in range(2):
        before, end = index, after_work(line, index, line.clock[0].now, mean_time(line, index, unit))
        at, delay = _next_limited(line, unit, first), NEVER
        while at != NONE:
            stage, own = line.stages[at], line.assigned[taken, at]
            ready = _ready_for(line, own, taken)
            if ready == NEVER:
                return False
            start = after_work(line, own, max(ready, end + stage.transfer), 0.0)
            # Where the next machine is closed by then, it may be enough that this work ends after its own pause.
            delay = min(
                delay, closes_after(line, before, end) - end + _LEFT_OVER * mean_time(line, before, unit)
            )
            excess = start - end - stage.max_wait
            if excess > start * line.clock[0].noise and unit.delays < _MOST_DELAYS and start < NEVER:
                line.clock[0].moves += 1
                unit.delays += not line.clock[0].active and line.due[leaf(line, WAKE, first)] == NEVER
                if waits_until(
                    line, first, line.clock[0].now + (min(excess, delay) if delay > 0 else excess)
                ):
                    return False
            end = after_work(line, own, start, mean_time(line, own, unit))
            if commits:
                if stage.places < len(line.units):
                    held = line.machines[before]
                    held.promised = max(held.promised, start - stage.transfer)
                line.machines[own].promised, unit.cleared = end, at
            before, at = own, _next_limited(line, unit, at)
    unit.delays = 0
    return True


@inlined
def _ready_for(line: State, index: int, taken: int) -> float:
    """When a machine can take a unit of its agenda. Never, while that cannot be foreseen."""
    machine, unit, now = line.machines[index], line.units[taken], line.clock[0].now
    if machine.broken:
        machine.seen = AWAITED
        return NEVER
    if machine.phase == HOLDING and not is_ahead(line, machine.promised):
        return NEVER
    setup, other = machine.setup, line.ends[index, 0]
    while other != taken:
        if line.units[other].cleared == NONE or line.units[other].cleared < machine.stage:
            return NEVER
        setup, other = line.units[other].product, line.links[other, LISTS + machine.stage]
    change = change_time(line, index, setup, unit.product)
    if change and needs_any(line, FOR_CHANGEOVER, machine.stage, unit.product):
        return NEVER
    needs = line.needs[FOR_WORK, machine.stage, unit.product]
    hands_over = (
        machine.phase == WORKING and line.setups[machine.setup].family == line.setups[unit.product].family
    )
    for at in range(needs[0], needs[0] if hands_over else needs[1]):
        if not line.free[line.needed[at]]:
            return NEVER
    ready = max(now, machine.promised)
    if machine.phase == CHANGING and not machine.running:
        ready = max(ready, after_work(line, index, now, machine.remaining))
    return after_work(line, index, ready, change) if change else ready
