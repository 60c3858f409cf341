"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) for the makespan of any line: the general method.

It changes the launch order, the machines under fixed routing, and the *picks* by which a machine takes a later unit
than the one that has waited longest. The schedule builder times every change in full. Half the searches keep units
in order, which is several times faster; the others let them overtake.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from taktline.scheduling.builder import in_order
from taktline.scheduling.builder.dispatch import FREED, STUCK, Floor, dispatch, new_floor
from taktline.scheduling.builder.in_order import FINISHED, Layout, launch_run, offer_order
from taktline.scheduling.dominance import best_order_is_optimal
from taktline.scheduling.flow import SKIPS, Flow
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods import BRANCH_AND_BOUND, has_few_orders, moves
from taktline.scheduling.methods.machine_allocation import allocation_of
from taktline.solving.budget import Budget
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Floats, Ints, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below, stream

COST, BEST = 0, 1
_WORK = 8_000_000
"""Operations timed in one slice."""
_DISPATCH_COST, _MOVE_COST = 8, 100
"""What an operation counts as when it is timed event by event, and what a move costs beside its operations."""
_HOT, _COLD = 0.05, 0.0015
"""As shares of the mean time: only rises much smaller than an operation are let through."""
_NEARBY, _LONGEST_BLOCK = 8, 4
"""Half the moves stay within so many positions, where they disturb least, and move up to so many items."""
_PICKS, _LAST_PICKS = 64, 10
"""Overtaking pays while the line fills and empties. So only so many starts at each end of the day have a pick,
and the very last ones are changed most."""
_FINISH_WEIGHT, _TIE_WEIGHT, _PICK_COST = 1 / 4, 1 / 1024, 0.01
"""Most moves leave the makespan as it is. So the machines' mean finish guides the search and breaks ties between
records, and of two equal schedules the one with less overtaking wins."""
_NEAR_RECORD = 1.002
"""A record this near the incumbent is timed in full, since on a long day its value is only an estimate."""
_TIDYING_WORK = 2_000_000
"""What may be spent on taking back needless picks: a part of one slice."""
_LONG_DAY, _STEADY_RUNS, _EMPTYING_RUNS = 2_000, 12, 4
"""From so many operations, a day is judged by its first runs and its pace over so many, which 1, 2, 3, 4 or 6
machines divide. The last runs do not count towards that pace: the line is then emptying."""


class Choices(NamedTuple):
    """All that the search decides, in one array and as views of its parts."""

    whole: Ints
    order: Ints  # items
    assigned: Ints  # [unit, stage]
    picks: Ints  # [stage]


class Trial(NamedTuple):
    """What is needed to time some choices."""

    layout: Layout
    floor: Floor
    kinds: Ints
    items: Ints
    overtaking: bool
    runs_left_out: int
    units: Ints
    front: Ints
    ends: Ints  # [run]


class Annealer(NamedTuple):
    current: Choices
    kept: Ints
    best: Ints
    costs: Floats
    fixed: bool
    rng: Words


def time_first_order(best: BestSchedule, _: Budget) -> list[Iterator[None]]:
    offer_order(best, best.order, _first_machines(best))
    return []


def search(best: BestSchedule, budget: Budget) -> list[Iterator[None]]:
    ways = [False, True]
    if best.flow.round_robin or best_order_is_optimal(best.features):
        ways = [False]
    elif has_few_orders(best) and BRANCH_AND_BOUND.holds_for(best.features):
        ways = [True]  # Branch and bound has tried all that keeps units in order.
    keys = range(max(len(ways), budget.threads))
    return [_cool(best, stream(budget.seed, key), ways[key % len(ways)]) for key in keys]


def _first_machines(best: BestSchedule) -> Ints:
    return allocation_of(best) if best.flow.fixed else in_order.any_machines(best.flow)


