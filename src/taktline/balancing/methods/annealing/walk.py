"""The walk through the choices of sides: all of them in turn, or the paper's annealing."""

import math
from typing import NamedTuple

from taktline.balancing.methods.annealing.decoder import Course, decode_place
from taktline.balancing.methods.two_sided.line import EITHER, LEFT, RIGHT, SidedLine
from taktline.balancing.methods.two_sided.mated_station import MatedStation, SidedState
from taktline.solving.kernels.compiling import Ints, Words, inlined, kernel
from taktline.solving.kernels.rng import random_below, random_share

PAUSED, NEW_POINT, ENDED = range(3)


class Walk(NamedTuple):
    either: Ints
    """The either-side tasks. While annealing, the first few are those of the last move."""
    plan: Ints
    """The line that was decoded last."""
    point: Ints
    """Its stations, minus its lightest load, and its places where those count."""
    rng: Words


@kernel
def go_on(
    now: SidedState,
    course: Course,
    line: SidedLine,
    mated: MatedStation,
    walk: Walk,
    archive: Ints,
    work: int,
) -> int:
    """Move until the total work reaches `work`, or a line is found that no row of the archive is as good as."""
    while now.work < work:
        if course.made > course.moves:
            return ENDED
        if not course.placed:
            _move(course, line, walk)
        decode_place(now, course, line, mated, walk.plan)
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
def _move(course: Course, line: SidedLine, walk: Walk) -> None:
    """The first choice has them all on the left."""
    either = walk.either
    if course.in_turn or not course.made:
        for index in range(len(either)):
            line.tasks[either[index]].sides = RIGHT if course.made >> min(index, 62) & 1 else LEFT
        return
    for index in range(course.flips):
        other = index + random_below(walk.rng, len(either) - index)
        either[index], either[other] = either[other], either[index]
        line.tasks[either[index]].sides ^= EITHER


@inlined
def _settle(course: Course, line: SidedLine, walk: Walk, stations: int, lightest: int) -> None:
    """Keep the move or take it back, and cool after each step's moves."""
    more_idle = (course.lightest - lightest) * course.unit
    probability = acceptance(stations - course.stations, more_idle, course.temperature)
    if not course.made or random_share(walk.rng) <= probability:
        course.stations, course.lightest = stations, lightest
    else:
        for index in range(course.flips):
            line.tasks[walk.either[index]].sides ^= EITHER
    if course.made and course.made % course.trials == 0:
        course.temperature *= course.cooling


@inlined
def acceptance(more_stations: int, more_idle: float, temperature: float) -> float:
    """A gain in either objective is always taken. Otherwise the probability is the mean of their Metropolis terms."""
    if more_stations < 0 or more_idle < 0:
        return 1.0
    return (math.exp(-more_stations / temperature) + math.exp(-more_idle / temperature)) / 2


@inlined
def _is_new(archive: Ints, point: Ints) -> bool:
    matched = False
    for row in range(len(archive)):
        matched |= archive[row, 0] <= point[0] and archive[row, 1] <= point[1] and archive[row, 2] <= point[2]
    return not matched
