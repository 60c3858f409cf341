"""Annealing of the launch order, of the machines under fixed routing, and of who overtakes whom."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from taktline.scheduling.builder.dispatch import FREED, STUCK, Floor, dispatch, new_floor
from taktline.scheduling.builder.in_order import FINISHED, LEAVE, MACHINE, START, InOrder, Layout, launch_run
from taktline.scheduling.flow import SKIPS, Flow
from taktline.scheduling.incumbent import Incumbent
from taktline.scheduling.methods.moves import allowance, place_favouring_ends, place_near, shift_block, swap
from taktline.scheduling.timing import Timing
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Floats, Ints, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below, stream

COST, BEST = 0, 1
_PICKS = 64
_STEADY_RUNS = 12
"""A long day is judged by its first runs and its pace over so many, which 1, 2, 3, 4 or 6 machines divide."""


class Choices(NamedTuple):
    """All that the search decides, in one array and as views of its parts."""

    whole: Ints
    order: Ints  # items
    assigned: Ints  # [unit, stage]
    picks: Ints  # [stage]


class Trial(NamedTuple):
    """What is needed to time some choices."""

    kinds: Ints
    items: Ints
    overtaking: bool
    runs_left_out: int
    units: Ints
    front: Ints
    ends: Ints  # [run]


class Search(NamedTuple):
    current: Choices
    kept: Ints
    best: Ints
    costs: Floats
    fixed: bool
    chance: Words


def anneal(
    flow: Flow, best: Incumbent, assigned: Ints, budget: Budget, key: int, *, overtaking: bool
) -> Iterator[None]:
    """Cool again and again, each time for twice as long, from the best order that any search has."""
    timer, repeats = InOrder(flow), flow.problem.repeats
    runs = _runs_to_try(flow)
    trial, floor = (
        _new_trial(flow, timer.layout, runs, overtaking),
        new_floor(flow, runs if overtaking else 1),
    )
    choices = _new_choices(flow, best.order, assigned)
    whole, chance = choices.whole, stream(budget.seed, key)
    search = Search(choices, whole.copy(), whole.copy(), np.full(2, np.inf), flow.fixed, chance)
    steps = flow.problem.operations * runs // repeats * (8 if overtaking else 1)
    cost = 100 + steps + runs * len(flow.kinds) * int(flow.first[-1]) // 2 + len(whole) // 8
    moves, slices = max(2, 8_000_000 // cost), 2
    while True:
        if not flow.fixed:
            choices.order[:] = best.order
        choices.picks[:] = 0
        search.kept[:], search.costs[COST] = whole, np.inf
        for done in range(slices):
            record = search.costs[BEST]
            _anneal(
                timer.layout,
                floor,
                trial,
                search,
                flow.mean_time * 0.05 * 0.03 ** (done / (slices - 1)),
                moves,
            )
            if search.costs[BEST] < record and not overtaking:
                found = _viewed(flow, search.best.copy())
                timer.offer(best, found.order, found.assigned)
            elif search.costs[BEST] < min(record, 1.002 * best.value + 1) and overtaking:
                _offer_dispatched(timer, best, _tidied(timer, floor, trial, search), search)
            yield
        slices = min(2 * slices, 32)


def _runs_to_try(flow: Flow) -> int:
    repeats = flow.problem.repeats
    if flow.problem.operations < 2_000 or repeats < 3 * _STEADY_RUNS:
        return repeats
    return 2 * _STEADY_RUNS + repeats % _STEADY_RUNS


def _new_trial(flow: Flow, layout: Layout, runs: int, overtaking: bool) -> Trial:
    return Trial(
        flow.kinds,
        flow.items,
        overtaking,
        flow.problem.repeats - runs,
        np.zeros(len(flow.kinds), np.int64),
        np.zeros(layout.size, np.int64),
        np.zeros(runs, np.int64),
    )


def _new_choices(flow: Flow, order: Ints, assigned: Ints) -> Choices:
    picks = 2 * min(_PICKS, -(-len(flow.kinds) * flow.problem.repeats // 2))
    return _viewed(
        flow, np.concatenate([order, assigned.ravel(), np.zeros(picks * len(flow.machines), np.int64)])
    )


def _viewed(flow: Flow, whole: Ints) -> Choices:
    stages, items = len(flow.machines), len(flow.items) - 1
    order, assigned, picks = np.split(whole, [items, items + len(flow.kinds) * stages])
    return Choices(whole, order, assigned.reshape(-1, stages), picks.reshape(stages, -1))


def _makespan(layout: Layout, floor: Floor, trial: Trial, search: Search, choices: Choices) -> int:
    once = Search(
        choices, choices.whole.copy(), choices.whole.copy(), np.full(2, np.inf), False, search.chance
    )
    _anneal(layout, floor, trial, once, 0.0, 1)
    return int(trial.ends[-1]) if once.costs[BEST] < STUCK else STUCK


def _tidied(timer: InOrder, floor: Floor, trial: Trial, search: Search) -> Choices:
    """The best choices, without the overtaking that gains nothing."""
    choices = _viewed(timer.flow, search.best.copy())
    makespan, picks = _makespan(timer.layout, floor, trial, search, choices), choices.picks.reshape(-1)
    for place in np.flatnonzero(picks)[
        : 2_000_000 // (floor.log.size + len(floor.log) * len(floor.due) // 8)
    ]:
        pick, picks[place] = picks[place], 0
        if _makespan(timer.layout, floor, trial, search, choices) > makespan:
            picks[place] = pick
    return choices


def _offer_dispatched(timer: InOrder, best: Incumbent, choices: Choices, search: Search) -> None:
    """Time some choices over the whole day."""
    flow, repeats = timer.flow, timer.flow.problem.repeats
    trial, floor = _new_trial(flow, timer.layout, repeats, True), new_floor(flow, repeats)
    if (makespan := _makespan(timer.layout, floor, trial, search, choices)) < STUCK:
        log, kinds = floor.log, np.tile(flow.kinds[trial.units], repeats)
        best.offer_timed(
            makespan, Timing(kinds, log[..., MACHINE], log[..., START], log[..., LEAVE]), choices.order
        )


@kernel
def _anneal(
    layout: Layout, floor: Floor, trial: Trial, search: Search, temperature: float, moves: int
) -> None:
    """While the cost is unknown, the first move changes nothing."""
    choices, costs = search.current, search.costs
    for _ in range(moves):
        if costs[COST] < np.inf and not _change(layout, trial, search):
            continue
        span, mean = _judge(layout, floor, trial, choices)
        if span + mean / 1024 < costs[BEST]:
            costs[BEST] = span + mean / 1024
            copy_into(search.best, choices.whole)
        cost = span + mean / 4
        if cost <= costs[COST] + allowance(search.chance, temperature):
            costs[COST] = cost
            copy_into(search.kept, choices.whole)
        else:
            copy_into(choices.whole, search.kept)


@step
def _judge(layout: Layout, floor: Floor, trial: Trial, choices: Choices) -> tuple[float, float]:
    """The makespan; and, to tell ties apart, when the machines finish on average, plus a little for each pick."""
    placed, ends, machines = 0, trial.ends, floor.machines.shape[1]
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
            total += pick * 0.01
    for machine in range(machines):
        total += freed[machine]
    if trial.runs_left_out and span < STUCK:
        rest = (ends[-5] - ends[-5 - _STEADY_RUNS]) / _STEADY_RUNS * trial.runs_left_out
    return span + rest, total / machines


@step
def _change(layout: Layout, trial: Trial, search: Search) -> bool:
    """Make one random move; false where it would change nothing."""
    choices, chance = search.current, search.chance
    kind = random_below(chance, 3)
    if kind == 1 and search.fixed:
        return _change_machine(layout, trial, choices.assigned, chance)
    if kind and trial.overtaking:
        return _change_pick(choices.picks, chance)
    order = choices.order
    one = place_favouring_ends(chance, len(order))
    other = place_near(chance, one, 8 if random_below(chance, 2) else len(order), len(order))
    if (
        trial.kinds[trial.items[order[one]]] == trial.kinds[trial.items[order[other]]]
        and abs(one - other) < 2
    ):
        return False
    if random_below(chance, 3) == 0:
        swap(order, one, other)
    else:
        length = 1 + random_below(chance, 4) * random_below(chance, 2)
        shift_block(order, one, min(length, len(order) - max(one, other)), other)
    return True


@inlined
def _change_machine(layout: Layout, trial: Trial, assigned: Ints, chance: Words) -> bool:
    unit, stage = random_below(chance, len(assigned)), random_below(chance, len(layout.places))
    first, before = layout.first[stage], assigned[unit, stage]
    if layout.times[trial.kinds[unit], first] == SKIPS:
        return False
    if random_below(chance, 2):
        swap(assigned[:, stage], unit, random_below(chance, len(assigned)))
    else:
        assigned[unit, stage] = random_below(chance, layout.first[stage + 1] - first)
    return bool(assigned[unit, stage] != before)


@inlined
def _change_pick(picks: Ints, chance: Words) -> bool:
    """Take back the next deviation from first come, first served, or add one; and sometimes two at once."""
    row = picks[random_below(chance, len(picks))]
    changed = False
    for _ in range(1 + random_below(chance, 2)):
        place = random_below(chance, len(row))
        if random_below(chance, 2):
            place = len(row) - 1 - random_below(chance, min(len(row), 10))
        pick = random_below(chance, 2) * (1 + random_below(chance, 1 + random_below(chance, 4)))
        while pick == 0 and row[place] == 0 and place + 1 < len(row):
            place += 1
        changed |= row[place] != pick
        row[place] = pick
    return changed