def _cool(best: BestSchedule, rng: Words, overtaking: bool) -> Iterator[None]:
    """Cool again and again, each time from the best order that any search has."""
    flow, repeats, runs = best.flow, best.flow.problem.repeats, _runs_to_try(best.flow)
    trial = _new_trial(flow, runs, overtaking)
    picks = 2 * min(_PICKS, -(-len(flow.kinds) * repeats // 2)) * len(flow.machines)
    whole = np.concatenate([best.order, _first_machines(best).ravel(), np.zeros(picks, np.int64)])
    state = _new_annealer(_viewed(flow, whole), flow.fixed, rng)
    steps = flow.problem.operations * runs // repeats * (_DISPATCH_COST if overtaking else 1)
    cost = _MOVE_COST + steps + runs * len(flow.kinds) * int(flow.first[-1]) // 2 + len(whole) // 8
    for heat in moves.reheating(_HOT, _COLD):
        if heat == _HOT:
            state.current.order[:] = state.current.order if flow.fixed else best.order
            state.current.picks[:] = 0
            state.kept[:], state.costs[COST] = whole, np.inf
        record = state.costs[BEST]
        _anneal(trial, state, flow.mean_time * heat, max(2, _WORK // cost))
        if state.costs[BEST] < record:
            found = _viewed(flow, state.best.copy())
            if not overtaking:
                offer_order(best, found.order, found.assigned)
            elif state.costs[BEST] < _NEAR_RECORD * best.ceiling + 1:
                _offer_dispatched(best, _tidied(trial, found, rng), rng)
        yield


def _runs_to_try(flow: Flow) -> int:
    repeats = flow.problem.repeats
    if flow.problem.operations < _LONG_DAY or repeats < 3 * _STEADY_RUNS:
        return repeats
    return 2 * _STEADY_RUNS + repeats % _STEADY_RUNS


def _new_trial(flow: Flow, runs: int, overtaking: bool) -> Trial:
    layout, floor = in_order.layout_of(flow), new_floor(flow, runs if overtaking else 1)
    units, front, ends = (np.zeros(size, np.int64) for size in (len(flow.kinds), layout.size, runs))
    left_out = flow.problem.repeats - runs
    return Trial(layout, floor, flow.kinds, flow.items, overtaking, left_out, units, front, ends)


def _new_annealer(choices: Choices, fixed: bool, rng: Words) -> Annealer:
    return Annealer(choices, choices.whole.copy(), choices.whole.copy(), np.full(2, np.inf), fixed, rng)


def _viewed(flow: Flow, whole: Ints) -> Choices:
    stages, items = len(flow.machines), len(flow.items) - 1
    order, assigned, picks = np.split(whole, [items, items + len(flow.kinds) * stages])
    return Choices(whole, order, assigned.reshape(-1, stages), picks.reshape(stages, -1))


def _makespan(trial: Trial, choices: Choices, rng: Words) -> int:
    _anneal(trial, once := _new_annealer(choices, False, rng), 0.0, 1)
    return int(trial.ends[-1]) if once.costs[BEST] < STUCK else STUCK


def _tidied(trial: Trial, choices: Choices, rng: Words) -> Choices:
    """The choices, without the overtaking that gains nothing."""
    makespan, picks, log = _makespan(trial, choices, rng), choices.picks.reshape(-1), trial.floor.log
    affordable = _TIDYING_WORK // (log.size + len(log) * len(trial.floor.due) // 8)
    for position in np.flatnonzero(picks)[:affordable]:
        pick, picks[position] = picks[position], 0
        if _makespan(trial, choices, rng) > makespan:
            picks[position] = pick
    return choices


def _offer_dispatched(best: BestSchedule, choices: Choices, rng: Words) -> None:
    """Time some choices over the whole day."""
    trial = _new_trial(best.flow, best.flow.problem.repeats, True)
    if (makespan := _makespan(trial, choices, rng)) < STUCK:
        timing = in_order.timing_from(best.flow, trial.units, trial.floor.log)
        best.offer(makespan, lambda: timing, choices.order)


@kernel
def _anneal(trial: Trial, state: Annealer, temperature: float, tries: int) -> None:
    """While the cost is unknown, the first move changes nothing."""
    choices, costs = state.current, state.costs
    for _ in range(tries):
        if costs[COST] < np.inf and not _change(trial, state):
            continue
        span, mean = _judge(trial, choices)
        if span + mean * _TIE_WEIGHT < costs[BEST]:
            costs[BEST] = span + mean * _TIE_WEIGHT
            copy_into(state.best, choices.whole)
        cost = span + mean * _FINISH_WEIGHT
        if cost <= costs[COST] + acceptable_rise(state.rng, temperature):
            costs[COST] = cost
            copy_into(state.kept, choices.whole)
        else:
            copy_into(choices.whole, state.kept)


@step
def _judge(trial: Trial, choices: Choices) -> tuple[float, float]:
    """The makespan; and, to tell ties apart, when the machines finish on average, plus a little for each pick."""
    layout, floor, ends = trial.layout, trial.floor, trial.ends
    placed, machines = 0, floor.machines.shape[1]
    for item in choices.order:
        for unit in range(trial.items[item], trial.items[item + 1]):
            trial.units[placed] = unit
            placed += 1
    if trial.overtaking:
        span = dispatch(layout, floor, trial.kinds, trial.units, choices.assigned, choices.picks, ends)
        freed = floor.machines[FREED]
    else:
        for index in range(len(trial.front)):
            trial.front[index] = 0
        for run in range(len(ends)):
            launch_run(layout, trial.front, trial.kinds, trial.units, choices.assigned, floor.log[0])
            ends[run] = trial.front[FINISHED]
        span, freed = ends[-1], trial.front
    total, rest = 0.0, 0.0
    for stage in range(len(choices.picks) if trial.overtaking else 0):
        for pick in choices.picks[stage]:
            total += pick * _PICK_COST
    for machine in range(machines):
        total += freed[machine]
    if trial.runs_left_out and span < STUCK:
        steady = len(ends) - 1 - _EMPTYING_RUNS
        rest = (ends[steady] - ends[steady - _STEADY_RUNS]) / _STEADY_RUNS * trial.runs_left_out
    return span + rest, total / machines


@step
def _change(trial: Trial, state: Annealer) -> bool:
    """Make one random move; false where it would change nothing."""
    choices, rng = state.current, state.rng
    kind = random_below(rng, 3)
    if kind == 1 and state.fixed:
        return _change_machine(trial, choices.assigned, rng)
    if kind and trial.overtaking:
        return _change_pick(choices.picks, rng)
    order = choices.order
    one = moves.position_favouring_ends(rng, len(order))
    other = moves.position_near(rng, one, _NEARBY if random_below(rng, 2) else len(order), len(order))
    alike = trial.kinds[trial.items[order[one]]] == trial.kinds[trial.items[order[other]]]
    if alike and abs(one - other) < 2:
        return False
    if random_below(rng, 3) == 0:
        moves.swap(order, one, other)
    else:
        length = 1 + random_below(rng, _LONGEST_BLOCK) * random_below(rng, 2)
        moves.shift_block(order, one, min(length, len(order) - max(one, other)), other)
    return True


@inlined
def _change_machine(trial: Trial, assigned: Ints, rng: Words) -> bool:
    layout = trial.layout
    unit, stage = random_below(rng, len(assigned)), random_below(rng, len(layout.places))
    first, before = layout.first[stage], assigned[unit, stage]
    if layout.times[trial.kinds[unit], first] == SKIPS:
        return False
    if random_below(rng, 2):
        moves.swap(assigned[:, stage], unit, random_below(rng, len(assigned)))
    else:
        assigned[unit, stage] = random_below(rng, layout.first[stage + 1] - first)
    return bool(assigned[unit, stage] != before)


@inlined
def _change_pick(picks: Ints, rng: Words) -> bool:
    """Take back the next deviation from first come, first served, or add one; and sometimes two at once."""
    row = picks[random_below(rng, len(picks))]
    changed = False
    for _ in range(1 + random_below(rng, 2)):
        position = random_below(rng, len(row))
        if random_below(rng, 2):
            position = len(row) - 1 - random_below(rng, min(len(row), _LAST_PICKS))
        pick = random_below(rng, 2) * (1 + random_below(rng, 1 + random_below(rng, 4)))
        while pick == 0 and row[position] == 0 and position + 1 < len(row):
            position += 1
        changed |= row[position] != pick
        row[position] = pick
    return changed
