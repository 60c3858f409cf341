"""Simulated annealing of one run: its launch order, who overtakes whom, and under fixed routing its machines.

A move shifts or swaps units at some boundaries between stages, as in the encoding of Lopes and others (2019). The rise
that would pass is drawn first, so the exact evaluator can give up on most moves early.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from taktline.scheduling.flow import SKIPS
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods.moves import position_near, position_of, reheating, shift, swap
from taktline.scheduling.methods.periodic.evaluator import Cycle, period_from
from taktline.scheduling.methods.periodic.start import best_run, offer_run, runs_per_slice
from taktline.solving.budget import Budget
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Floats, Ints, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below, stream

KEPT, BEST = 0, 1
_HOT, _COLD = 0.1, 0.003
"""As shares of the mean time: only rises much smaller than an operation are let through."""
_NEARBY = 3
"""A unit can overtake only the few that share its stage or buffer, so most moves stay this near."""


class RunAnnealer(NamedTuple):
    table: Ints  # [product, machine]: times
    first: Ints
    kinds: Ints
    orders: Ints  # [KEPT | BEST, boundary, position]
    assigned: Ints  # [KEPT | BEST, unit, stage]
    periods: Floats  # [KEPT | BEST]
    launch_is_given: bool
    most_load: float  # for any machine
    rng: Words


def search(best: BestSchedule, budget: Budget) -> list[Iterator[None]]:
    streams = (stream(budget.seed, key, budget.used) for key in range(budget.threads))
    return [_cool(best, best_run(best, budget), rng) for rng in streams]


def _cool(best: BestSchedule, run: Cycle, rng: Words) -> Iterator[None]:
    flow = best.flow
    state = RunAnnealer(
        flow.times,
        flow.first,
        flow.kinds,
        np.array([run.orders, run.orders]),
        np.array([run.assigned, run.assigned]),
        np.full(2, np.inf),
        bool(flow.problem.sequence),
        np.inf if best.goal is None else float(best.goal),
        rng,
    )
    for heat in reheating(_HOT, _COLD):
        record = state.periods[BEST]
        _anneal(run, state, *best.bound.as_integer_ratio(), flow.mean_time * heat, runs_per_slice(run))
        if state.periods[BEST] < min(record, best.ceiling):
            offer_run(best, state.orders[BEST], state.assigned[BEST])
        yield


@kernel
def _anneal(run: Cycle, state: RunAnnealer, length: int, height: int, temperature: float, moves: int) -> None:
    """No period is below `length` / `height`. While the period is unknown, the first move changes nothing."""
    periods = state.periods
    for _ in range(moves):
        if periods[BEST] <= length / height:
            return
        ceiling = periods[KEPT] + acceptable_rise(state.rng, temperature)
        if periods[KEPT] == np.inf or _change(run, state):
            period, parts = period_from(run, length, height, ceiling)
            if parts and period <= ceiling * parts:
                periods[KEPT] = period / parts
                _save(run, state, KEPT)
                if periods[KEPT] < periods[BEST]:
                    periods[BEST] = periods[KEPT]
                    _save(run, state, BEST)
                continue
        _restore(run, state)


@step
def _save(run: Cycle, state: RunAnnealer, slot: int) -> None:
    for boundary in range(len(run.orders)):
        copy_into(state.orders[slot, boundary], run.orders[boundary])
    for unit in range(len(run.assigned)):
        copy_into(state.assigned[slot, unit], run.assigned[unit])


@step
def _restore(run: Cycle, state: RunAnnealer) -> None:
    for boundary in range(len(run.orders)):
        copy_into(run.orders[boundary], state.orders[KEPT, boundary])
    for unit in range(len(run.assigned) if run.fixed else 0):
        for stage in range(len(run.machines)):
            _assign(run, state, unit, stage, state.assigned[KEPT, unit, stage])


@inlined
def _assign(run: Cycle, state: RunAnnealer, unit: int, stage: int, machine: int) -> None:
    run.assigned[unit, stage] = machine
    run.times[unit, stage] = state.table[state.kinds[unit], state.first[stage] + machine]


@step
def _change(run: Cycle, state: RunAnnealer) -> bool:
    """Make one random move; false where it is not worth timing."""
    rng, boundaries, units = state.rng, len(run.orders), len(run.times)
    kind = random_below(rng, 4)
    if kind == 0 and run.fixed:
        return _change_machine(run, state)
    first, beyond, reach = 0, boundaries, _NEARBY if random_below(rng, 2) else units
    if (kind == 1 or state.launch_is_given) and not run.in_order:
        first, reach = 1 + random_below(rng, boundaries - 1), 1 + random_below(rng, _NEARBY)
        if random_below(rng, 2):
            beyond = first + 1 + random_below(rng, boundaries - first)
        elif not state.launch_is_given and random_below(rng, 2):
            first, beyond = 0, first
    elif state.launch_is_given:
        return False
    position = random_below(rng, units)
    target = position_near(rng, position, reach, units)
    one, other, swapping = run.orders[first, position], run.orders[first, target], random_below(rng, 2)
    for boundary in range(first, beyond):
        order = run.orders[boundary]
        if swapping:
            swap(order, position_of(order, one), position_of(order, other))
        else:
            shift(order, position_of(order, one), position_of(order, other))
    return True


@inlined
def _change_machine(run: Cycle, state: RunAnnealer) -> bool:
    """Move a unit to another unit's machine, or to any; or let the two change machines."""
    rng, units = state.rng, len(run.times)
    unit, other = random_below(rng, units), random_below(rng, units)
    stage = random_below(rng, len(run.machines))
    source, target = run.assigned[unit, stage], run.assigned[other, stage]
    if random_below(rng, 3):
        _assign(run, state, other, stage, source)
    else:
        target = random_below(rng, run.machines[stage])
    _assign(run, state, unit, stage, target)
    gained, left = 0, 0
    for each in range(units):
        time = max(0, run.times[each, stage])
        gained += time * (run.assigned[each, stage] == target)
        left += time * (run.assigned[each, stage] == source)
    moved = source != target and run.times[unit, stage] != SKIPS
    return bool(moved and max(gained, left) <= state.most_load)
