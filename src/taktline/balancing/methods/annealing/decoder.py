"""From a side for every task to a line. Places are filled in turn, and nothing is undone."""

from taktline.balancing.methods.two_sided.line import LEFT, SidedLine
from taktline.balancing.methods.two_sided.mated_station import (
    FRONT,
    MatedStation,
    SidedState,
    begin,
    last_end,
    may_take,
    put_back,
    start_of,
    take,
)
from taktline.balancing.methods.two_sided.outlook import operators_at_work
from taktline.solving.kernels.bits import next_member
from taktline.solving.kernels.compiling import Ints, Scalars, inlined, step

_CREWS = (0b1111, 0b1011, 0b1110, 0b0101, 0b0001, 0b0100, 0b1010)
"""The lanes of each set of a U's three operators, the larger sets first."""


class Course(Scalars):
    """The annealing's parameters, and how far it has come."""

    moves: int = 0
    in_turn: int = 0  # Whether the moves count through all the choices.
    trials: int = 0
    flips: int = 0
    temperature: float = 0.0
    cooling: float = 0.0
    unit: float = 0.0  # The plant's time in one unit of a load.
    places_count: int = 0
    made: int = 0
    stations: int = 0  # Of the current line.
    lightest: int = 0
    placed: int = 0  # Of the line being decoded.
    new_stations: int = 0
    new_lightest: int = 0


@step
def decode_place(now: SidedState, course: Course, line: SidedLine, mated: MatedStation, plan: Ints) -> None:
    """Fill the next place, which is the first while `course.placed` is 0.

    Each row of `plan` gets a task, its place and its lane, in the order in which they were placed.
    """
    if not course.placed:
        mated.placed[:] = 0
        now.at, course.new_stations, course.new_lightest = 0, 0, line.station.capacity
    now.at += 1
    begin(now, line, mated)
    _fill(now, line, mated, FRONT if now.lanes == FRONT else _best_crew(now, line, mated))
    course.new_stations += operators_at_work(mated)
    for operator in range(3):
        if mated.operators[operator].tasks:
            course.new_lightest = min(course.new_lightest, mated.operators[operator].load)
    for depth in range(now.depth):
        row = plan[course.placed + depth]
        row[0], row[1], row[2] = mated.steps[depth].task, now.at, mated.steps[depth].lane
    course.placed += now.depth


@inlined
def _best_crew(now: SidedState, line: SidedLine, mated: MatedStation) -> int:
    """With sharing, a place is worked by those of its operators who then have the highest mean load."""
    best, highest, time_left = 0, -1.0, now.time_left
    for lanes in _CREWS:
        _fill(now, line, mated, lanes)
        mean = (time_left - now.time_left) / max(1, operators_at_work(mated))
        if now.depth and mean > highest:
            best, highest = lanes, mean
        while now.depth:
            put_back(now, line, mated)
    return best


@step
def _fill(now: SidedState, line: SidedLine, mated: MatedStation, lanes: int) -> None:
    """Take the task that can start soonest, and among those the longest, until none fits."""
    size = len(line.tasks)
    while True:
        chosen, its_lane, first = -1, 0, (line.window + 1, 0)
        item = next_member(mated.ready, 0, 2 * size)
        while item < 2 * size:
            task = item - size if item >= size else item
            lane = 2 * (item >= size) + (line.tasks[task].sides != LEFT)
            start, time = start_of(line, mated, item, lane), line.tasks[task].time
            fits = lanes >> lane & 1 and start + time <= last_end(line, mated, lane)
            if fits and (start, -time) < first and may_take(now, line, mated, task, lane):
                chosen, its_lane, first = task, lane, (start, -time)
            now.work += 1
            item = next_member(mated.ready, item + 1, 2 * size)
        if chosen < 0:
            return
        take(now, line, mated, chosen, its_lane)
