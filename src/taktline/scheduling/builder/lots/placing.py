"""Adding one lot to the plan, and scoring the order that it finishes."""

from typing import NamedTuple

from taktline.scheduling.builder.lots import machines, passage, rhythm
from taktline.scheduling.builder.lots.state import (
    FAULTS,
    FLOW,
    JUST_LATE,
    LATE,
    MAKESPAN,
    NONE,
    PROMISE,
    TARDINESS,
    Floor,
    Shop,
)
from taktline.solving.kernels.compiling import Ints, inlined, kernel, step

_WORTH_SKIPPING = 8
"""Units in a lot. In a shorter one the lead-in and the last unit leave little to skip."""


class Lots(NamedTuple):
    """A lot's units are neighbours, and of one product."""

    first: Ints  # its first unit
    sizes: Ints
    steps: int  # how far its units lie on in each further run of a cyclic plan
    alike_until: Ints  # by unit: the next that is of another product or order


class Plan(NamedTuple):
    """All that a search decides."""

    order: Ints  # the lots
    machines: Ints  # [lot, stage]: where its first unit goes, or NONE for wherever is best
    widths: Ints  # [lot, stage]: over how many machines it may spread


@kernel
def build(shop: Shop, floor: Floor, lots: Lots, plan: Plan, runs: int, thrift: float, settled: Ints) -> None:
    """Time a whole plan on an empty floor."""
    for run in range(runs):
        for lot in plan.order:
            place(shop, floor, lots, plan, lot, run, thrift, settled)


@step
def place(
    shop: Shop, floor: Floor, lots: Lots, plan: Plan, lot: int, run: int, thrift: float, settled: Ints
) -> int:
    """Add a lot of some run, and give the number of visits that had to be timed.

    At the stages that `settled` marks, a machine that the builder chose is written into the plan.
    """
    first, timed = lots.first[lot] + run * lots.steps, 0
    end = first + lots.sizes[lot]
    while first < end:
        last = min(end, lots.alike_until[first]) - 1
        timed += _place_alike(shop, floor, first, last, plan.machines[lot], plan.widths[lot], thrift, settled)
        first = last + 1
    if shop.rules.goes_on and shop.history.is_awaited[lot]:
        machines.release_kept(shop, floor, lot)
    return timed


@inlined
def _place_alike(
    shop: Shop, floor: Floor, first: int, last: int, wanted: Ints, widths: Ints, thrift: float, settled: Ints
) -> int:
    order, visits, size = shop.order_of[first], shop.visits[shop.kinds[first]], last - first + 1
    ready = _launch_time(shop, floor, order)
    spreads = last > first and (shop.rules.round_robin != 0 or _is_wide(widths))
    skips = size >= _WORTH_SKIPPING and not spreads and not len(floor.log)
    unit, timed, in_a_row, finish = first, 0, 0, 0
    while unit <= last:
        if unit == first or spreads:
            machines.prepare(shop, floor, unit, first, ready, wanted, widths, thrift)
        if unit == first and not (shop.rules.goes_on and shop.history.rows[unit] != NONE):
            _settle(shop, floor, shop.kinds[unit], wanted, settled)
        passage.find_times(shop, floor, unit, ready)
        passage.occupy(shop, floor, unit)
        finish = max(finish, floor.passage.ends[visits - 1])
        unit, timed, in_a_row = unit + 1, timed + visits, in_a_row + 1
        # The last unit is always timed: its carrier may be smaller.
        if skips and unit < last and rhythm.is_steady(floor, visits) and in_a_row >= rhythm.LEAD_IN:
            skipped = rhythm.skip(shop, floor, shop.kinds[first], last - unit)
            unit, in_a_row = unit + skipped, 0 if skipped else in_a_row
    _release(shop, floor, first, spreads)
    floor.scores[MAKESPAN] = max(floor.scores[MAKESPAN], finish)
    if order != NONE:
        _count(shop, floor, order, size, finish)
    return timed


@inlined
def _is_wide(widths: Ints) -> bool:
    wide = False
    for width in widths:
        wide |= width > 1
    return wide


@inlined
def _settle(shop: Shop, floor: Floor, kind: int, wanted: Ints, settled: Ints) -> None:
    for visit in range(shop.visits[kind]):
        if settled[shop.routes[kind, visit]]:
            wanted[shop.routes[kind, visit]] = floor.passage.machines[visit]


@inlined
def _release(shop: Shop, floor: Floor, lot: int, spreads: bool) -> None:
    """Forget which machines the lot used: the next trial may time the same lot again."""
    for visit in range(shop.visits[shop.kinds[lot]]):
        floor.user[floor.passage.machines[visit]] = NONE
    for machine in range(len(floor.user) if spreads else 0):
        floor.user[machine] = NONE


@inlined
def _launch_time(shop: Shop, floor: Floor, order: int) -> int:
    """After the order's release, and the orders that it waits for. Those must stand earlier in the list."""
    if order == NONE:
        return 0
    orders = shop.orders
    ready = max(0, orders.release[order])
    for at in range(orders.first_before[order], orders.first_before[order + 1]):
        awaited = orders.before[at]
        floor.scores[FAULTS] += floor.made[orders.tally[awaited]] < orders.units[awaited]
        ready = max(ready, floor.finish[orders.tally[awaited]])
    return int(ready)


@inlined
def _count(shop: Shop, floor: Floor, order: int, units: int, finish: int) -> None:
    orders, scores = shop.orders, floor.scores
    tally = orders.tally[order]
    if tally:
        floor.made[tally] += units
        floor.finish[tally] = finish = max(finish, floor.finish[tally])
        if floor.made[tally] < orders.units[order]:
            return
    scores[FLOW] += finish - orders.release[order]
    if order == shop.rules.promised:
        scores[PROMISE] = finish
    if orders.deadline[order] < finish:
        # More than one fault, so that the search can tell nearly from not at all.
        scores[FAULTS] += 1 + (finish - orders.deadline[order]) // shop.rules.just_late
    if orders.due[order] < finish:
        scores[LATE] += 1
        scores[TARDINESS] += orders.weight[order] * (finish - orders.due[order])
        scores[JUST_LATE] += min(finish - orders.due[order], shop.rules.just_late)
