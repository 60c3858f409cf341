"""The same line with many sets of buffer sizes at once, where only the output is wanted.

Each set is a lane. A unit's time at a stage is drawn once for all lanes, and no lane waits for another's arithmetic,
so a lane costs a small part of a run of its own.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from taktline.simulation.engine.draws import time_of
from taktline.simulation.engine.records import Records
from taktline.simulation.engine.state import State
from taktline.simulation.run import OutOfTimeError
from taktline.simulation.serial.recurrence import Line, Uptime, done_at, in_ring, up_from
from taktline.simulation.serial.run import line_of
from taktline.solving.kernels.compiling import Floats, Ints, inlined, kernel

_SLICE = 4_000_000
"""Units, times stages, times lanes, between two looks at the budget."""


class Lanes(NamedTuple):
    places: Ints
    """By stage and lane, as are the next three."""
    free: Floats
    uptimes: Records[Uptime]
    fails: Floats
    """A copy of the uptimes' own, which can be read for several lanes at once."""
    starts: Floats
    """By unit, stage and lane: a ring, whose length is a power of two and more than any buffer holds."""
    ready: Floats
    """By lane, as are the next two: when the unit is done at the stage before."""
    done: Floats
    finished: Ints


def finished_between(
    empty: State, places: Sequence[Sequence[int]], times: tuple[float, float], too_late: Callable[[], bool]
) -> list[int]:
    """For each set of places: the units that leave after the first time, and by the second."""
    line, sizes, count = line_of(empty), np.array(places, np.int64).T.copy(), len(places)
    sizes[0] = 0  # A unit is launched only when it can start.
    uptimes: Any = np.repeat(line.ahead[:][:, None], count, axis=1)
    starts = np.zeros((1 << int(sizes.max()).bit_length(), *sizes.shape))
    ready, done, finished = np.zeros(count), np.zeros(count), np.zeros(count, np.int64)
    lanes = Lanes(
        sizes, np.zeros(sizes.shape), uptimes, uptimes["fails"].copy(), starts, ready, done, finished
    )
    while not _advance(line, lanes, *times, 1 + _SLICE // sizes.size):
        if too_late():
            raise OutOfTimeError
    return list(map(int, finished))


@kernel
def _advance(line: Line, lanes: Lanes, begin: float, end: float, units: int) -> bool:
    """Time so many units more. Returns whether all lanes have passed the end."""
    clock, last = line.clock[0], len(line.stations) - 1
    for _ in range(units):
        unit, product = clock.created, line.order[clock.created % len(line.order)]
        for stage in range(last + 1):
            station = line.stations[stage]
            work = time_of(line.visits[product, stage], line.rng, station.rng, unit) * station.slowness
            if _work(lanes, unit, stage, work):
                _with_failures(line, lanes, unit, stage, work)
            _move_on(lanes, unit, stage)
        clock.created += 1
        if _depart(lanes, last, begin, end):
            return True
    return False


@inlined
def _work(lanes: Lanes, unit: int, stage: int, work: float) -> bool:
    """As if the machine stayed up. Returns whether in some lane it does not."""
    starts, failed = lanes.starts[in_ring(unit, len(lanes.starts)), stage], False
    for lane in range(len(starts)):
        start = max(lanes.ready[lane], lanes.free[stage, lane])
        starts[lane], lanes.done[lane] = start, start + work
        failed |= start + work >= lanes.fails[stage, lane]
    return failed


@inlined
def _with_failures(line: Line, lanes: Lanes, unit: int, stage: int, work: float) -> None:
    starts = lanes.starts[in_ring(unit, len(lanes.starts)), stage]
    for lane in range(len(starts)):
        if lanes.done[lane] >= lanes.fails[stage, lane]:
            uptime = lanes.uptimes[stage, lane]
            starts[lane] = up_from(line, uptime, starts[lane])
            lanes.done[lane] = done_at(line, uptime, starts[lane] + work)
            lanes.fails[stage, lane] = uptime.fails


@inlined
def _move_on(lanes: Lanes, unit: int, stage: int) -> None:
    """The stage before is free once the unit has a place at this one."""
    for lane in range(len(lanes.ready) if stage else 0):
        ahead = in_ring(unit - lanes.places[stage, lane], len(lanes.starts))
        lanes.free[stage - 1, lane] = max(lanes.ready[lane], lanes.starts[ahead, stage, lane])
    for lane in range(len(lanes.ready)):
        lanes.ready[lane] = lanes.done[lane]


@inlined
def _depart(lanes: Lanes, last: int, begin: float, end: float) -> bool:
    """Returns whether the unit leaves after the end in every lane."""
    over = True
    for lane in range(len(lanes.ready)):
        time = lanes.done[lane]
        lanes.free[last, lane], lanes.ready[lane] = time, 0.0
        lanes.finished[lane] += begin < time <= end
        over &= time > end
    return over
