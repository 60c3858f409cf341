"""A machine's changes of state."""

from taktline.simulation.engine.draws import time_of
from taktline.simulation.engine.state import BLOCKED, BUSY, DOWN, NONE, Stage, State
from taktline.simulation.engine.timers import set_timer
from taktline.solving.kernels.compiling import inlined


@inlined
def become(line: State, index: int, state: int) -> None:
    machine, now = line.machines[index], line.clock[0].now
    line.spent[index, DOWN if machine.stops else machine.state] += now - machine.since
    machine.state, machine.since = state, now


@inlined
def start(line: State, index: int, taken: int) -> None:
    machine, unit, now = line.machines[index], line.units[taken], line.clock[0].now
    visit = line.visits[unit.product, unit.stage]
    become(line, index, BUSY)
    machine.unit, machine.begun, machine.expected = taken, now, now + visit.mean * machine.slowness
    line.rank[index] = unit.number
    time = time_of(visit, line.rng, line.stages[unit.stage].rng, unit.number)
    set_timer(line, index, now + time * machine.slowness)


@inlined
def call_on(line: State, stage: int) -> None:
    """Note that a stage may be able to take a unit."""
    if not line.stages[stage].pending:
        line.stages[stage].pending = 1
        line.pending[line.clock[0].pending] = stage
        line.clock[0].pending += 1


@inlined
def offer(line: State, index: int) -> None:
    """A machine's finished unit joins those that want its next stage, behind all that finished before it."""
    machine = line.machines[index]
    stage = line.stages[line.units[machine.unit].stage]
    machine.state, machine.listed, machine.link = BLOCKED, 1, NONE
    if stage.waiting == NONE:
        stage.waiting = index
    else:
        line.machines[stage.newest].link = index
    stage.newest = index


@inlined
def withdraw(line: State, stage: Stage, index: int, before: int) -> None:
    """Take a machine off a stage's list. `before` is the one ahead of it there."""
    machine = line.machines[index]
    machine.listed = 0
    if before == NONE:
        stage.waiting = machine.link
    else:
        line.machines[before].link = machine.link
    if machine.link == NONE:
        stage.newest = before
