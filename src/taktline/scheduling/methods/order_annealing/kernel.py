"""The annealing loop."""

import math

from taktline.scheduling.builder.lots.placing import Plan
from taktline.scheduling.builder.lots.state import Floor, Shop
from taktline.scheduling.methods.order_annealing.energy import carry_on, trial_energy
from taktline.scheduling.methods.order_annealing.moves import make_move
from taktline.scheduling.methods.order_annealing.state import Annealing, Prices
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Floats, copy_into, inlined, kernel, step

_MOVE_COST = 8
"""In visits timed. It ends a slice whose moves all change nothing."""


@kernel
def anneal(shop: Shop, floor: Floor, search: Annealing, temperature: float, work: int) -> None:
    """Time the trial plan as it stands and make it the current one. Then move, until so many visits are timed."""
    course = search.course
    course.first, course.end, course.work = 0, len(search.trial.order), 0
    ceiling = math.inf
    while True:
        energy = trial_energy(shop, floor, search, ceiling)
        if energy <= ceiling:
            _accept(floor, search, energy)
        else:
            _copy_plan(search.trial, search.current, course.first, course.end)
        while True:
            course.tried += 1
            course.work += _MOVE_COST
            if course.work >= work:
                return
            make_move(shop, search)
            if _narrow(search):
                break
        ceiling = course.energy + acceptable_rise(search.rng, temperature)


@inlined
def _narrow(search: Annealing) -> bool:
    """Leave out the ends of the move that it did not change, and say whether anything is left."""
    course = search.course
    while course.first < course.end and _is_unchanged(search, course.first):
        course.first += 1
    while course.first < course.end and _is_unchanged(search, course.end - 1):
        course.end -= 1
    return course.first < course.end


@step
def _is_unchanged(search: Annealing, position: int) -> bool:
    trial, current = search.trial, search.current
    lot = trial.order[position]
    same = lot == current.order[position]
    for stage in search.choices:
        same &= trial.machines[lot, stage] == current.machines[lot, stage]
        same &= trial.widths[lot, stage] == current.widths[lot, stage]
    return bool(same)


@inlined
def _accept(floor: Floor, search: Annealing, energy: float) -> None:
    course, copies = search.course, search.copies
    course.energy = energy
    _copy_plan(search.current, search.trial, course.first, course.end)
    # Where the floor became the same again, the later copies stay, and only their scores move.
    met = course.timed_until
    for copy in range(met + 1, len(copies.sides)):
        later = copies.scores[1 - copies.sides[copy], copy]
        copy_into(later, copies.scores[1 - copies.sides[met], met])
        carry_on(later, copies.scores[copies.sides[met], met], copies.scores[copies.sides[copy], copy])
        copy_into(copies.scores[copies.sides[copy], copy], later)
    for copy in range(course.first // course.stride + 1, met + 1):
        copies.sides[copy] ^= 1
    if _is_better(search.prices, floor.scores, search.best_scores):
        copy_into(search.best_scores, floor.scores)
        _copy_plan(search.best, search.current, 0, len(search.best.order))
        course.improved = 1


@step
def _copy_plan(target: Plan, source: Plan, first: int, end: int) -> None:
    for position in range(first, end):
        lot = target.order[position] = source.order[position]
        for stage in range(source.machines.shape[1]):
            target.machines[lot, stage] = source.machines[lot, stage]
            target.widths[lot, stage] = source.widths[lot, stage]


@inlined
def _is_better(prices: Prices, scores: Floats, rival: Floats) -> bool:
    """First by how far each limit is overrun, and then by the scores themselves."""
    for score in prices.ranking:
        one, other = max(scores[score], prices.limits[score]), max(rival[score], prices.limits[score])
        if one != other:
            return bool(one < other)
    for score in prices.ranking:
        if scores[score] != rival[score]:
            return bool(scores[score] < rival[score])
    return False
