"""The kernel: it times each unit through the whole line, just before the unit is launched."""

from typing import NamedTuple

import numpy as np

from taktline.simulation.engine.draws import exponential, time_of
from taktline.simulation.engine.records import Record, Records
from taktline.simulation.engine.state import NEVER, SAME_INSTANT, Clock, Indices, Visit
from taktline.solving.kernels.compiling import Words, inlined, kernel, step


class Station(Record):
    """A stage's one machine and its buffer. The totals are over all units timed, so they run ahead of the clock."""

    places: int
    peak: int
    slowness: float
    free: float  # when its last unit left
    busy: float
    blocked: float
    queued: float
    rng: np.uint64  # where its stream of times begins


class Uptime(Record):
    """One stretch in which a machine is up."""

    mtbf: float
    mttr: float
    mended: float
    fails: float
    down: float  # in all, before this stretch
    rng: np.uint64


class Passage(Record):
    """One unit at one stage. `begun`, `done` and `left` count only the time in which the machine was up."""

    peak: int  # the longest queue so far, with this unit in it
    arrives: float
    starts: float
    leaves: float
    begun: float
    done: float
    left: float


class Line(NamedTuple):
    clock: Records[Clock]
    stations: Records[Station]
    ahead: Records[Uptime]
    """By machine: the stretch that the units timed have reached."""
    present: Records[Uptime]
    """And the one that the clock has reached, or that follows the repair under way."""
    passages: Records[Passage]
    """By unit and stage: a ring, whose length is a power of two and more than the line can hold."""
    rng: Words
    visits: Records[Visit]
    order: Indices


@kernel
def advance(line: Line, finished: int, launched: int, time: float, events: int) -> int:
    """Like `engine.events.advance`. A launch or a departure counts as an event at every stage."""
    clock, last = line.clock[0], len(line.stations) - 1
    while events > 0 and clock.finished < finished and clock.launched < launched:
        if clock.created == clock.launched and clock.created < clock.limit:
            _time_next_unit(line)
        launch = _passage(line, clock.launched, 0).starts if clock.launched < clock.created else NEVER
        departure = _passage(line, clock.finished, last).leaves if clock.finished < clock.launched else NEVER
        now = min(launch, departure)
        if now > time or now == NEVER:
            break
        clock.wip_area += (clock.launched - clock.finished) * (now - clock.now)
        clock.now = now
        clock.finished += departure <= launch
        clock.launched += departure > launch
        events -= last + 1
    for uptime in line.present:
        up_from(line, uptime, clock.now)
    return max(events, 0)


@inlined
def _passage(line: Line, unit: int, stage: int) -> Passage:
    return line.passages[in_ring(unit, len(line.passages)), stage]


@inlined
def in_ring(unit: int, length: int) -> int:
    """Unsigned, which spares the look-up its test for counting from the end."""
    return np.uint64(unit & (length - 1))  # type: ignore[return-value]


@inlined
def _time_next_unit(line: Line) -> None:
    clock = line.clock[0]
    unit, product = clock.created, line.order[clock.slot]
    ready = clock.now
    for stage in range(len(line.stations)):
        arrives = _arrive(line, unit, stage, ready)
        if stage:
            _leave(line, unit, stage - 1, arrives)
        ready = _work(line, unit, stage, line.visits[product, stage])
    _leave(line, unit, len(line.stations) - 1, ready)
    clock.created += 1
    clock.slot = clock.slot + 1 if clock.slot + 1 < len(line.order) else 0


@inlined
def _arrive(line: Line, unit: int, stage: int, ready: float) -> float:
    """When a unit that is ready for the stage gets a place there. Without a buffer, that is its own start."""
    station, passage = line.stations[stage], _passage(line, unit, stage)
    passage.starts = up_from(line, line.ahead[stage], max(ready, station.free))
    passage.arrives = max(ready, _passage(line, unit - station.places, stage).starts)
    station.queued += passage.starts - passage.arrives
    foremost = _passage(line, unit - station.peak, stage)
    if foremost.starts - passage.arrives > SAME_INSTANT * foremost.starts:
        station.peak += 1
    passage.peak = station.peak
    return passage.arrives


@inlined
def _work(line: Line, unit: int, stage: int, visit: Visit) -> float:
    """When the machine is done with the unit."""
    station, uptime, passage = line.stations[stage], line.ahead[stage], _passage(line, unit, stage)
    work = time_of(visit, line.rng, station.rng, unit) * station.slowness
    station.busy += work
    passage.begun = passage.starts - uptime.down
    end = done_at(line, uptime, passage.starts + work)
    passage.done = end - uptime.down
    return end


@inlined
def _leave(line: Line, unit: int, stage: int, time: float) -> None:
    """A finished unit leaves a machine that is down, too."""
    station, uptime, passage = line.stations[stage], line.ahead[stage], _passage(line, unit, stage)
    station.free = passage.leaves = time
    passage.left = up_from(line, uptime, time) - uptime.down
    station.blocked += passage.left - passage.done


@inlined
def up_from(line: Line, uptime: Uptime, time: float) -> float:
    """The first instant from this time on at which the machine is up."""
    while uptime.fails <= time:
        _repair(line, uptime)
    return max(time, uptime.mended)


@inlined
def done_at(line: Line, uptime: Uptime, end: float) -> float:
    """The end of work that began in this stretch, with the repairs that interrupt it."""
    while uptime.fails < end:
        end += _repair(line, uptime)
    return end


@step
def _repair(line: Line, uptime: Uptime) -> float:
    """Go on to the next stretch. Returns how long the machine was down."""
    line.rng[0] = uptime.rng
    repair = exponential(line.rng) * uptime.mttr
    uptime.down += repair
    uptime.mended = uptime.fails + repair
    uptime.fails = uptime.mended + exponential(line.rng) * uptime.mtbf
    uptime.rng = line.rng[0]
    return repair
