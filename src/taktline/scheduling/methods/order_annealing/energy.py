"""Timing a trial plan, and pricing it."""

import math

from taktline.scheduling.builder.lots.placing import place
from taktline.scheduling.builder.lots.state import (
    FAULTS,
    FLOW,
    LATE,
    MAKESPAN,
    NONE,
    PROMISE,
    SCORES,
    TARDINESS,
    Floor,
    Shop,
)
from taktline.scheduling.builder.lots.working_time import worked
from taktline.scheduling.methods.order_annealing.state import Annealing
from taktline.solving.kernels.compiling import Floats, Ints, copy_into, inlined, step

_IDLE_TIME = 0.02
"""What an hour of the night counts for, so that of two ends in one night the earlier is better."""
_TRUST = 0.7
"""The share of an estimated rise that is believed. The rest of the plan often absorbs some of a delay."""
_COPY_COST = 32
"""Entries that are copied in the time that one visit takes."""


@step
def trial_energy(shop: Shop, floor: Floor, search: Annealing, ceiling: float) -> float:
    """The energy of the trial plan, which leaves its scores on the floor. Infinite once it seems above `ceiling`."""
    course, copies, lots = search.course, search.copies, len(search.trial.order)
    copy, last = course.first // course.stride, len(copies.sides) - 1
    copy_into(floor.state, copies.states[copies.sides[copy], copy])
    copy_into(floor.scores, copies.scores[copies.sides[copy], copy])
    after_move = min(last, (course.end + (course.runs - 1) * lots) // course.stride + 1)
    bearable = _lateness(search, copies.scores[copies.sides[after_move], after_move])
    bearable += (ceiling - course.energy + course.leeway) / _TRUST
    while copy < last:
        for position in range(copy * course.stride, min((copy + 1) * course.stride, course.runs * lots)):
            run = position // lots if position >= lots else 0
            lot = search.trial.order[position - run * lots]
            course.work += place(
                shop, floor, search.lots, search.trial, lot, run, course.thrift, search.settled
            )
        copy += 1
        course.timed_until = copy
        course.work += len(floor.state) // _COPY_COST
        same = _save(
            floor.state, copies.states[1 - copies.sides[copy], copy], copies.states[copies.sides[copy], copy]
        )
        copy_into(copies.scores[1 - copies.sides[copy], copy], floor.scores)
        beyond = copy * course.stride - (course.runs - 1) * lots - course.end
        if copy == last or ceiling == math.inf:
            continue
        if same and beyond >= 0:
            carry_on(
                floor.scores, copies.scores[copies.sides[copy], copy], copies.scores[copies.sides[last], last]
            )
            return energy(shop, search, floor.scores, copies.states[copies.sides[last], last])
        if beyond < 0 and _lateness(search, floor.scores) > bearable:
            return math.inf
        if (
            beyond >= course.lookahead
            and _TRUST * _estimated_rise(shop, floor, search, copy) > ceiling - course.energy
        ):
            return math.inf
    return energy(shop, search, floor.scores, floor.state)


@inlined
def _save(state: Ints, target: Ints, rival: Ints) -> bool:
    """Copy the floor's state, and say whether it equals the current plan's."""
    different = 0
    for index in range(len(state)):
        target[index] = state[index]
        different |= state[index] ^ rival[index]
    return not different


@inlined
def carry_on(scores: Floats, then: Floats, later: Floats) -> None:
    """Add to some scores what the current plan gained between two copies. Its makespan is no sum."""
    for score in range(SCORES):
        if score != MAKESPAN:
            scores[score] += later[score] - then[score]
        elif later[score] > then[score]:
            scores[score] = max(scores[score], later[score])


@step
def energy(shop: Shop, search: Annealing, scores: Floats, state: Ints) -> float:
    """Of a whole plan. A floor's state begins with the times at which the machines are free."""
    pressures, total = search.prices.pressures, _price(shop, search, scores)
    for machine in range(len(pressures)):
        if pressures[machine]:
            total += pressures[machine] * _pace(shop, search, state[machine])
    return total


@step
def _price(shop: Shop, search: Annealing, scores: Floats) -> float:
    prices, total = search.prices, 0.0
    for score in range(SCORES):
        value, limit = scores[score], prices.limits[score]
        if score == MAKESPAN and (prices.guides[score] or prices.excess[score]):
            value = _pace(shop, search, int(value))
            limit = _pace(shop, search, int(limit)) if 0 < limit < scores[score] else limit
        total += prices.guides[score] * value + prices.excess[score] * max(0.0, value - limit)
    return total


@inlined
def _lateness(search: Annealing, scores: Floats) -> float:
    """The part of the price that only grows as more lots are timed, and that other lots can hardly make good."""
    prices, total = search.prices, 0.0
    for score in (FAULTS, TARDINESS, LATE):
        over = max(0.0, scores[score] - prices.limits[score])
        total += prices.guides[score] * scores[score] + prices.excess[score] * over
    return total


@inlined
def _pace(shop: Shop, search: Annealing, time: int) -> float:
    if search.course.calendar == NONE:
        return float(time)
    return (1 - _IDLE_TIME) * worked(shop.calendars, search.course.calendar, time) + _IDLE_TIME * time


@step
def _estimated_rise(shop: Shop, floor: Floor, search: Annealing, copy: int) -> float:
    """As if all that follows were delayed by as much as the busiest machines are now."""
    copies, prices, last = search.copies, search.prices, len(search.copies.sides) - 1
    state, then = copies.states[copies.sides[copy], copy], copies.scores[copies.sides[copy], copy]
    final, delay, pressure = copies.scores[copies.sides[last], last], 0.0, 0.0
    for machine in range(len(prices.pressures)):
        pressure += prices.pressures[machine]
        if prices.pressures[machine] and floor.free[machine] != state[machine]:
            shift = _pace(shop, search, floor.free[machine]) - _pace(shop, search, state[machine])
            delay += prices.pressures[machine] * shift
    rise, delay = delay, delay / pressure
    for score in range(SCORES):
        change = floor.scores[score] - then[score]
        if score == MAKESPAN:
            change = delay
        elif score == TARDINESS:
            change += delay * (final[LATE] - then[LATE]) * search.course.mean_weight
        elif score == PROMISE and not then[score]:
            change = floor.scores[score] - final[score] if floor.scores[score] else delay
        elif score == FLOW:
            change += delay * (len(search.trial.order) - copy * search.course.stride)
        over = final[score] - prices.limits[score]
        rise += prices.guides[score] * change + prices.excess[score] * (
            max(0.0, over + change) - max(0.0, over)
        )
    return rise
