"""Units bid for the machines' time, as wires do for tracks in negotiated routing (McMurchie and Ebeling, 1995).

The day is cut a little shorter than the best schedule, and a stage may hold more units than it has machines. Each
unit in turn takes its cheapest route. After each pass, prices rise where a stage is overbooked and fall where it is
idle, as Lagrange multipliers would. Units thus learn what time is worth at the bottlenecks and at the ends of the day,
which no launch order can express. Every few passes, the order of the starts is made into a real schedule.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods.moves import swap
from taktline.scheduling.methods.parallel import critical_path, routing
from taktline.scheduling.methods.parallel.critical_path import CURRENT, Sweeps
from taktline.scheduling.methods.parallel.list_decoder import Banks
from taktline.scheduling.methods.parallel.routing import Market
from taktline.solving.kernels.compiling import Ints, Scalars, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below

_FAR = 16
"""One route in so many may go anywhere in the day. Those cost most of the time on a long one."""
_SMOOTH_EVERY, _SCHEDULE_EVERY = 4, 8
"""Passes. Neither needs to be fresher, and both are dear."""
_VISIT_COST = 200
"""What booking and timing one unit at one stage costs, in steps priced."""


class Pace(Scalars):
    rise: int = 0
    """Of a price in one pass, for each unit too many."""
    fall: int = 0
    """The same for each idle machine."""
    reach: int = 0
    """Steps by which most routes may move."""
    radius: int = 0
    blend: float = 0.0
    """Prices move by this share towards their mean within the radius, so that old quarrels fade."""
    passes: int = 0


class Negotiation(NamedTuple):
    pace: Pace
    turns: Ints  # the units, in the order of their last bids
    lists: Ints  # [stage, position]: the units by their starts
    totals: Ints  # [step]: one stage's prices before it
    rng: Words


def new_negotiation(market: Market, rng: Words) -> Negotiation:
    units, stages = market.steps.shape
    lists, totals = np.tile(np.arange(units), (stages, 1)), np.zeros(market.terms.horizon + 1, np.int64)
    return Negotiation(Pace(), np.arange(units), lists, totals, rng)


@kernel
def negotiate(market: Market, search: Negotiation, banks: Banks, sweeps: Sweeps, work: int) -> None:
    """The best schedule is left in `sweeps`."""
    while work > 0:
        work -= _bid(market, search) + _VISIT_COST * market.steps.size + market.prices.size
        _adjust_prices(market, search.pace)
        if search.pace.passes % _SMOOTH_EVERY == 0:
            for stage in range(len(market.machines)):
                _smooth(market, search, stage)
        if search.pace.passes % _SCHEDULE_EVERY == 0:
            for stage in range(len(market.machines)):
                _sort_by_start(market, stage, search.lists[stage])
                copy_into(sweeps.lists[CURRENT, stage], search.lists[stage])
            critical_path.tighten(banks, sweeps)
        search.pace.passes += 1


@inlined
def _bid(market: Market, search: Negotiation) -> int:
    """One pass over the units; the steps priced."""
    turns, rng, booked = search.turns, search.rng, search.pace.passes > 0
    priced = 0
    for turn in range(len(turns)):
        swap(turns, turn, turn + random_below(rng, len(turns) - turn))
        if booked:
            routing.book(market, turns[turn], -1)
        near = booked and random_below(rng, _FAR) > 0
        reach = search.pace.reach if near else market.terms.horizon
        priced += routing.reroute(market, turns[turn], reach, rng)
        routing.book(market, turns[turn], 1)
    return priced


@step
def _adjust_prices(market: Market, pace: Pace) -> None:
    rise, fall, highest = pace.rise, pace.fall, market.dearest
    for stage in range(len(market.machines)):
        loads, prices, machines = market.loads[stage], market.prices[stage], market.machines[stage]
        for time in range(market.terms.horizon):
            excess = loads[time] - machines
            prices[time] = max(0, min(prices[time] + excess * (rise if excess > 0 else fall), highest))


@step
def _smooth(market: Market, search: Negotiation, stage: int) -> None:
    prices, totals, horizon = market.prices[stage], search.totals, market.terms.horizon
    radius, blend, total = search.pace.radius, search.pace.blend, 0
    for time in range(horizon):
        total += prices[time]
        totals[time + 1] = total
    for time in range(horizon):
        first, beyond = max(0, time - radius), min(horizon, time + radius + 1)
        mean = (totals[beyond] - totals[first]) / (beyond - first)
        prices[time] += int(blend * (mean - prices[time]))


@inlined
def _sort_by_start(market: Market, stage: int, order: Ints) -> None:
    """By insertion: few units have moved far since the last time."""
    for last in range(1, len(order)):
        unit, position = order[last], last
        while position and market.starts[order[position - 1], stage] > market.starts[unit, stage]:
            order[position] = order[position - 1]
            position -= 1
        order[position] = unit
