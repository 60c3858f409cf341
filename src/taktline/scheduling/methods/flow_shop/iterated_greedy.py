"""Iterated greedy (Ruiz and Stützle 2007): take a few units out, put each back at its best position, descend.

The descent moves units and short blocks, sixteen at a time. Without buffers it does better to go on
accepting slightly worse moves than ever to stop and rebuild, so there the same moves anneal.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods.flow_shop import insertion
from taktline.scheduling.methods.flow_shop.insertion import NEVER, TARGET, VALUE, Shop, scan, touch
from taktline.scheduling.methods.flow_shop.lanes import WIDTH
from taktline.scheduling.methods.moves import shift, swap
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Ints, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below

PLACED, SPAN, KEPT_SPAN, BEST_SPAN, CALM, WINDOW = range(6)
_DESCENT_BLOCK, _ANNEALING_BLOCK = 3, 6
"""The longest block moved. Without buffers, neighbours that fit each other are worth keeping together."""
_SCAN_COST = 40
"""What setting up a scan costs for each machine, in vector steps."""


class Greedy(NamedTuple):
    kept: Ints
    best: Ints
    counters: Ints
    rng: Words


def new_greedy(shop: Shop, order: Ints, placed: int, rng: Words) -> Greedy:
    """The first `placed` units stay as they are, and the others are inserted in turn. With none, that is NEH."""
    shop.order[:], shop.fresh[:] = order, 0
    return Greedy(order.copy(), order.copy(), np.array([placed, NEVER, NEVER, NEVER, 0, 0]), rng)


@kernel
def improve(shop: Shop, search: Greedy, temperature: float, work: int) -> None:
    units, machines = shop.times.shape[1:]
    counters = search.counters
    while work > 0:
        work -= units * (machines + 3) + _SCAN_COST * machines
        if counters[PLACED] < units:
            counters[SPAN] = insertion.insert_best(shop, counters[PLACED], search.rng)
            counters[PLACED] += 1
        elif shop.blocking:
            _move(shop, search, _ANNEALING_BLOCK, temperature)
        elif counters[CALM] * WIDTH < units:
            _move(shop, search, _DESCENT_BLOCK, 0.0)
        else:
            _accept(shop, search, temperature)
            _take_out(shop, search)
        if counters[PLACED] == units and counters[SPAN] < counters[BEST_SPAN]:
            counters[BEST_SPAN] = counters[SPAN]
            copy_into(search.best, shop.order)


@step
def _move(shop: Shop, search: Greedy, longest: int, temperature: float) -> None:
    """Make the best move of the next sixteen blocks, if it is good enough."""
    units, counters, rng = len(shop.order), search.counters, search.rng
    length = 1 + random_below(rng, min(longest, units - 1)) if random_below(rng, 3) else 1
    first = max(0, min(counters[WINDOW], units - length + 1 - WIDTH))
    counters[WINDOW] = counters[WINDOW] + WIDTH if counters[WINDOW] + WIDTH < units else 0
    scan(shop, units, first, length, rng)
    lane = turn = random_below(rng, WIDTH)
    for other in range(turn, turn + WIDTH):
        if shop.found[VALUE, other % WIDTH] < shop.found[VALUE, lane]:
            lane = other % WIDTH
    span = shop.found[VALUE, lane]
    counters[CALM] = 0 if span < counters[SPAN] else counters[CALM] + 1
    if span <= counters[SPAN] + acceptable_rise(rng, temperature):
        insertion.move_block(shop, units, min(first + lane, units - length), length, shop.found[TARGET, lane])
        counters[SPAN] = span


@inlined
def _accept(shop: Shop, search: Greedy, temperature: float) -> None:
    counters = search.counters
    if counters[SPAN] <= counters[KEPT_SPAN] + acceptable_rise(search.rng, temperature):
        counters[KEPT_SPAN] = counters[SPAN]
        copy_into(search.kept, shop.order)
    else:
        copy_into(shop.order, search.kept)
        touch(shop, 0, 0)


@inlined
def _take_out(shop: Shop, search: Greedy) -> None:
    """Move two to four units, often neighbours, to the end of the order, from where they are inserted."""
    units = placed = position = len(shop.order)
    for _ in range(min(2 + random_below(search.rng, 3), units - 1)):
        if position >= placed or random_below(search.rng, 2):
            position = random_below(search.rng, placed)
        placed -= 1
        shift(shop.order, position, placed)
        swap(shop.order, placed, placed + random_below(search.rng, units - placed))
        touch(shop, position, placed - position)
    search.counters[PLACED], search.counters[CALM] = placed, 0
