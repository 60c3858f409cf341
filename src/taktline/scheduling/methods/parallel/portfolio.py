"""The searches for parallel machines: launch orders forwards and backwards, then critical moves."""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from taktline.scheduling.flow import UNLIMITED, Flow, Ints
from taktline.scheduling.incumbent import Incumbent
from taktline.scheduling.methods.parallel import critical_path, launch_annealing
from taktline.scheduling.methods.parallel.list_decoder import MOST_UNITS, UNIT, Banks, decode, new_banks
from taktline.scheduling.timing import Timing, launches
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import kernel
from taktline.solving.kernels.rng import stream

_WORK = 6_000_000
_SMALL = 200
"""Operations, up to which many fresh starts do better than one long search."""


def suits(flow: Flow) -> bool:
    problem, units = flow.problem, len(flow.kinds)
    any_order = problem.repeats == 1 and len(flow.items) > units and not flow.round_robin
    roomy = (flow.places[1:] == UNLIMITED).all() and not flow.per_machine[1:].any()
    return any_order and bool(roomy) and not flow.skips and not problem.unequal and 2 <= units <= MOST_UNITS


def searches(flow: Flow, best: Incumbent, budget: Budget) -> list[Iterator[None]]:
    return [_search(flow, best, budget, key) for key in range(budget.threads)]


def _search(flow: Flow, best: Incumbent, budget: Budget, key: int) -> Iterator[None]:
    """Short rounds, which are all that an easy line needs; then, on a large line, one long round."""
    banks = new_banks(flow.fastest[flow.kinds], flow.machines)
    for turn in itertools.count():
        side, chance, began = (key + turn) % 2, stream(budget.seed, key, turn), budget.spent
        long = turn > 1 and flow.problem.operations > _SMALL
        length = min(1.0 if long else 0.02 * (1 + turn), 1 - began)
        order = best.order[::-1] if side else best.order
        search = launch_annealing.Launches(order.copy(), order.copy(), np.full(2, np.inf), chance)
        for done in _progress(budget, began + 0.35 * length):
            temperature = flow.mean_time * 0.07 * 0.15**done
            launch_annealing.anneal(banks, search, side, temperature, _WORK // banks.times[0].size + 1)
            yield
        lists = _lists(banks, search.best, side)
        yield from _sweeps(flow, best, banks, lists, side, chance, _progress(budget, began + length))


def overtake(flow: Flow, best: Incumbent, budget: Budget, key: int) -> Iterator[None]:
    """Spend the rest of the budget on letting units overtake, from the best launch order."""
    banks = new_banks(flow.fastest[flow.kinds], flow.machines)
    lists = _lists(banks, best.order, 0)
    return _sweeps(flow, best, banks, lists, 0, stream(budget.seed, key), _progress(budget, 1.0))


def _progress(budget: Budget, until: float) -> Iterator[float]:
    """From 0 towards 1 until so much of the budget is spent, and at least once."""
    began = budget.spent
    yield 0.0
    while (spent := budget.spent) < until:
        yield (spent - began) / (until - began)


def _sweeps(
    flow: Flow,
    best: Incumbent,
    banks: Banks,
    lists: Ints,
    side: int,
    chance: np.ndarray,
    progress: Iterator[float],
) -> Iterator[None]:
    search = critical_path.new_sweeps(banks, lists, side, chance)
    for done in progress:
        critical_path.improve(
            banks,
            search,
            flow.mean_time * (0.045 if flow.machines.max() > 1 else 0.02) * 0.15**done,
            _WORK // (8 * lists.size) + 1,
        )
        if search.spans[critical_path.BEST] < best.value:
            timing = _timing(flow, search.lists[critical_path.BEST], bool(search.sides[critical_path.BEST]))
            order = np.argsort(launches(flow, timing), kind="stable")
            best.offer_timed(int(timing.leaves.max()), timing, order)
        yield


def _lists(banks: Banks, order: Ints, side: int) -> Ints:
    """Each stage's list when a launch order is decoded."""
    banks.lists[0] = order
    _decode(banks, side)
    lists: Ints = banks.lists[:-1] & UNIT
    return lists[::-1] if side else lists


@kernel
def _decode(banks: Banks, side: int) -> int:
    return decode(banks, side)


def _timing(flow: Flow, lists: Ints, mirrored: bool) -> Timing:
    """Lists for the mirror image are turned round first, so that every operation starts as early as it can."""
    times = flow.fastest[flow.kinds]
    if mirrored:
        backwards = _serve(times[:, ::-1], flow.machines[::-1], lists[::-1])[1][:, ::-1]
        # Where ends tie, the unit that started later in the mirror image comes first.
        lists = np.array(
            [np.lexsort((-start, -start - time)) for start, time in zip(backwards.T, times.T, strict=True)]
        )
    machines, starts = _serve(times, flow.machines, lists)
    return Timing(flow.kinds, machines, starts, starts + times)


def _serve(times: Ints, counts: Ints, lists: Ints) -> tuple[Ints, Ints]:
    """By unit and stage, the machine and the start when each list goes to the machine free first."""
    ready, machines, starts = [0] * len(times), [], []
    for needs, count, units in zip(times.T.tolist(), counts.tolist(), lists.tolist(), strict=True):
        free = [(0, machine) for machine in range(min(count, len(units)))]
        machines.append([0] * len(units))
        starts.append([0] * len(units))
        for unit in units:
            machines[-1][unit], starts[-1][unit] = free[0][1], max(free[0][0], ready[unit])
            ready[unit] = starts[-1][unit] + needs[unit]
            heapq.heapreplace(free, (ready[unit], free[0][1]))
    return np.array(machines).T, np.array(starts).T
