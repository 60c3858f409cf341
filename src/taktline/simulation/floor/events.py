"""The event loop."""

from taktline.simulation.engine.state import NEVER, NONE
from taktline.simulation.floor.chance import next_life
from taktline.simulation.floor.dispatching import assign, hand_back
from taktline.simulation.floor.launching import offer_units
from taktline.simulation.floor.lists import call_on, call_on_all, leaf, list_of, set_timer
from taktline.simulation.floor.machines import (
    are_free,
    edge_at,
    hold,
    is_stopped,
    machines_of,
    mean_time,
    update,
)
from taktline.simulation.floor.moving import admit, arrive, move_on, pick_up, send
from taktline.simulation.floor.starting import attend
from taktline.simulation.floor.state import (
    ARRIVAL,
    ASIDE,
    AWAITED,
    CHANGING,
    FAILURE,
    FOR_CHANGEOVER,
    FOR_REPAIR,
    FOR_WORK,
    HELD,
    HOLDING,
    IDLE,
    SHIFT,
    TASK,
    UNPLACED,
    WAKE,
    WORKING,
    State,
)
from taktline.solving.kernels.compiling import inlined, kernel, step


@kernel
def advance(line: State, finished: int, launched: int, time: float, events: int) -> int:
    """Run until so many units are finished or launched, up to a time, or to a halt. Returns the unused events.

    All that is due at one instant happens before anything starts.
    """
    clock = line.clock[0]
    if not clock.moves:
        _open(line)
    call_on_all(line)
    while events and clock.finished < finished and clock.launched < launched and not clock.halted:
        if clock.launched >= clock.limit and not clock.draining:
            clock.draining = 1
            clock.in_order &= clock.limit == len(line.slots) and not clock.period
            call_on_all(line)
        if line.due[1] > clock.now * (1 + clock.noise) and (clock.pending | clock.freed | clock.may_launch):
            _settle(line)
            continue
        if not clock.active and _is_stuck(line):
            if clock.finished >= clock.limit:
                break
            clock.halted = not (clock.keeps_turns and _set_one_aside(line))
            continue
        now = line.due[1]
        clock.halted = now == NEVER
        if now > time or clock.halted:
            break
        clock.wip_area += (clock.launched - clock.finished) * (now - clock.now)
        clock.now = now
        _ring(line)
        events -= 1
    return events


@step
def _open(line: State) -> None:
    line.clock[0].moves = 1
    for index in range(len(line.machines)):
        if line.machines[index].fails:
            line.machines[index].life = next_life(line, index)
        set_timer(line, leaf(line, SHIFT, index), edge_at(line, index, 0))


@inlined
def _ring(line: State) -> None:
    clock, timer = line.clock[0], line.winner[1]
    kind, subject = line.timers[timer, 0], line.timers[timer, 1]
    set_timer(line, (len(line.due) >> 1) + timer, NEVER)
    if kind == TASK:
        _end_task(line, subject)
    elif kind == FAILURE:
        _break_or_mend(line, subject)
    elif kind == SHIFT:
        _open_or_close(line, subject)
    elif kind == ARRIVAL:
        arrive(line, subject)
    else:
        call_on(line, subject)
        clock.may_launch = 1
    if clock.has_max_waits:
        call_on_all(line)


@step
def _settle(line: State) -> None:
    """Those that have waited for a resource come before any that ask anew."""
    clock = line.clock[0]
    if clock.freed:
        clock.freed = 0
        _serve_the_waiting(line)
    while clock.pending | clock.may_launch:
        if not clock.pending:
            clock.may_launch = 0
            offer_units(line)
            continue
        clock.pending -= 1
        at = line.pending[clock.pending]
        stage = line.stages[at]
        stage.pending = 0
        assign(line, at)
        for index in machines_of(stage):
            attend(line, index)
        admit(line, at)


