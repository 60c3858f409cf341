"""The cheapest way for one unit through the line, when each stage has a price for each step of time.

A unit's *delay* at a stage is how much later it starts there than if it had never waited. Delays only grow along the
line, so the cheapest route is a shortest path, stage by stage, with one delay in each lane.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods.flow_shop import lanes
from taktline.scheduling.methods.flow_shop.lanes import (
    WIDTH,
    Narrow,
    if_less,
    load_at,
    minus,
    plus,
    product,
    spread,
    store_at,
)
from taktline.solving.kernels.compiling import Ints, Scalars, Words, inlined, step
from taktline.solving.kernels.rng import random_below

FINE = 1024
"""The fine for a step on a full stage, beside its price. It is the unit of prices."""
SHARE_BITS = 6
_REACH = 2**30
"""What a whole route may cost in a lane."""


class Terms(Scalars):
    horizon: int = 0
    """By when all must be done, in steps."""
    share: int = 2**SHARE_BITS
    """How much of the price a unit pays where a machine is free."""


class Market(NamedTuple):
    steps: Ints  # [unit, stage]: its time there
    earliest: Ints  # [unit, stage boundary]: when it gets there if it never waits
    machines: Ints  # [stage]
    dearest: int  # the most that a step may cost
    terms: Terms
    starts: Ints  # [unit, stage]
    loads: Narrow  # [stage, step]: the units there, which may be more than its machines
    prices: Narrow  # [stage, step]
    totals: Narrow  # [0, step]: the cost of the steps before; only differences count, so it may wrap round
    costs: Narrow  # [stage, delay]: of the cheapest route up to here that has this delay
    least: Narrow  # [stage boundary, delay]: the same with at most this delay


def new_market(steps: Ints, machines: Ints, horizon: int) -> Market:
    """No unit is booked yet. The horizon may shrink later."""
    earliest = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))
    longest, stages = int(earliest.max()), len(machines)
    horizon = max(horizon, longest)

    def table(rows: int) -> Narrow:
        return np.zeros((rows, horizon + 2 * WIDTH + 1), np.int32)

    return Market(
        steps=np.ascontiguousarray(steps),
        earliest=np.ascontiguousarray(earliest),
        machines=machines,
        dearest=_REACH // max(longest, len(steps), 2**SHARE_BITS),
        terms=Terms(horizon=horizon),
        starts=np.zeros(steps.shape, np.int64),
        loads=table(stages),
        prices=table(stages),
        totals=table(1),
        costs=table(stages),
        least=table(stages + 1),
    )


@step
def book(market: Market, unit: int, change: int) -> None:
    """Add a unit to the loads, or with -1 take it off."""
    for stage in range(len(market.machines)):
        start = market.starts[unit, stage]
        end = start + market.steps[unit, stage]
        for first in range(start, end, WIDTH):
            changes = if_less(lanes.counting(first), spread(end), spread(change), spread(0))
            store_at(market.loads, stage, first, plus(load_at(market.loads, stage, first), changes))


@step
def reroute(market: Market, unit: int, reach: int, rng: Words) -> int:
    """Give a unit that is not booked its cheapest starts, with delays within reach of its last; the steps priced."""
    starts, earliest, last = market.starts[unit], market.earliest[unit], len(market.machines) - 1
    most = min(market.terms.horizon - earliest[last + 1], starts[last] - earliest[last] + reach)
    least = min(most, max(0, starts[0] - reach))
    for stage in range(last + 1):
        _add_up(market, stage, earliest[stage] + least, earliest[stage + 1] + most)
        _extend(market, stage, market.steps[unit, stage], most - least)
    delay = most - least
    for stage in range(last, -1, -1):
        delay = _any_cheapest(market, stage, delay, rng)
        starts[stage] = earliest[stage] + least + delay
    return int(earliest[last + 1] + (last + 1) * (most - least))


@inlined
def _add_up(market: Market, stage: int, begin: int, end: int) -> None:
    """Fill `totals` with the costs of a stage's steps."""
    total, last_machine = spread(0), spread(market.machines[stage] - 1)
    share, dearest = spread(market.terms.share), spread(market.dearest)
    for first in range(begin, end, WIDTH):
        price = load_at(market.prices, stage, first)
        too_many = minus(load_at(market.loads, stage, first), last_machine)
        if_full = lanes.smaller(product(plus(price, spread(FINE)), too_many), dearest)
        if_free = lanes.shifted_down(product(price, share), spread(SHARE_BITS))
        total = lanes.running_sum(if_less(spread(0), too_many, if_full, if_free), total)
        store_at(market.totals, 0, first - begin + 1, total)


@inlined
def _extend(market: Market, stage: int, steps: int, most: int) -> None:
    """Lead the cheapest routes through one more stage."""
    least = spread(_REACH)
    for delay in range(0, most + 1, WIDTH):
        visit = minus(load_at(market.totals, 0, delay + steps), load_at(market.totals, 0, delay))
        cost = plus(load_at(market.least, stage, delay), visit)
        least = lanes.running_least(cost, least)
        store_at(market.costs, stage, delay, cost)
        store_at(market.least, stage + 1, delay, least)


@inlined
def _any_cheapest(market: Market, stage: int, most: int, rng: Words) -> int:
    """One of the cheapest delays up to `most`. The same choice each time would drive all units to one end."""
    costs, least = market.costs[stage], market.least[stage + 1]
    first = most
    while first and least[first - 1] == least[most]:
        first -= 1
    delay = first + random_below(rng, most - first + 1)
    while costs[delay] != least[most]:
        delay -= 1
    return delay
