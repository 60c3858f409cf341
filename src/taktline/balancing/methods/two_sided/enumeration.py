"""Every load of a place, each once. Items are ranked in precedence order, and a load takes them by rising rank."""

from taktline.balancing.methods.two_sided.line import SidedLine
from taktline.balancing.methods.two_sided.mated_station import (
    MatedStation,
    SidedState,
    item_of,
    last_end,
    may_take,
    put_back,
    start_of,
    take,
    twin_of,
)
from taktline.solving.kernels.bits import next_member
from taktline.solving.kernels.compiling import Ints, inlined, step


@step
def next_load(now: SidedState, line: SidedLine, mated: MatedStation, chains: Ints) -> bool:
    """Go on to the next load, whose schedule may yet overrun. False when all are done.

    A step's cursor is 2 × rank + side. `chains` is by task: its end if it waited for precedence alone.
    """
    size = len(line.tasks)
    while True:
        done = mated.steps[now.depth]
        rank = next_member(mated.ready, done.cursor >> 1, 2 * size)
        now.work += 1
        if rank == 2 * size:
            if not now.depth:
                return False
            put_back(now, line, mated)
            continue
        side = done.cursor & 1 if rank == done.cursor >> 1 else 0
        item = mated.item_at[rank]
        task, lane = (item - size, 2 + side) if item >= size else (item, side)
        # In a U, a task that is due here and passed over on the way out can still be taken on the way back.
        due = side and mated.tasks[task].latest <= now.at and (now.crew == 2 or lane >= 2)
        done.cursor = 4 * size if due else 2 * rank + side + 1
        if may_take(now, line, mated, task, lane) and _has_operator(now, mated, lane):
            chain = _chain(line, mated, chains, item) + line.tasks[task].time
            if chain <= line.window:
                chains[task] = chain
                take(now, line, mated, task, lane)
                mated.steps[now.depth].cursor = 2 * rank + 2
                return True


@inlined
def _has_operator(now: SidedState, mated: MatedStation, lane: int) -> bool:
    wanted = 0
    for operator in range(3):
        wanted += mated.operators[operator].tasks > 0 or operator == (1 if lane & 1 else lane)
    return bool(wanted <= now.stations - now.spent)


@inlined
def _chain(line: SidedLine, mated: MatedStation, chains: Ints, item: int) -> int:
    twin, longest = twin_of(line, item), 0
    for link in range(line.unlocks.starts[twin], line.unlocks.starts[twin + 1]):
        before = line.unlocks.targets[link]
        if mated.tasks[before].lane >= 0:
            longest = max(longest, chains[before])
    return longest


@inlined
def overruns(line: SidedLine, mated: MatedStation) -> bool:
    """Whether the tasks, in the order in which they were taken, go beyond the cycle."""
    free = mated.free
    return bool(max(free[0], free[2], free[1] + free[3]) > line.window)


@step
def could_grow(now: SidedState, line: SidedLine, mated: MatedStation) -> bool:
    """Whether an operator at work has time left for a ready task, which no plan is the worse for doing here."""
    size = len(line.tasks)
    if line.station.floor or overruns(line, mated):
        return False
    rank = next_member(mated.ready, 0, 2 * size)
    while rank < 2 * size:
        item = mated.item_at[rank]
        task, first = (item - size, 2) if item >= size else (item, 0)
        now.work += 2
        for lane in range(first, first + 2 * (line.tasks[task].group < 0)):
            fits = start_of(line, mated, item_of(line, task, lane), lane) + line.tasks[task].time
            at_work = mated.operators[1 if lane & 1 else lane].tasks > 0
            if at_work and fits <= last_end(line, mated, lane) and may_take(now, line, mated, task, lane):
                return True
        rank = next_member(mated.ready, rank + 1, 2 * size)
    return False
