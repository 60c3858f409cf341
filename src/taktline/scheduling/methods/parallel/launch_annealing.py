"""Simulated annealing of the launch order, over the list decoder.

Each move swaps two units or shifts one, most often near the ends of the day, and is decoded in full.
"""

from typing import NamedTuple

from taktline.scheduling.methods import UNIT_BITS
from taktline.scheduling.methods.moves import position_favouring_ends, position_near, shift, swap
from taktline.scheduling.methods.parallel.list_decoder import Banks, decode
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Floats, Ints, Words, copy_into, inlined, kernel
from taktline.solving.kernels.rng import random_below

COST, BEST = 0, 1
_NEARBY = 8
"""A third of the moves stay within so many positions, where they disturb least."""
_SPAN_WEIGHT, _TIE_WEIGHT = 0.1, 0.01
"""Few moves change the makespan, so the cost is mostly the mean finish. Between records, that only breaks ties."""


class Launches(NamedTuple):
    order: Ints
    best: Ints
    costs: Floats
    rng: Words


@kernel
def anneal(banks: Banks, search: Launches, side: int, temperature: float, moves: int) -> None:
    trial, units, rng, costs = banks.lists[0], len(search.order), search.rng, search.costs
    for _ in range(moves):
        copy_into(trial, search.order)
        one = position_favouring_ends(rng, units)
        far = random_below(rng, 3)
        other = position_favouring_ends(rng, units) if far else position_near(rng, one, _NEARBY, units)
        if random_below(rng, 2):
            swap(trial, one, other)
        else:
            shift(trial, one, other)
        span = decode(banks, side)
        cost = _SPAN_WEIGHT * span + (1 - _SPAN_WEIGHT) * _mean_finish(banks, side)
        if cost <= costs[COST] + acceptable_rise(rng, temperature):
            costs[COST] = cost
            copy_into(search.order, trial)
        if span + cost * _TIE_WEIGHT < costs[BEST]:
            costs[BEST] = span + cost * _TIE_WEIGHT
            copy_into(search.best, trial)


@inlined
def _mean_finish(banks: Banks, side: int) -> float:
    """When the last stage's machines finish, on average: a smoother guide than the makespan."""
    machines, total = banks.machines[side, -1], 0
    for index in range(machines):
        total += banks.lists[-1, -1 - index] >> UNIT_BITS
    return float(total / machines)
