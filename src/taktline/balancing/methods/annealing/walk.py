"""The walk through the choices of sides: all of them in turn, or the paper's annealing."""

import math
from typing import Any, NamedTuple

from taktline.balancing.methods.annealing.decoder import decode_place
from taktline.balancing.methods.two_sided.line import EITHER, LEFT, RIGHT, Line
from taktline.balancing.methods.two_sided.mated_station import Place
from taktline.solving.kernels.compiling import Ints, Words, inlined, kernel, scalars
from taktline.solving.kernels.rng import random_below, random_share

PAUSED, NEW_POINT, ENDED = range(3)


class Walk(NamedTuple):
    either: Ints
    """The either-side tasks. While annealing, the first few are those of the last move."""
    plan: Ints
    """The line that was decoded last."""
    point: Ints
    """Its stations, minus its lightest load, and its places where those count."""
    chance: Words


def new_course() -> Any:
    return scalars(
        moves=0,
        in_turn=0,  # Whether the moves count through all the choices.
        trials=0,
        flips=0,
        temperature=0.0,
        cooling=0.0,
        unit=0.0,  # The plant's time in one unit of a load.
        places_count=0,
        made=0,
        stations=0,  # Of the current line.
        lightest=0,
        placed=0,  # Of the line being decoded.
        new_stations=0,
        new_lightest=0,
    )


@kernel
def go_on(now: Any, course: Any, line: Line, place: Place, walk: Walk, archive: Ints, work: int) -> int:
    """Move until the total work reaches `work`, or a line is found that no row of the archive is as good as."""
    while now.work < work:
        if course.made > course.moves:
            return ENDED
        if not course.placed:
            _move(course, line, walk)
        decode_place(now, course, line, place, walk.plan)
        if course.placed < len(line.tasks):
            continue
        course.placed, stations, lightest = 0, course.new_stations, course.new_lightest
        if not course.in_turn:
            _settle(course, line, walk, stations, lightest)
        course.made += 1
        walk.point[0], walk.point[1], walk.point[2] = stations, -lightest, now.at * course.places_count
        if _is_new(archive, walk.point):
            return NEW_POINT
    return PAUSED


@inlined
def _move(course: Any, line: Line, walk: Walk) -> None:
    """The first choice has them all on the left."""
    either = walk.either
    if course.in_turn or not course.made:
        for index in range(len(either)):
            line.tasks[either[index]].sides = RIGHT if course.made >> min(index, 62) & 1 else LEFT
        return
    for index in range(course.flips):
        other = index + random_below(walk.chance, len(either) - index)
        either[index], either[other] = either[other], either[index]
        line.tasks[either[index]].sides ^= EITHER


@inlined
def _settle(course: Any, line: Line, walk: Walk, stations: int, lightest: int) -> None:
    """Keep the move or take it back, and cool after each step's moves."""
    more_idle = (course.lightest - lightest) * course.unit
    if not course.made or random_share(walk.chance) <= acceptance(
        stations - course.stations, more_idle, course.temperature
    ):
        course.stations, course.lightest = stations, lightest
    else:
        for index in range(course.flips):
            line.tasks[walk.either[index]].sides ^= EITHER
    if course.made and course.made % course.trials == 0:
        course.temperature *= course.cooling


@inlined
def acceptance(more_stations: int, more_idle: float, temperature: float) -> float:
    """A gain in either objective is always taken. Otherwise the chance is the mean of their Metropolis terms."""
    if more_stations < 0 or more_idle < 0:
        return 1.0
    return (math.exp(-more_stations / temperature) + math.exp(-more_idle / temperature)) / 2


@inlined
def _is_new(archive: Ints, point: Ints) -> bool:
    matched = False
    for row in range(len(archive)):
        matched |= archive[row, 0] <= point[0] and archive[row, 1] <= point[1] and archive[row, 2] <= point[2]
    return not matched
