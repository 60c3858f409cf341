"""What a stretch of positions costs under each objective, in compiled code.

A move rearranges the units within one stretch. So what it changes is the stretch's cost after, less its cost before.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solving.kernels.compiling import Floats, Ints, inlined, step

HARD, TARDINESS, CHANGEOVER, COLOUR, RULES, LEVEL, OVERLOAD = range(7)
"""The kinds of cost. `HARD` counts what breaks a release, a `never` or the batch limit."""


class Day(NamedTuple):
    """Units are today's and then the built ones. A line has the built units first, and today's from `built` on."""

    built: int
    holds: NDArray[np.uint8]
    """By rule and unit."""
    at_most: Ints
    out_of: Ints
    excess: bool
    colour: Ints
    batch_limit: int
    product: Ints
    products: int
    ideals: Floats
    power: float
    lateness: float
    earliest: Ints
    order: Ints
    due: Floats
    """By order, as is `weight`."""
    weight: Floats
    launches: Floats
    change_class: Ints
    """By product."""
    changes: Floats
    """By class and class. Below 0 is never."""
    opening: Floats
    work: Floats
    """By station and product."""
    cycle: float
    length: float
    opening_lags: Floats


class DatedLine(NamedTuple):
    units: Ints
    slots: Ints
    """By place on the line: its unit's rank among its product's, as an index into `ideals`."""
    is_last: NDArray[np.bool_]
    """By place: whether no later unit is of the same order. As are `slots`, these are of the line before a move."""
    before: Ints
    """The units before the present move."""
    by_product: Ints
    """Scratch, as is `by_order`."""
    by_order: Ints


@step
def cost(
    day: Day, line: DatedLine, kind: int, rules: NDArray[np.bool_], units: Ints, first: int, end: int
) -> float:
    """Of all that depends on the places first … end − 1. `units` is the line now, or before the move."""
    if kind == HARD:
        return _broken(day, units, first, end)
    if kind == TARDINESS:
        return _tardiness(day, line, units, first, end, False)
    if kind == LEVEL:
        return _level(day, line, units, first, end, False)
    if kind == OVERLOAD:
        return _overload(day, units)
    total = 0.0
    if kind == RULES:
        for rule in range(len(rules)):
            if rules[rule]:
                total += _windows(day, rule, units, first, end)
        return total
    for place in range(first, min(end + 1, len(units))):
        if kind == CHANGEOVER:
            total += max(_change(day, units, place), 0.0)
        elif place:
            total += day.colour[units[place]] != day.colour[units[place - 1]]
    return total


@step
def accept(day: Day, line: DatedLine, first: int, end: int) -> None:
    """Bring the rest of the line up to date with its units."""
    _tardiness(day, line, line.units, first, end, True)
    _level(day, line, line.units, first, end, True)
    for place in range(first, end):
        line.before[place] = line.units[place]


@inlined
def _change(day: Day, units: Ints, place: int) -> float:
    after = day.product[units[place]]
    if place == day.built:
        return float(day.opening[after])
    before = day.product[units[place - 1]]
    return 0.0 if before == after else float(day.changes[day.change_class[before], day.change_class[after]])


@step
def _broken(day: Day, units: Ints, first: int, end: int) -> float:
    count = 0
    for place in range(first, min(end + 1, len(units))):
        count += day.earliest[units[place]] > place - day.built
        count += _change(day, units, place) < 0
    run, start = 0, max(day.built, first - day.batch_limit)
    for place in range(start, min(end + day.batch_limit, len(units)) if day.batch_limit else 0):
        run = run + 1 if place > start and day.colour[units[place]] == day.colour[units[place - 1]] else 1
        count += run > day.batch_limit
    return count


@step
def _windows(day: Day, rule: int, units: Ints, first: int, end: int) -> float:
    """Those that overlap the stretch. Counted by excess, they include the ones cut short at either end."""
    holds, span, size = day.holds[rule], day.out_of[rule], len(units)
    held = total = 0
    for place in range(max(0, first - span), first):
        held += holds[units[place]]
    for last in range(first, min(end + span - 1, size + span - 1 if day.excess else size)):
        if last < size:
            held += holds[units[last]]
        if last >= span:
            held -= holds[units[last - span]]
        if held > day.at_most[rule]:
            total += held - day.at_most[rule] if day.excess else int(last >= span - 1)
    return total


@step
def _tardiness(day: Day, line: DatedLine, units: Ints, first: int, end: int, record: bool) -> float:
    """The orders that end within the stretch do so after any move too."""
    for place in range(first, end):
        if line.is_last[place]:
            line.by_order[day.order[line.before[place]]] = 1
    total = 0.0
    for place in range(end - 1, first - 1, -1):
        order = day.order[units[place]]
        if record:
            line.is_last[place] = line.by_order[order] == 1
        if line.by_order[order]:
            line.by_order[order] = 0
            total += day.weight[order] * max(0.0, day.launches[place - day.built] - day.due[order])
    return total


@step
def _level(day: Day, line: DatedLine, units: Ints, first: int, end: int, record: bool) -> float:
    """Each product keeps the slots that it has within the stretch."""
    for place in range(end - 1, first - 1, -1):
        line.by_product[day.product[line.before[place]]] = line.slots[place]
    total = 0.0
    for place in range(first, end):
        slot = line.by_product[day.product[units[place]]]
        line.by_product[day.product[units[place]]] += 1
        if record:
            line.slots[place] = slot
        else:
            late = place - day.built + 1 - day.ideals[slot]
            gap = max(late * day.lateness, -late)
            total += gap * gap if day.power == 2 else gap**day.power
    return total


@step
def _overload(day: Day, units: Ints) -> float:
    """Of the whole day, since a lag carries on beyond the stretch."""
    undone = 0.0
    for station in range(len(day.work)):
        lag = day.opening_lags[station]
        for place in range(day.built, len(units)):
            lag += day.work[station, day.product[units[place]]]
            undone += max(0.0, lag - day.length)
            lag = max(0.0, min(lag, day.length) - day.cycle)
    return undone
