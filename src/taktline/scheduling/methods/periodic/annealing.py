"""Annealing of one run: its launch order, who overtakes whom, and under fixed routing its machines."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from taktline.scheduling.flow import SKIPS, Flow
from taktline.scheduling.incumbent import Incumbent
from taktline.scheduling.methods.moves import allowance, place_near, position, shift, swap
from taktline.scheduling.methods.periodic.evaluator import Cycle, period_from
from taktline.solving.kernels.compiling import Floats, Ints, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below

KEPT, BEST = 0, 1


class Search(NamedTuple):
    table: Ints  # [product, machine]: times
    first: Ints
    kinds: Ints
    orders: Ints  # [KEPT | BEST, boundary, place]
    assigned: Ints  # [KEPT | BEST, unit, stage]
    periods: Floats  # [KEPT | BEST]
    launch_is_given: bool
    most_load: float  # for any machine
    chance: Words


def anneal(
    flow: Flow, best: Incumbent, run: Cycle, chance: Words, keep: Callable[[Ints, Ints], None]
) -> Iterator[None]:
    """Cool again and again, each time for longer. `keep` is given the orders and machines of each record."""
    search = Search(
        flow.times,
        flow.first,
        flow.kinds,
        np.array([run.orders, run.orders]),
        np.array([run.assigned, run.assigned]),
        np.full(2, np.inf),
        bool(flow.problem.sequence),
        np.inf if best.goal is None else float(best.goal),
        chance,
    )
    moves, slices = max(1, 400_000 // (run.times.size + 10)), 2
    while True:
        for done in range(slices):
            record, floor = search.periods[BEST], Fraction(best.bound)
            temperature = flow.mean_time * 0.1 * 0.03 ** (done / (slices - 1))
            _anneal(run, search, floor.numerator, floor.denominator, temperature, moves)
            if search.periods[BEST] < min(record, best.value):
                keep(search.orders[BEST].copy(), search.assigned[BEST].copy())
            yield
        slices = min(2 * slices, 32)


@kernel
def _anneal(run: Cycle, search: Search, length: int, height: int, temperature: float, moves: int) -> None:
    """No period is below `length` / `height`. While the period is unknown, the first move changes nothing."""
    periods = search.periods
    for _ in range(moves):
        if periods[BEST] <= length / height:
            return
        ceiling = periods[KEPT] + allowance(search.chance, temperature)
        if periods[KEPT] == np.inf or _change(run, search):
            period, parts = period_from(run, length, height, ceiling)
            if parts and period <= ceiling * parts:
                periods[KEPT] = period / parts
                _save(run, search, KEPT)
                if periods[KEPT] < periods[BEST]:
                    periods[BEST] = periods[KEPT]
                    _save(run, search, BEST)
                continue
        _restore(run, search)


@step
def _save(run: Cycle, search: Search, slot: int) -> None:
    for boundary in range(len(run.orders)):
        copy_into(search.orders[slot, boundary], run.orders[boundary])
    for unit in range(len(run.assigned)):
        copy_into(search.assigned[slot, unit], run.assigned[unit])


@step
def _restore(run: Cycle, search: Search) -> None:
    for boundary in range(len(run.orders)):
        copy_into(run.orders[boundary], search.orders[KEPT, boundary])
    for unit in range(len(run.assigned) if run.fixed else 0):
        for stage in range(len(run.machines)):
            _assign(run, search, unit, stage, search.assigned[KEPT, unit, stage])


@inlined
def _assign(run: Cycle, search: Search, unit: int, stage: int, machine: int) -> None:
    run.assigned[unit, stage] = machine
    run.times[unit, stage] = search.table[search.kinds[unit], search.first[stage] + machine]


@step
def _change(run: Cycle, search: Search) -> bool:
    """Make one random move; false where it is not worth timing."""
    chance, boundaries, units = search.chance, len(run.orders), len(run.times)
    kind = random_below(chance, 4)
    if kind == 0 and run.fixed:
        return _change_machine(run, search)
    first, beyond, reach = 0, boundaries, 3 if random_below(chance, 2) else units
    if (kind == 1 or search.launch_is_given) and not run.in_order:
        first, reach = 1 + random_below(chance, boundaries - 1), 1 + random_below(chance, 3)
        if random_below(chance, 2):
            beyond = first + 1 + random_below(chance, boundaries - first)
        elif not search.launch_is_given and random_below(chance, 2):
            first, beyond = 0, first
    elif search.launch_is_given:
        return False
    place = random_below(chance, units)
    target = place_near(chance, place, reach, units)
    one, other, swapping = run.orders[first, place], run.orders[first, target], random_below(chance, 2)
    for boundary in range(first, beyond):
        order = run.orders[boundary]
        if swapping:
            swap(order, position(order, one), position(order, other))
        else:
            shift(order, position(order, one), position(order, other))
    return True


@inlined
def _change_machine(run: Cycle, search: Search) -> bool:
    """Move a unit to another unit's machine, or to any; or let the two change machines."""
    chance, units = search.chance, len(run.times)
    unit, other, stage = (
        random_below(chance, units),
        random_below(chance, units),
        random_below(chance, len(run.machines)),
    )
    source, target = run.assigned[unit, stage], run.assigned[other, stage]
    if random_below(chance, 3):
        _assign(run, search, other, stage, source)
    else:
        target = random_below(chance, run.machines[stage])
    _assign(run, search, unit, stage, target)
    gained, left = 0, 0
    for each in range(units):
        time = max(0, run.times[each, stage])
        gained += time * (run.assigned[each, stage] == target)
        left += time * (run.assigned[each, stage] == source)
    return bool(
        source != target and run.times[unit, stage] != SKIPS and max(gained, left) <= search.most_load
    )
