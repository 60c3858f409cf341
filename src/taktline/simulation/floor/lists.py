"""The timers, the stages that are due a look, and lists of units."""

from taktline.simulation.engine.state import NONE
from taktline.simulation.floor.state import ARRIVAL, WAKE, State
from taktline.solving.kernels.compiling import inlined, step

LISTS = 3
"""Of each stage."""


@inlined
def leaf(line: State, kind: int, subject: int) -> int:
    """Of timers that are due together the first leaf wins."""
    machines = len(line.machines)
    before = kind * machines if kind < ARRIVAL else ARRIVAL * machines + (kind - ARRIVAL) * len(line.stages)
    return (len(line.due) >> 1) + before + subject


@inlined
def set_timer(line: State, node: int, time: float) -> None:
    line.due[node] = time
    winner = line.winner[node]
    while node > 1:
        other, rival = line.due[node ^ 1], line.winner[node ^ 1]
        winner = rival if (other < time) | ((other == time) & (rival < winner)) else winner
        time = min(time, other)
        node >>= 1
        line.due[node], line.winner[node] = time, winner


@inlined
def is_ahead(line: State, time: float) -> bool:
    return bool(time > line.clock[0].now * (1 + line.clock[0].noise))


@inlined
def waits_until(line: State, stage: int, time: float) -> bool:
    """Whether that time is still to come. If so, the stage gets another look then."""
    if not is_ahead(line, time):
        return False
    _wake(line, stage, time)
    return True


@step
def _wake(line: State, stage: int, time: float) -> None:
    if time < line.due[leaf(line, WAKE, stage)]:
        set_timer(line, leaf(line, WAKE, stage), time)


@inlined
def call_on(line: State, stage: int) -> None:
    if not line.stages[stage].pending:
        line.stages[stage].pending = 1
        line.pending[line.clock[0].pending] = stage
        line.clock[0].pending += 1


@step
def call_on_all(line: State) -> None:
    for stage in range(len(line.stages)):
        call_on(line, stage)
    line.clock[0].may_launch = 1


@inlined
def list_of(line: State, stage: int, kind: int) -> int:
    """Its row in `ends`. Its column in `links` is its kind."""
    return len(line.machines) + LISTS * stage + kind


@inlined
def append(line: State, row: int, column: int, unit: int) -> None:
    line.links[unit, column] = NONE
    if line.ends[row, 0] == NONE:
        line.ends[row, 0] = unit
    else:
        line.links[line.ends[row, 1], column] = unit
    line.ends[row, 1] = unit


@inlined
def prepend(line: State, row: int, column: int, unit: int) -> None:
    line.links[unit, column] = line.ends[row, 0]
    if line.ends[row, 0] == NONE:
        line.ends[row, 1] = unit
    line.ends[row, 0] = unit


@inlined
def remove(line: State, row: int, column: int, unit: int) -> None:
    before = line.ends[row, 0]
    if before == unit:
        line.ends[row, 0] = line.links[unit, column]
        return
    while line.links[before, column] != unit:
        before = line.links[before, column]
    line.links[before, column] = line.links[unit, column]
    if line.ends[row, 1] == unit:
        line.ends[row, 1] = before
