"""From a side for every task to a line. Places are filled in turn, and nothing is undone."""

from typing import Any

from taktline.balancing.methods.two_sided.line import LEFT, Line
from taktline.balancing.methods.two_sided.mated_station import (
    FRONT,
    Place,
    begin,
    last_end,
    may_take,
    put_back,
    start_of,
    take,
)
from taktline.balancing.methods.two_sided.outlook import operators_at_work
from taktline.solving.kernels.bits import next_member
from taktline.solving.kernels.compiling import Ints, inlined, step

_CREWS = (0b1111, 0b1011, 0b1110, 0b0101, 0b0001, 0b0100, 0b1010)
"""The lanes of each set of a U's three operators, the larger sets first."""


@step
def decode_place(now: Any, course: Any, line: Line, place: Place, plan: Ints) -> None:
    """Fill the next place, which is the first while `course.placed` is 0.

    Each row of `plan` gets a task, its place and its lane, in the order in which they were placed.
    """
    if not course.placed:
        place.placed[:] = 0
        now.at, course.new_stations, course.new_lightest = 0, 0, line.station.capacity
    now.at += 1
    begin(now, line, place)
    _fill(now, line, place, FRONT if now.lanes == FRONT else _best_crew(now, line, place))
    course.new_stations += operators_at_work(place)
    for operator in range(3):
        if place.operators[operator].tasks:
            course.new_lightest = min(course.new_lightest, place.operators[operator].load)
    for depth in range(now.depth):
        row = plan[course.placed + depth]
        row[0], row[1], row[2] = place.steps[depth].task, now.at, place.steps[depth].lane
    course.placed += now.depth


@inlined
def _best_crew(now: Any, line: Line, place: Place) -> int:
    """With sharing, a place is worked by those of its operators who then have the highest mean load."""
    best, highest, time_left = 0, -1.0, now.time_left
    for lanes in _CREWS:
        _fill(now, line, place, lanes)
        mean = (time_left - now.time_left) / max(1, operators_at_work(place))
        if now.depth and mean > highest:
            best, highest = lanes, mean
        while now.depth:
            put_back(now, line, place)
    return best


@step
def _fill(now: Any, line: Line, place: Place, lanes: int) -> None:
    """Take the task that can start soonest, and among those the longest, until none fits."""
    size = len(line.tasks)
    while True:
        chosen, its_lane, first = -1, 0, (line.window + 1, 0)
        item = next_member(place.ready, 0, 2 * size)
        while item < 2 * size:
            task = item - size if item >= size else item
            lane = 2 * (item >= size) + (line.tasks[task].sides != LEFT)
            start, time = start_of(line, place, item, lane), line.tasks[task].time
            fits = lanes >> lane & 1 and start + time <= last_end(line, place, lane)
            if fits and (start, -time) < first and may_take(now, line, place, task, lane):
                chosen, its_lane, first = task, lane, (start, -time)
            now.work += 1
            item = next_member(place.ready, item + 1, 2 * size)
        if chosen < 0:
            return
        take(now, line, place, chosen, its_lane)
