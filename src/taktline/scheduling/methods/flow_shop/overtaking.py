"""Iterated greedy for a flow shop in which units may overtake (Benavides and Ritt, 2018).

Take a few units out, put each back where it is best, straight or with a pass, and keep the result if it is not much
worse. It works on one stretch of the day at a time, so that a round costs no more on a long day than on a short one.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods.flow_shop import passing, pieces
from taktline.scheduling.methods.flow_shop.insertion import NEVER
from taktline.scheduling.methods.flow_shop.pieces import MOST_PASSED, Stretch, parts, touch
from taktline.scheduling.methods.moves import position_near, swap
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Ints, Scalars, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below

_FEWEST_OUT, _MOST_OUT = 2, 4
_NEARBY = 3
"""Half of the units taken out are within so many pieces of the one before."""
_SHORTEST, _LONGEST = 24, 56
"""Pieces in a stretch. Shorter ones keep units too near their places, and longer ones only cost more."""
_ROUNDS = 64
"""On one stretch. Moving on takes a pass over the whole day."""
_PIECES_PER_UNIT = 3
"""The most that a schedule may have. Good ones have about 1.2."""


class Course(Scalars):
    length: int = 0
    span: int = 0
    best_length: int = 0
    best_span: int = NEVER


class Overtaking(NamedTuple):
    course: Course
    day: Ints  # the pieces of the current schedule
    best: Ints
    out: Ints  # the units taken out
    rng: Words


def room_for(units: int) -> int:
    """In a stretch: for a whole day, and for what one round may add."""
    return _PIECES_PER_UNIT * units + _MOST_OUT * MOST_PASSED


def new_overtaking(order: Ints, machines: int, rng: Words) -> Overtaking:
    day = np.zeros(_PIECES_PER_UNIT * len(order), np.int64)
    day[: len(order)] = pieces.whole_units(order, machines)
    return Overtaking(Course(length=len(order)), day, day.copy(), np.zeros(_MOST_OUT, np.int64), rng)


def starts_of(search: Overtaking, times: Ints) -> Ints:
    """By unit and machine, for the best schedule, in exact times."""
    starts, ready = np.zeros_like(times), np.zeros(len(times), np.int64)
    for machine, needed in enumerate(times.T):
        order = pieces.units_at(search.best[: search.course.best_length], machine)
        work_before = np.cumsum(needed[order]) - needed[order]
        starts[order, machine] = work_before + np.maximum.accumulate(ready[order] - work_before)
        ready = starts[:, machine] + needed
    return starts


@kernel
def improve(stretch: Stretch, search: Overtaking, temperature: float, work: int) -> None:
    course = search.course
    while work > 0:
        first, beyond = _choose(search, len(stretch.heads))
        _open(stretch, search, first, beyond)
        work -= (course.length + _ROUNDS * _MOST_OUT * (beyond - first)) * len(stretch.heads)
        for _ in range(_ROUNDS):
            span = _rebuild(stretch, search)
            fits = course.length - (beyond - first) + stretch.extent.length <= len(search.day)
            if fits and span <= course.span + acceptable_rise(search.rng, temperature):
                beyond = _keep(stretch, search, first, beyond, span)
            else:
                _fill(stretch, search.day[first:beyond])


@inlined
def _choose(search: Overtaking, machines: int) -> tuple[int, int]:
    """A stretch that parts no unit from its other pieces. The ends of the day get their share."""
    size, length = search.course.length, _SHORTEST + random_below(search.rng, _LONGEST - _SHORTEST)
    aim = random_below(search.rng, size + length // 2) - 3 * length // 4
    aim = max(0, min(aim, size - length))
    first = under_way = 0
    for position in range(size):
        _, first_machine, beyond_machine = parts(search.day[position])
        under_way += (first_machine == 0) - (beyond_machine == machines)
        if not under_way and position < aim:
            first = position + 1
        elif not under_way and position + 1 >= aim + length:
            return first, position + 1
    return first, size


@inlined
def _fill(stretch: Stretch, part: Ints) -> None:
    copy_into(stretch.pieces, part)
    stretch.extent.length = len(part)
    touch(stretch, 0, 0)


@step
def _open(stretch: Stretch, search: Overtaking, first: int, beyond: int) -> None:
    """Time the whole day, for the stretch's first head and last tail."""
    heads, tails, last_tail = stretch.heads, stretch.tails, len(stretch.pieces)
    for machine in range(len(heads)):
        heads[machine, 0] = tails[machine, last_tail] = 0
    _fill(stretch, search.day[: search.course.length])
    pieces.refresh(stretch)
    search.course.span = pieces.makespan(stretch)
    _note_a_record(search)
    for machine in range(len(heads)):
        heads[machine, 0] = heads[machine, first]
        tails[machine, last_tail] = tails[machine, beyond + pieces.tail_offset(stretch)]
    _fill(stretch, search.day[first:beyond])


@step
def _rebuild(stretch: Stretch, search: Overtaking) -> int:
    """Take some units out and insert them in any order; the makespan then."""
    rng, out, extent = search.rng, search.out, stretch.extent
    wanted = _FEWEST_OUT + random_below(rng, _MOST_OUT - _FEWEST_OUT + 1)
    count = position = span = 0
    while count < wanted and extent.length:
        if count and random_below(rng, 2):
            position = position_near(rng, min(position, extent.length - 1), _NEARBY, extent.length)
        else:
            position = random_below(rng, extent.length)
        out[count] = parts(stretch.pieces[position])[0]
        pieces.take_out(stretch, out[count])
        count += 1
    for index in range(count):
        swap(out, index, index + random_below(rng, count - index))
        span = passing.insert_best(stretch, out[index], rng)
    return span


@step
def _keep(stretch: Stretch, search: Overtaking, first: int, beyond: int, span: int) -> int:
    """Write the stretch back into the day; where it ends now."""
    day, course, size = search.day, search.course, stretch.extent.length
    growth = first + size - beyond
    if growth > 0:
        for position in range(course.length - 1, beyond - 1, -1):
            day[position + growth] = day[position]
    elif growth < 0:
        for position in range(beyond, course.length):
            day[position + growth] = day[position]
    copy_into(day[first:], stretch.pieces[:size])
    course.length += growth
    course.span = span
    _note_a_record(search)
    return first + size


@inlined
def _note_a_record(search: Overtaking) -> None:
    course = search.course
    if course.span < course.best_span:
        course.best_span, course.best_length = course.span, course.length
        copy_into(search.best, search.day[: course.length])
