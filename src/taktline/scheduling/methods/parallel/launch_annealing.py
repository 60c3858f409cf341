"""Annealing of the launch order, over the list decoder."""

from typing import NamedTuple

from taktline.scheduling.methods.moves import allowance, place_favouring_ends, place_near, shift, swap
from taktline.scheduling.methods.parallel.list_decoder import UNIT_BITS, Banks, decode
from taktline.solving.kernels.compiling import Floats, Ints, Words, copy_into, inlined, kernel
from taktline.solving.kernels.rng import random_below

COST, BEST = 0, 1


class Launches(NamedTuple):
    order: Ints
    best: Ints
    costs: Floats
    chance: Words


@kernel
def anneal(banks: Banks, search: Launches, side: int, temperature: float, moves: int) -> None:
    trial, units, chance, costs = banks.lists[0], len(search.order), search.chance, search.costs
    for _ in range(moves):
        copy_into(trial, search.order)
        one = place_favouring_ends(chance, units)
        other = (
            place_favouring_ends(chance, units)
            if random_below(chance, 3)
            else place_near(chance, one, 8, units)
        )
        if random_below(chance, 2):
            swap(trial, one, other)
        else:
            shift(trial, one, other)
        span = decode(banks, side)
        cost = 0.1 * span + 0.9 * _mean_finish(banks, side)
        if cost <= costs[COST] + allowance(chance, temperature):
            costs[COST] = cost
            copy_into(search.order, trial)
        if span + cost / 100 < costs[BEST]:
            costs[BEST] = span + cost / 100
            copy_into(search.best, trial)


@inlined
def _mean_finish(banks: Banks, side: int) -> float:
    """When the last stage's machines finish, on average: a smoother guide than the makespan."""
    machines, total = banks.machines[side, -1], 0
    for index in range(machines):
        total += banks.lists[-1, -1 - index] >> UNIT_BITS
    return float(total / machines)
