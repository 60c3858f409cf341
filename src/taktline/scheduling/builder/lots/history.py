"""What an old plan has settled, as arrays: the builder's `History`, and the floor as it stands at `now`."""

import itertools
from collections.abc import Sequence

import numpy as np

from taktline.scheduling.baseline import MachineKey
from taktline.scheduling.builder.lots import state
from taktline.scheduling.builder.lots.placing import Lots
from taktline.scheduling.builder.lots.state import NEVER, NONE, Floor, History, Shop
from taktline.scheduling.past import Past, UnitKey
from taktline.scheduling.problem import Problem
from taktline.solving.kernels.compiling import Ints

_UNPLANNED = -2
"""As a predecessor: the order was not on that machine at all."""


def _numbers(problem: Problem) -> dict[MachineKey, int]:
    """Along the whole line."""
    machines = ((bank.name, at + 1) for bank in problem.banks for at in range(len(bank.machines)))
    return {machine: number for number, machine in enumerate(machines)}


def history_of(
    problem: Problem, keys: Sequence[UnitKey], lots: Lots, first: Ints, first_places: Ints
) -> History:
    """`keys` are the units that are not finished."""
    past, numbers, ticks = problem.past or Past(), _numbers(problem), problem.scale.up
    stages = {bank.name: stage for stage, bank in enumerate(problem.banks)}
    special = {*past.visits, *(key for key, _ in past.machines)}
    rows = {key: row for row, key in enumerate(key for key in keys if key in special)}
    machines = np.full((len(rows), len(stages)), NONE, np.int64)
    starts, ends, leaves = np.full((3, len(rows)), NONE, np.int64)
    for (key, stage), machine in past.machines.items():
        machines[rows[key], stages[stage]] = numbers[stage, machine]
    for key in rows.keys() & past.visits.keys():
        row, last = rows[key], past.visits[key][-1]
        machines[row, stages[last.stage]] = numbers[last.stage, last.machine]
        starts[row], ends[row] = ticks(last.start), ticks(last.end)
        leaves[row] = NONE if last.leave is None else ticks(last.leave)
    lot_of = np.repeat(np.arange(len(lots.sizes)), lots.sizes)
    by_key = dict(zip(keys, lot_of.tolist(), strict=True)) if past.queues else {}
    kept = [list(dict.fromkeys(by_key[key] for key in past.queues.get(machine, ()))) for machine in numbers]
    kept_for = np.fromiter(itertools.chain.from_iterable(kept), np.int64)
    return History(
        np.array([rows.get(key, NONE) for key in keys] if problem.baseline else [], np.int64),
        machines,
        starts,
        ends,
        leaves,
        _places_held(problem, rows, machines, leaves, first, first_places),
        lot_of,
        np.cumsum([0, *map(len, kept)]),
        kept_for,
        np.minimum(1, np.bincount(kept_for, minlength=len(lots.sizes))),
        *_successions(problem, numbers),
    )


def _places_held(
    problem: Problem, rows: dict[UnitKey, int], machines: Ints, leaves: Ints, first: Ints, first_places: Ints
) -> Ints:
    """Units in a buffer, or on their way to it, take its places in the order of their arrival.

    After a breakdown more may be on their way than there is room for. The next unit then waits for the last of them.
    """
    stages = {bank.name: stage for stage, bank in enumerate(problem.banks)}
    waiting: dict[tuple[int, int], list[int]] = {}
    for key, row in sorted(rows.items(), key=lambda item: leaves[item[1]]):
        if problem.past and leaves[row] != NONE:
            stage = stages[list(problem.times[key[0]])[len(problem.past.visits[key])]]
            buffer = machines[row, stage] if problem.banks[stage].per_machine else first[stage]
            waiting.setdefault((stage, int(buffer)), []).append(row)
    places = np.full(len(rows), NONE, np.int64)
    for (stage, buffer), own in waiting.items():
        if size := problem.places[stage]:
            places[own[-size:]] = first_places[buffer] + np.arange(len(own[-size:]))
    return places


def _successions(problem: Problem, numbers: dict[MachineKey, int]) -> tuple[Ints, Ints]:
    """Which orders the old plan had, and the order before each on every machine."""
    baseline, orders = problem.baseline, {name: number for number, name in enumerate(problem.orders)}
    predecessors = np.full((len(orders) if baseline else 0, len(numbers)), _UNPLANNED, np.int64)
    for (machine, order), before in baseline.predecessors.items() if baseline else ():
        if order in orders:
            predecessors[orders[order], numbers[machine]] = (
                NONE if before is None else orders.get(before, _UNPLANNED)
            )
    return np.array(
        [name in baseline.finishes for name in orders] if baseline else [], np.int64
    ), predecessors


