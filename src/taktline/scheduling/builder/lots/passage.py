"""Timing one unit through the line, on machines that are chosen and changed over."""

from taktline.scheduling.builder.lots import crews, working_time
from taktline.scheduling.builder.lots.state import (
    END,
    FAULTS,
    LEAVE,
    MACHINE,
    NEVER,
    NONE,
    OVERLONG,
    START,
    Floor,
    Shop,
)
from taktline.solving.kernels.compiling import inlined, step

_MOST_DELAYS = 200
"""Beyond one for each pair of visits. Each gets the unit past a break, so this looks weeks ahead."""


@inlined
def find_times(shop: Shop, floor: Floor, unit: int, ready: int) -> None:
    """Start each visit as early as can be. One that would wait too long delays the visit before it."""
    kind, passage = shop.kinds[unit], floor.passage
    visits = shop.visits[kind]
    if shop.rules.launches_in_order:
        ready = max(ready, floor.last_start[len(shop.places)])
    for visit in range(visits if shop.rules.limits_waits or shop.rules.goes_on else 0):
        passage.not_before[visit] = 0
    first = _take_up(shop, floor, unit) if shop.rules.goes_on else 0
    visit, delays = first, _MOST_DELAYS + visits * visits
    while visit < visits:
        stage = shop.routes[kind, visit]
        arrival = passage.ends[visit - 1] + shop.transfer[stage] if visit else ready
        _start_visit(shop, floor, kind, visit, max(arrival, passage.not_before[visit]))
        if visit and passage.starts[visit] - passage.ends[visit - 1] > shop.max_wait[stage]:
            delays -= 1
            if (
                delays > 0
                and visit > first
                and _delay(shop, floor, kind, visit - 1, passage.starts[visit] - shop.max_wait[stage])
            ):
                visit -= 1
                continue
            floor.scores[OVERLONG] += visit == first
            floor.scores[FAULTS] += visit > first or floor.scores[OVERLONG] > shop.rules.waits_waived
        visit += 1


@inlined
def _begun_row(shop: Shop, unit: int) -> int:
    """The unit's row of the history if it is under way, and else NONE."""
    row = shop.history.rows[unit] if shop.rules.goes_on else NONE
    return int(row if row != NONE and shop.history.starts[row] != NONE else NONE)


@step
def _take_up(shop: Shop, floor: Floor, unit: int) -> int:
    """The first visit that is still to be timed. A unit under way has its times for the one before."""
    history, row = shop.history, _begun_row(shop, unit)
    if row == NONE:
        return 0
    floor.passage.starts[0], floor.passage.ends[0] = history.starts[row], history.ends[row]
    leave = max(history.ends[row], shop.rules.now) if history.leaves[row] == NONE else history.leaves[row]
    floor.passage.not_before[1] = leave + shop.transfer[shop.routes[shop.kinds[unit], 1]]
    return 1


@step
def _move_on(shop: Shop, floor: Floor, unit: int, row: int) -> None:
    """A unit under way frees the machine, or the buffer place, that it held at `now`."""
    history, passage, kind = shop.history, floor.passage, shop.kinds[unit]
    if history.leaves[row] == NONE:
        floor.free[passage.machines[0]] = leave = max(shop.rules.now, _wait_for_room(shop, floor, kind, 1))
        if shop.per_machine[shop.routes[kind, 1]]:
            floor.arrived[passage.machines[1]] = leave + shop.transfer[shop.routes[kind, 1]]
        if len(floor.log):
            floor.log[unit, shop.routes[kind, 0], LEAVE] = leave
    elif history.places[row] != NONE:
        floor.places[history.places[row]] = passage.starts[1]


@inlined
def _start_visit(shop: Shop, floor: Floor, kind: int, visit: int, arrival: int) -> None:
    stage, machine = shop.routes[kind, visit], floor.passage.machines[visit]
    ready, work = max(arrival, floor.free[machine]), shop.times[kind, machine]
    if shop.rules.round_robin:
        ready = max(ready, floor.last_start[stage])
    needs = shop.crews.for_work[shop.products[kind], stage]
    start, end = crews.earliest(shop, floor, machine, ready, max(0, work), needs)
    if end == NEVER or work == NONE:
        floor.scores[FAULTS] += 1
        start, end = ready, ready + max(0, work)
    floor.passage.starts[visit], floor.passage.ends[visit] = start, end


@inlined
def _delay(shop: Shop, floor: Floor, kind: int, visit: int, end: int) -> bool:
    """Have a visit end no earlier than this, if its machine still works then."""
    machine = floor.passage.machines[visit]
    work = max(0, shop.times[kind, machine])
    start = working_time.start_to_end_by(shop.calendars, floor.spans, machine, end, work)
    if start == NEVER:
        return False
    floor.passage.not_before[visit] = start
    return True


@inlined
def occupy(shop: Shop, floor: Floor, unit: int) -> None:
    """Take the machines, buffer places and resources for the times found."""
    kind, passage = shop.kinds[unit], floor.passage
    visits, row = shop.visits[kind], _begun_row(shop, unit)
    if row != NONE:
        _move_on(shop, floor, unit, row)
    for visit in range(int(row != NONE), visits):
        stage, machine = shop.routes[kind, visit], passage.machines[visit]
        leave = _wait_for_room(shop, floor, kind, visit + 1) if visit + 1 < visits else passage.ends[visit]
        floor.free[machine] = passage.leaves[visit] = leave
        needs = shop.crews.for_work[shop.products[kind], stage]
        if needs[0] != NONE:
            crews.book(shop, floor, needs, passage.starts[visit], passage.ends[visit])
        if shop.rules.round_robin:
            floor.turns[stage] += 1
            floor.last_start[stage] = passage.starts[visit]
        if len(floor.log):
            entry = floor.log[unit, stage]
            entry[MACHINE], entry[LEAVE] = machine, leave
            entry[START], entry[END] = passage.starts[visit], passage.ends[visit]
    if shop.rules.launches_in_order:
        floor.last_start[len(shop.places)] = passage.starts[0]


@inlined
def _wait_for_room(shop: Shop, floor: Floor, kind: int, visit: int) -> int:
    """When the unit can leave the machine before this visit: so that it arrives to a free place, or to its start."""
    stage, machine, start = (
        shop.routes[kind, visit],
        floor.passage.machines[visit],
        floor.passage.starts[visit],
    )
    arrival = floor.passage.ends[visit - 1] + shop.transfer[stage]
    if shop.places[stage] == 0:
        arrival = start
    elif shop.places[stage] != NONE:
        buffer = buffer_of(shop, stage, machine)
        turn = floor.next_place[buffer]
        place = shop.first_place[buffer] + turn
        arrival = max(arrival, min(start, floor.places[place]))
        floor.places[place] = max(start, floor.places[place])
        floor.next_place[buffer] = turn + 1 if turn + 1 < shop.places[stage] else 0
    if shop.per_machine[stage]:
        floor.arrived[machine] = arrival = max(arrival, floor.arrived[machine])
    return int(arrival - shop.transfer[stage])


@inlined
def buffer_of(shop: Shop, stage: int, machine: int) -> int:
    """A buffer goes by the first machine that it serves."""
    return machine if shop.per_machine[stage] else int(shop.first[stage])
