"""Choosing a unit's machines, and changing them over."""

from taktline.scheduling.builder.lots import crews, working_time
from taktline.scheduling.builder.lots.state import (
    CHANGE_END,
    CHANGE_START,
    CHANGEOVER,
    CHANGES,
    FAULTS,
    NEVER,
    NONE,
    Floor,
    Setups,
    Shop,
)
from taktline.solving.kernels.compiling import Ints, inlined, step


@inlined
def changeover(setups: Setups, machine: int, before: int, after: int) -> int:
    """Between two products. NEVER where that is not allowed."""
    if before in (NONE, after):
        return 0
    matrix, one, other = setups.of_machine[machine], setups.classes[before], setups.classes[after]
    if one == 0 and other == 0 and setups.families[before] == setups.families[after]:
        return int(setups.minor[matrix])
    return int(setups.times[matrix, one, other])


@step
def prepare(
    shop: Shop, floor: Floor, unit: int, lot: int, ready: int, wanted: Ints, widths: Ints, thrift: float
) -> None:
    """Give the unit a machine at each stage, and change that over as early as can be.

    `lot` is the first unit of its lot, which goes to the `wanted` machines, or where those are NONE to the best.
    Later units each go to the best machine of those that the lot uses, and may add one up to the lot's `widths`.
    """
    kind, passage = shop.kinds[unit], floor.passage
    last_choice = _last_choice(shop, kind, unit == lot, wanted, widths)
    row = shop.history.rows[unit] if shop.rules.goes_on else NONE
    for visit in range(shop.visits[kind]):
        stage = shop.routes[kind, visit]
        ready += shop.transfer[stage] if visit else 0
        if unit == lot:
            passage.opened[visit] = 0
            passage.machines[visit] = wanted[stage]
        if row != NONE and shop.history.machines[row, stage] != NONE:
            passage.machines[visit] = shop.history.machines[row, stage]
            if visit == 0 and shop.history.starts[row] != NONE:
                ready = shop.history.ends[row]
                continue
        elif shop.rules.round_robin:
            size = shop.first[stage + 1] - shop.first[stage]
            passage.machines[visit] = shop.first[stage] + floor.turns[stage] % size
        elif passage.machines[visit] == NONE or (unit != lot and widths[stage] > 1):
            only = lot if passage.opened[visit] >= widths[stage] else NONE
            passage.machines[visit] = _best(shop, floor, unit, stage, ready, only, thrift)
        machine = passage.machines[visit]
        passage.opened[visit] += unit == lot or floor.user[machine] != lot
        floor.user[machine] = lot
        _change_over(shop, floor, unit, stage, machine)
        if shop.rules.goes_on:
            _hold_to_the_old_plan(shop, floor, unit, machine)
        if visit < last_choice:
            ready = max(ready, floor.free[machine])
            end = working_time.run(shop.calendars, floor.spans, machine, ready, shop.times[kind, machine])[1]
            ready = end if end < NEVER else ready


@inlined
def _last_choice(shop: Shop, kind: int, is_first: bool, wanted: Ints, widths: Ints) -> int:
    """The last visit whose machine depends on when the unit arrives."""
    for visit in range(shop.visits[kind] - 1, 0, -1):
        stage = shop.routes[kind, visit]
        if wanted[stage] == NONE if is_first else widths[stage] > 1:
            return 0 if shop.rules.round_robin else visit
    return 0


@step
def _best(shop: Shop, floor: Floor, unit: int, stage: int, ready: int, only: int, thrift: float) -> int:
    """Where the unit ends first. With `thrift`, the machine time that it uses up there counts as well."""
    kind = shop.kinds[unit]
    product, best, least = shop.products[kind], NONE, 0.0
    for machine in range(shop.first[stage], shop.first[stage + 1]):
        work = shop.times[kind, machine]
        if work == NONE or (only != NONE and floor.user[machine] != only):
            continue
        change, free = changeover(shop.setups, machine, floor.setup[machine], product), floor.free[machine]
        if 0 < change < NEVER:
            needs = shop.crews.for_changeover[product, stage]
            free = crews.earliest(shop, floor, machine, free, change, needs)[1]
        end = NEVER
        if free < NEVER and change < NEVER and not _is_kept(shop, floor, unit, machine):
            needs = shop.crews.for_work[product, stage]
            end = crews.earliest(shop, floor, machine, max(ready, free), work, needs)[1]
        # Of two that end together, the one that has stood idle for less leaves more room for others.
        cost = end + thrift * (change + work) + 1 / (2 + free)
        if best == NONE or cost < least:
            best, least = machine, cost
    return best


@inlined
def _is_kept(shop: Shop, floor: Floor, unit: int, machine: int) -> bool:
    """Whether the machine must first take another lot than this unit's."""
    if not shop.rules.goes_on:
        return False
    history = shop.history
    turn = history.first_kept[machine] + floor.served[machine]
    return bool(turn < history.first_kept[machine + 1] and history.kept_for[turn] != history.lot_of[unit])


@step
def _hold_to_the_old_plan(shop: Shop, floor: Floor, unit: int, machine: int) -> None:
    floor.scores[FAULTS] += _is_kept(shop, floor, unit, machine)
    order, before = shop.order_of[unit], floor.last_order[machine]
    if order not in (NONE, before) and shop.history.was_planned[order]:
        floor.scores[CHANGES] += shop.history.predecessors[order, machine] != before
        floor.last_order[machine] = order


@step
def release_kept(shop: Shop, floor: Floor, lot: int) -> None:
    """The machines that were kept for this lot are kept for it no longer."""
    history = shop.history
    for machine in range(len(floor.served)):
        turn = history.first_kept[machine] + floor.served[machine]
        floor.served[machine] += turn < history.first_kept[machine + 1] and history.kept_for[turn] == lot


@inlined
def _change_over(shop: Shop, floor: Floor, unit: int, stage: int, machine: int) -> None:
    product = shop.products[shop.kinds[unit]]
    change = changeover(shop.setups, machine, floor.setup[machine], product)
    floor.setup[machine] = product
    if not change:
        return
    start, end, needs = 0, NEVER, shop.crews.for_changeover[product, stage]
    if change < NEVER:
        start, end = crews.earliest(shop, floor, machine, floor.free[machine], change, needs)
    if end == NEVER:
        floor.scores[FAULTS] += 1
        return
    if needs[0] != NONE:
        crews.book(shop, floor, needs, start, end)
    floor.free[machine] = end
    floor.scores[CHANGEOVER] += change
    if len(floor.log):
        floor.log[unit, stage, CHANGE_START], floor.log[unit, stage, CHANGE_END] = start, end
