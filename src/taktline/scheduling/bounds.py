"""Lower bounds that hold for any buffers and any routing, overtaking included. They count ticks."""

from fractions import Fraction

import numpy as np

from taktline.plant.values import Number
from taktline.scheduling.features import FLEXIBLE_FLOW_LINE
from taktline.scheduling.flow import SKIPS, Flow, Ints
from taktline.scheduling.problem import Problem
from taktline.solving.method import Bound, best_bound

_MOST_WORK = 5_000_000
"""Array cells. Beyond so many, the waits behind narrow stages are left out: a bound must come at once."""
_CELLS_PER_CALL = 1000
"""What a NumPy call is counted as, beside its cells."""


def lower_bound(flow: Flow) -> Number:
    """On the makespan or the period, by the bounds that name all of the problem's features."""
    return best_bound(BOUNDS, flow.problem.pace, flow.problem.features, flow)


def quick_bounds(problem: Problem) -> dict[str, Number]:
    """By objective, in the plant's unit."""
    flow = Flow(problem)
    return {problem.pace: flow.proven(lower_bound(flow)), "queue": 0}


def period_bound(flow: Flow) -> Fraction:
    """No stage can do a run's work faster than all of its machines together."""
    work = flow.counts @ np.maximum(flow.fastest, 0)
    shared = max(map(Fraction, work.tolist(), flow.machines.tolist()))
    return Fraction(max(-(-shared // 1), int(flow.fastest.max()))) if flow.fixed else shared


def makespan_bound(flow: Flow) -> int:
    """The longest unit; and for each stage its work, plus each machine's wait at the start and at the end."""
    counts = flow.counts * flow.problem.repeats
    # No stage waits for more units than it has machines, so so many of each product stand for all.
    units = np.repeat(flow.fastest, np.minimum(counts, max(2, flow.machines.max())), axis=0)
    heads = _waits_for_work(units, flow.machines)
    tails = _waits_for_work(units[:, ::-1], flow.machines[::-1])[::-1]
    work = (counts @ np.maximum(flow.fastest, 0)).tolist()
    bound = int(np.maximum(units, 0).sum(axis=1).max())
    for stage, total in enumerate(work):
        if len(heads[stage]):
            used = np.arange(1, len(heads[stage]) + 1)
            spans = -(-(total + heads[stage] + tails[stage]) // used)
            bound = max(bound, int(spans.min()))
        if flow.machines[stage] == 1:
            bound = max(bound, total + _two_ends(units, stage))
    return bound


def _waits_for_work(units: Ints, machines: Ints) -> list[Ints]:
    """For each stage, how long one, two … of its machines wait for their first units, in all."""
    waits = [np.cumsum(arrivals) for arrivals in _first_arrivals(units, machines)]
    if int(machines[machines > 1].sum()) * (units.size + _CELLS_PER_CALL * len(machines)) > _MOST_WORK:
        return waits
    for stage in np.flatnonzero(machines > 1):
        visitors = units[units[:, stage] != SKIPS, :stage]
        passed = np.maximum(visitors, 0).cumsum(axis=1)
        narrow = (visitors != SKIPS).all(axis=0) & (machines[:stage] < len(waits[stage]))
        for earlier in np.flatnonzero(narrow):
            times, after = visitors[:, earlier], passed[:, -1] - passed[:, earlier]
            opens = int((passed[:, earlier] - times).min())
            queued = _through_a_narrow_stage(times, opens + after, int(machines[earlier]), len(waits[stage]))
            waits[stage] = np.maximum(waits[stage], queued)
    return waits


def _through_a_narrow_stage(times: Ints, others: Ints, machines: int, most: int) -> Ints:
    """The least sum of finishing times, plus their `others`, of any one, two … units on so many machines.

    Shortest first is best, and then the k-th longest unit's time counts ⌈k / machines⌉ times.
    """
    order = np.argsort(-times)
    least, sums = np.zeros(len(times), np.int64), []
    for rank in range(most):
        rest = order[rank:]
        added = (rank // machines + 1) * times[rest] + others[rest]
        least = np.minimum.accumulate(least[: len(rest)] + added)
        sums.append(least[-1])
    return np.array(sums)


def _first_arrivals(units: Ints, machines: Ints) -> list[Ints]:
    """For each stage, how soon its first, second … unit can arrive, for as many as it has machines."""
    most = min(int(machines.max()), len(units))
    passed, queued = np.zeros(len(units), np.int64), np.zeros(most, np.int64)
    arrivals = []
    for times, count in zip(units.T, machines.tolist(), strict=True):
        # `queued` holds for all units, whether or not they visit this stage.
        alone = np.sort(passed[times != SKIPS])[:count]
        arrivals.append(np.maximum(alone, queued[: len(alone)]))
        passed = passed + np.maximum(times, 0)
        if (times != SKIPS).all():
            shortest = np.sort(times)[:most]
            queued = np.maximum(queued + shortest[0], queued[0] - (-np.cumsum(shortest) // count))
            for rank in range(count, most):
                queued[rank] = max(queued[rank], queued[rank - count] + shortest[0])
        queued = np.maximum(queued, np.sort(passed)[:most])
    return arrivals


def _two_ends(units: Ints, stage: int) -> int:
    """The least head plus tail around a single machine, whose first unit is not also its last."""
    visitors = np.maximum(units[units[:, stage] != SKIPS], 0)
    heads, tails = visitors[:, :stage].sum(axis=1), visitors[:, stage + 1 :].sum(axis=1)
    pairs = ((first, last) for first in heads.argsort()[:2] for last in tails.argsort()[:2] if first != last)
    return int(min((heads[first] + tails[last] for first, last in pairs), default=0))


BOUNDS = (
    Bound(objective="makespan", compute=makespan_bound, keeps=FLEXIBLE_FLOW_LINE),
    Bound(objective="period", compute=period_bound, keeps=FLEXIBLE_FLOW_LINE),
)
