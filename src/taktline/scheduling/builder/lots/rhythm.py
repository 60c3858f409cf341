"""Skipping the middle of a long lot, once the line is in its rhythm.

Each time of a unit is the largest of some earlier times plus constants. So once three units in a row are evenly
spaced at every visit, that spacing lasts until something else becomes the largest: a buffer fills or runs dry, a
wait reaches its limit, or a break comes. How many units away each of those is takes one division.
"""

from taktline.scheduling.builder.lots.passage import buffer_of
from taktline.scheduling.builder.lots.state import NEVER, NONE, Floor, Shop
from taktline.solving.kernels.compiling import inlined, step

LEAD_IN = 3
"""The units that it takes to see a rhythm."""


@inlined
def is_steady(floor: Floor, visits: int) -> bool:
    """Note the last unit's times, and say whether it followed the one before as that followed its own."""
    passage, rhythm, steady = floor.passage, floor.rhythm, True
    for visit in range(visits):
        start_pace = passage.starts[visit] - rhythm.starts[visit]
        leave_pace = passage.leaves[visit] - rhythm.leaves[visit]
        steady &= start_pace == leave_pace == rhythm.start_paces[visit] == rhythm.leave_paces[visit]
        rhythm.starts[visit], rhythm.start_paces[visit] = passage.starts[visit], start_pace
        rhythm.leaves[visit], rhythm.leave_paces[visit] = passage.leaves[visit], leave_pace
    return steady


@step
def skip(shop: Shop, floor: Floor, kind: int, most: int) -> int:
    """Move the floor on by as many units as keep the rhythm, up to `most`, and say how many."""
    for visit in range(shop.visits[kind]):
        if shop.crews.for_work[shop.products[kind], shop.routes[kind, visit], 0] != NONE:
            return 0
        most = min(most, _until_a_pause(floor, visit))
        if visit and most:
            most = min(most, _until_the_wait_binds(shop, floor, kind, visit))
            most = _until_the_buffer_changes(shop, floor, kind, visit, most)
    for visit in range(shop.visits[kind] if most else 0):
        _advance(shop, floor, kind, visit, most)
    return most


@inlined
def _units_within(slack: int, loss: int) -> int:
    """For how many units some slack lasts that shrinks by `loss` with each."""
    if slack < 0:
        return 0
    return slack // loss if loss > 0 else NEVER


@inlined
def _until_a_pause(floor: Floor, visit: int) -> int:
    passage, pace = floor.passage, floor.rhythm.start_paces[visit]
    machine = passage.machines[visit]
    if passage.starts[visit] - (LEAD_IN - 1) * pace < floor.spans.opens[machine]:
        return 0
    return _units_within(floor.spans.closes[machine] - 1 - passage.ends[visit], pace)


@inlined
def _until_the_wait_binds(shop: Shop, floor: Floor, kind: int, visit: int) -> int:
    """The wait before a visit must stay between its transfer and its limit."""
    stage, paces = shop.routes[kind, visit], floor.rhythm.start_paces
    wait, growth = (
        floor.passage.starts[visit] - floor.passage.ends[visit - 1],
        paces[visit] - paces[visit - 1],
    )
    until_dry = _units_within(wait - shop.transfer[stage], -growth)
    return min(until_dry, _units_within(shop.max_wait[stage] - wait, growth))


@inlined
def _until_the_buffer_changes(shop: Shop, floor: Floor, kind: int, visit: int, most: int) -> int:
    """Units that are held back must stay so by the same time, and the others must go on finding room."""
    stage, passage, paces = shop.routes[kind, visit], floor.passage, floor.rhythm.start_paces
    size, start = shop.places[stage], passage.starts[visit]
    held = passage.leaves[visit - 1] > passage.ends[visit - 1]
    if size == NONE or size == 0:
        return 0 if held and size == NONE else most
    buffer = buffer_of(shop, stage, passage.machines[visit])
    arrival, turn = passage.leaves[visit - 1] + shop.transfer[stage], floor.next_place[buffer]
    for ahead in range(min(size, most)):
        arrival += paces[visit - 1]
        vacant = floor.places[shop.first_place[buffer] + turn]
        if vacant > min(start, arrival) or (held and vacant != arrival):
            return ahead
        turn = turn + 1 if turn + 1 < size else 0
    if most <= size or (held and paces[visit] != paces[visit - 1]):
        return min(most, size)
    return min(most, size + _units_within(arrival - start, paces[visit] - paces[visit - 1]))


@inlined
def _advance(shop: Shop, floor: Floor, kind: int, visit: int, units: int) -> None:
    stage, passage, pace = shop.routes[kind, visit], floor.passage, floor.rhythm.start_paces[visit]
    machine, size = passage.machines[visit], shop.places[stage]
    floor.free[machine] += units * pace
    if visit and shop.per_machine[stage]:
        floor.arrived[machine] += units * floor.rhythm.start_paces[visit - 1]
    if visit and size > 0:
        buffer, unseen = buffer_of(shop, stage, machine), max(0, units - size)
        turn = (floor.next_place[buffer] + unseen) % size
        for unit in range(unseen + 1, units + 1):
            floor.places[shop.first_place[buffer] + turn] = passage.starts[visit] + unit * pace
            turn = turn + 1 if turn + 1 < size else 0
        floor.next_place[buffer] = turn