def go_on_from_now(
    problem: Problem, shop: Shop, floor: Floor, keys: Sequence[UnitKey], setups: dict[str, int]
) -> None:
    """Bring an empty floor to where the past has left it."""
    floor.free[:], floor.last_order[:] = shop.rules.now, NONE
    if (past := problem.past) is None:
        return
    numbers, orders = _numbers(problem), {name: number for number, name in enumerate(problem.orders)}
    for machine, product in past.setups.items():
        floor.setup[numbers[machine]] = setups[product]
    for machine, order in past.last_orders.items():
        floor.last_order[numbers[machine]] = orders.get(order, NONE)
    log = floor.log if len(floor.log) else np.full((len(keys), *floor.log.shape[1:]), NONE, np.int64)
    _write_down(problem, past, log, {key: unit for unit, key in enumerate(keys)}, numbers)
    _hold_machines(shop, floor, log)
    _hold_places(shop, floor)
    _score(shop, floor, log, len(shop.history.rows))
    floor.scores[state.CHANGEOVER] = sum(problem.scale.up(change.time) for change in past.changeovers)


def _write_down(
    problem: Problem, past: Past, log: Ints, units: dict[UnitKey, int], numbers: dict[MachineKey, int]
) -> None:
    stages, ticks = {bank.name: stage for stage, bank in enumerate(problem.banks)}, problem.scale.up
    for key, visits in past.visits.items():
        for stage, machine, start, end, leave in visits:
            times = (ticks(start), ticks(end), ticks(end if leave is None else leave))
            log[units[key], stages[stage], : state.CHANGE_START] = (numbers[stage, machine], *times)
    for change in past.changeovers:
        entry = log[units[change.unit], stages[change.stage]]
        entry[state.MACHINE] = numbers[change.stage, change.machine]
        entry[state.CHANGE_START :] = ticks(change.start), ticks(change.end)


def _hold_machines(shop: Shop, floor: Floor, log: Ints) -> None:
    """And the resources of whatever is still running."""
    members = shop.crews.first_member[:-1].copy()
    for needs, start, end in (
        (shop.crews.for_work, state.START, state.END),
        (shop.crews.for_changeover, state.CHANGE_START, state.CHANGE_END),
    ):
        for unit, stage in zip(*np.nonzero(log[:, :, end] > shop.rules.now), strict=True):
            entry = log[unit, stage]
            for resource in (
                needs[shop.products[shop.kinds[unit]], stage] if entry[start] < entry[end] else ()
            ):
                if resource != NONE:
                    floor.gaps[members[resource], -1, 0] = entry[end]
                    members[resource] += 1
    used = log[log[:, :, state.MACHINE] != NONE]
    np.maximum.at(
        floor.free, used[:, state.MACHINE], np.maximum(used[:, state.LEAVE], used[:, state.CHANGE_END])
    )


def _hold_places(shop: Shop, floor: Floor) -> None:
    history = shop.history
    held = history.places[history.places != NONE]
    floor.places[held] = NEVER
    for unit in np.flatnonzero(history.rows != NONE).tolist():
        row, kind = history.rows[unit], shop.kinds[unit]
        if history.leaves[row] == NONE:
            continue
        stage = shop.routes[kind, 1]
        buffer = history.machines[row, stage] if shop.per_machine[stage] else shop.first[stage]
        if shop.per_machine[stage]:
            floor.arrived[buffer] = max(floor.arrived[buffer], history.leaves[row] + shop.transfer[stage])
        if history.places[row] != NONE:
            floor.next_place[buffer] = (floor.next_place[buffer] + 1) % shop.places[stage]


def _score(shop: Shop, floor: Floor, log: Ints, unfinished: int) -> None:
    """Count the finished units, and score the orders that have no others."""
    orders, scores = shop.orders, floor.scores
    ends, of_units = log[unfinished:, :, state.END].max(axis=1), shop.order_of[unfinished:]
    scores[state.MAKESPAN] = ends.max(initial=0)
    for order in np.unique(of_units[of_units != NONE]).tolist():
        own = ends[of_units == order]
        if tally := orders.tally[order]:
            floor.made[tally], floor.finish[tally] = len(own), own.max()
        if len(own) == orders.units[order]:
            delay = max(0, own.max() - orders.due[order])
            scores[state.FLOW] += own.max() - orders.release[order]
            scores[state.LATE] += delay > 0
            scores[state.TARDINESS] += orders.weight[order] * delay
            scores[state.PROMISE] += own.max() * (order == shop.rules.promised)
