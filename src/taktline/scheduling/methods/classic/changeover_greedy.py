"""Iterated greedy for the makespan with changeovers (Ruiz and Stützle 2008), on blocks of jobs.

The first order is built by insertion, as in NEH. Each step then takes a block of neighbours out, and puts it back at
its best other place, if Metropolis's rule accepts that. Neighbours that suit each other so stay together.
"""

from typing import NamedTuple

from taktline.scheduling.methods.classic.block_insertion import NOWHERE, Shop, best_place, move_block, retime
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Ints, Scalars, Words, copy_into, inlined, kernel
from taktline.solving.kernels.rng import random_below

UNKNOWN = 2**31 - 1
_WHOLE_FAMILIES = 4
"""One block in so many is widened to whole runs of a family, which no short block could move."""
_ROW_COST = 25
"""What a position costs beside its machines, in cells."""


class Course(Scalars):
    placed: int = 0
    """Jobs in the order so far. The others wait behind them."""
    value: int = UNKNOWN
    best: int = UNKNOWN
    longest: int = 1
    """Jobs in a block, at most."""


class Greedy(NamedTuple):
    course: Course
    families: Ints  # by job
    best: Ints
    rng: Words


@kernel
def improve(shop: Shop, search: Greedy, temperature: float, work: int) -> None:
    course, rng, jobs = search.course, search.rng, len(search.best)
    if course.placed == jobs:
        course.value = retime(shop, jobs, 1, jobs)
    while work > 0:
        if course.placed < jobs:
            course.placed += 1
            first = last = course.placed
            course.value = retime(shop, last, last, last)
            most = course.value - 1
        else:
            first, last = _choose_block(shop, search)
            most = course.value + int(acceptable_rise(rng, temperature))
        behind = best_place(shop, course.placed, first, last, most)
        work -= course.placed * (shop.machines + _ROW_COST)
        if behind != NOWHERE:
            course.value = move_block(shop, course.placed, first, last, behind)
            work -= course.placed * shop.machines
        if course.placed == jobs and course.value < course.best:
            course.best = course.value
            copy_into(search.best, shop.order[1:-1])


@inlined
def _choose_block(shop: Shop, search: Greedy) -> tuple[int, int]:
    """Its first and last position. Short blocks are the likeliest to fit somewhere else."""
    rng, jobs, order, families = search.rng, len(search.best), shop.order, search.families
    length = 1 + random_below(rng, 1 + random_below(rng, search.course.longest))
    first = 1 + random_below(rng, jobs - length + 1)
    last = first + length - 1
    if not random_below(rng, _WHOLE_FAMILIES):
        while first > 1 and families[order[first - 1]] == families[order[first]]:
            first -= 1
        while last < jobs and families[order[last + 1]] == families[order[last]]:
            last += 1
    return first, last