@inlined
def _serve_the_waiting(line: State) -> None:
    clock, kept = line.clock[0], 0
    for position in range(clock.asking):
        index = line.asking[position]
        machine = line.machines[index]
        if machine.broken:
            _try_repair(line, index)
        else:
            attend(line, index)
        if machine.wants:
            line.asking[kept] = index
            kept += 1
        else:
            machine.asking = 0
            call_on(line, machine.stage)
    clock.asking = kept


@inlined
def _end_task(line: State, index: int) -> None:
    machine = line.machines[index]
    machine.running = 0
    line.clock[0].active -= 1
    if machine.phase == CHANGING:
        hold(line, index, FOR_CHANGEOVER, machine.setup, -1)
        machine.phase = IDLE
        call_on(line, machine.stage)
    else:
        if mean_time(line, index, line.units[machine.unit]):
            hold(line, index, FOR_WORK, machine.setup, -1)
        machine.phase = HOLDING
        move_on(line, machine.unit)
    update(line, index)


@step
def _break_or_mend(line: State, index: int) -> None:
    machine = line.machines[index]
    machine.broken ^= 1
    machine.ticking, machine.life = 0, next_life(line, index)
    if machine.broken:
        hand_back(line, index)
        _try_repair(line, index)
    else:
        machine.repairing = 0
        line.clock[0].moves += machine.seen == AWAITED
        hold(line, index, FOR_REPAIR, machine.repaired_as, -1)
    update(line, index)
    call_on(line, machine.stage)


@step
def _try_repair(line: State, index: int) -> None:
    """A repair goes by what the machine is set up for. The last setup stands for none."""
    machine = line.machines[index]
    machine.wants = 0
    setup = min(machine.setup, len(line.setups) - 1)
    if not machine.repairing and not machine.off and are_free(line, index, FOR_REPAIR, setup):
        hold(line, index, FOR_REPAIR, setup, 1)
        machine.repairing, machine.repaired_as = 1, setup
        update(line, index)


@step
def _open_or_close(line: State, index: int) -> None:
    machine = line.machines[index]
    machine.edge += 1
    machine.off, machine.wants = 1 - (machine.edge & 1), 0
    following = edge_at(line, index, machine.edge)
    set_timer(line, leaf(line, SHIFT, index), following)
    if machine.off:
        hand_back(line, index)
    elif machine.broken:
        _try_repair(line, index)
    update(line, index)
    call_on(line, machine.stage)
    if machine.off and following == NEVER:
        line.clock[0].halted |= CHANGING <= machine.phase <= WORKING and not machine.running
        if machine.repairing:
            hold(line, index, FOR_REPAIR, machine.repaired_as, -1)
        machine.broken = machine.repairing = 0


@step
def _is_stuck(line: State) -> bool:
    """With no work under way: whether nothing is awaited, and each machine has been up since anything moved."""
    clock = line.clock[0]
    for at in range(len(line.stages)):
        if min(line.due[leaf(line, ARRIVAL, at)], line.due[leaf(line, WAKE, at)]) < NEVER:
            return False
    if clock.pending | clock.freed | clock.may_launch:
        return False
    stuck = not clock.asking
    for index in range(len(line.machines)):
        machine = line.machines[index]
        if not is_stopped(machine) or (machine.off and line.due[leaf(line, SHIFT, index)] == NEVER):
            machine.seen = clock.moves
        stuck &= machine.seen == clock.moves
    return bool(stuck or line.due[1] == NEVER)


@step
def _set_one_aside(line: State) -> bool:
    """The planned turns and the buffers allow no move. The unit furthest on makes way, and is counted."""
    for at in range(len(line.stages) - 2, -1, -1):
        taken = line.ends[list_of(line, at, UNPLACED), 0]
        if taken != NONE:
            if line.units[taken].where == HELD and line.stages[at].transfer:
                send(line, taken)
            else:
                pick_up(line, taken)
                line.units[taken].where = ASIDE
            line.clock[0].overfull += 1
            call_on_all(line)
            return True
    return False
