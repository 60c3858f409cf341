"""Lower bounds for a real day, in the plant's units.

Each drops rules, and so holds whichever of them the day has. None assumes that units keep their order, or that a
changeover by way of a third product is no shorter.
"""

import functools
import itertools
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from taktline.plant.values import Number
from taktline.scheduling.bounds import makespan_bound
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.features import FLEXIBLE_FLOW_LINE, Feature
from taktline.scheduling.flow import Flow, Ints
from taktline.scheduling.relaxation import one_machine
from taktline.scheduling.relaxation.changeovers import least_total
from taktline.scheduling.relaxation.jobs import Jobs, Pool
from taktline.solving.method import Bound, best_bound

_BUSIEST = 3
"""The pools that are looked at for tardiness, which takes many passes over each."""
_FEWEST_STEPS, _MOST_PASSED = 6, 12_000
"""Time is cut at the due dates: at all of them, or at so many that the passes over a pool take in so many jobs."""


class DayBounds:
    """Each is worked out once."""

    def __init__(self, day: Day) -> None:
        self.jobs = Jobs(day)
        self.on: Callable[[str], Number] = functools.cache(self._highest)

    def _highest(self, objective: str) -> Number:
        """By the bounds that name all of the problem's features."""
        return best_bound(BOUNDS, objective, self.jobs.day.problem.features, self.jobs)


def _time(jobs: Jobs, ticks: int | np.integer) -> Fraction:
    return jobs.day.problem.scale.time(int(ticks))


def _all(pool: Pool) -> Ints:
    return np.arange(len(pool.jobs))


def _least_changeovers(jobs: Jobs) -> Fraction:
    return _time(jobs, sum(jobs.changeovers))


def _ideal_line(jobs: Jobs) -> Fraction:
    flow = Flow(jobs.day.problem)
    return flow.proven(makespan_bound(flow))


def _last_alone(jobs: Jobs) -> Fraction:
    return _time(jobs, jobs.alone.max())


def _last_on_one_machine(jobs: Jobs) -> Fraction:
    ends = ((pool, one_machine.ends(pool, _all(pool), longest_tail_first=True)) for pool in jobs.pools)
    return _time(
        jobs, max(jobs.line.finish(own, pool.tails).max() for pool, own in ends) if jobs.pools else 0
    )


def _last_with_changeovers(jobs: Jobs) -> Fraction:
    """A machine's first changeover may be over before anything arrives. The others may not."""
    latest = 0
    for pool, entries, total in zip(jobs.stages, jobs.entries, jobs.changeovers, strict=False):
        if len(pool.jobs):
            starts = np.array([0, pool.heads.min()])
            work = pool.work.sum() + np.array([total, least_total(entries, len(pool.machines))])
            ends = pool.capacity.finish(starts, work)
            latest = max(latest, jobs.line.finish(ends, pool.tails.min(keepdims=True)).max())
    return _time(jobs, latest)


def _last_of_the_setters(jobs: Jobs) -> Fraction:
    """A resource that every changeover of some stages holds."""
    banks, totals = jobs.day.problem.banks, jobs.changeovers
    longest = 0
    for row in (row for row in jobs.day.crews if not row.families):
        stages = zip(banks, totals, strict=False)
        held = sum(total for bank, total in stages if row.serves("changeover", bank.name, ""))
        longest = max(longest, -(-held // row.count))
    return _time(jobs, jobs.line.reaching([longest])[0])


def _flow(jobs: Jobs) -> Fraction:
    """In a pool, the k-th job to finish does so no sooner than on one machine, nor than the k-th alone."""
    alone = sum(jobs.alone.tolist())
    most = alone
    for pool in jobs.pools:
        own, ends = np.sort(jobs.alone[pool.jobs]), np.sort(one_machine.ends(pool, _all(pool)))
        in_turn = np.maximum(own, jobs.line.finish(ends, pool.tails.min(keepdims=True)))
        together = max(sum(in_turn.tolist()), sum((ends + pool.tails).tolist()))
        most = max(most, alone - sum(own.tolist()) + together)
    return max(Fraction(), _time(jobs, most) - jobs.day.problem.releases)


def _dues(jobs: Jobs) -> tuple[Ints, Ints]:
    """The orders that have one, and by order the due in ticks, rounded up."""
    orders, scale = jobs.day.problem.orders.values(), jobs.day.problem.scale
    dues = [0 if order.due is None else scale.up(order.due) for order in orders]
    return np.flatnonzero([order.due is not None for order in orders]), np.array(dues, np.int64)


def _late(jobs: Jobs) -> int:
    """Those that are late even alone, and the fewest of the others that a pool must let be late."""
    dated, dues = _dues(jobs)
    hopeful, more = dated[jobs.alone[dated] <= dues[dated]], 0
    for pool in jobs.pools:
        among = np.flatnonzero(np.isin(pool.jobs, hopeful))
        more = max(more, one_machine.fewest_late(pool, among, _due_here(jobs, pool, among, dues)))
    return len(dated) - len(hopeful) + more


def _tardiness(jobs: Jobs) -> Fraction:
    """Tardiness is the weight of the orders that are overdue, summed over time.

    From one due date to the next, that is at least the weight of those which are late even alone. And of the orders
    due by then, as many are unfinished as on one machine, though they may be the lightest.
    """
    (dated, dues), unit = _dues(jobs), jobs.day.weight_unit
    weights = np.array([int(order.weight / unit) for order in jobs.day.problem.orders.values()], object)
    if not len(dated := dated[weights[dated] > 0]):
        return Fraction()
    cuts = np.unique(dues[dated])
    steps = max(_FEWEST_STEPS, _MOST_PASSED // len(dated))
    cuts = np.unique([cuts[0], *cuts[:: -max(1, len(cuts) // steps)]])
    busiest = sorted(jobs.pools, key=lambda pool: -pool.capacity.reaching([pool.work.sum()])[0])[:_BUSIEST]
    total = 0
    for since, until in itertools.pairwise([*cuts.tolist(), np.iinfo(np.int64).max]):
        overdue = np.minimum(jobs.alone[dated], until) - np.maximum(dues[dated], since)
        most = _weighed(weights[dated], overdue)
        for pool in busiest:
            if len(among := np.flatnonzero(np.isin(pool.jobs, dated[dues[dated] <= since]))):
                own = pool.jobs[among]
                ends = jobs.line.finish(one_machine.ends(pool, among), pool.tails[among].min(keepdims=True))
                finishes = np.maximum(np.sort(ends), np.sort(jobs.alone[own]))[::-1]
                most = max(most, _weighed(np.sort(weights[own]), np.minimum(finishes, until) - since))
        total += most
    return _time(jobs, total) * unit


def _promise(jobs: Jobs) -> Fraction:
    """Where a pool cannot do it and the orders that are bound to some moment by then, it ends after all of them."""
    problem = jobs.day.problem
    if not problem.promised:
        return Fraction()
    promised, orders = jobs.names.index(problem.promised), problem.orders.values()
    is_bound = np.array([row.deadline is not None and row.id != problem.promised for row in orders])
    deadlines = np.array([max(0, problem.scale.up(row.deadline or 0)) for row in orders], np.int64)
    latest = jobs.alone[promised]
    for pool in jobs.pools:
        own, among = np.flatnonzero(pool.jobs == promised), np.flatnonzero(is_bound[pool.jobs])
        if len(own) and len(among):
            here = _due_here(jobs, pool, among, deadlines)
            among, here = among[np.argsort(here)], np.sort(here)
            heads = np.minimum(np.minimum.accumulate(pool.heads[among]), pool.heads[own])
            ends = pool.capacity.finish(heads, np.cumsum(pool.work[among]) + pool.work[own])
            latest = jobs.line.finish(ends[ends > here], pool.tails[own]).max(initial=latest)
    return _time(jobs, latest)


def _due_here(jobs: Jobs, pool: Pool, among: Ints, dues: Ints) -> Ints:
    """When these jobs of a pool must end there, to be finished by their dues."""
    worked = jobs.line.by(dues[pool.jobs[among]]) - pool.tails[among]
    return jobs.line.reaching(worked + 1) - 1


def _weighed(weights: Iterable[int], delays: Ints) -> int:
    return sum(weight * delay for weight, delay in zip(weights, delays.tolist(), strict=True) if delay > 0)


_ONLY_HOLD_UP = FLEXIBLE_FLOW_LINE | {
    *(Feature.ORDER_RUNS, Feature.RELEASES, Feature.AFTER, Feature.WORKING_TIME, Feature.CHANGEOVERS),
    *(Feature.FORBIDDEN_CHANGES, Feature.TRANSFERS, Feature.MAX_WAIT, Feature.BARRED_MACHINES),
    *(Feature.RESOURCES, Feature.LATE_START, Feature.DEADLINES),
}
"""None of these lets work be done sooner, or saves any."""
RELAXED = _ONLY_HOLD_UP | {Feature.SMALLER_CARRIERS}
"""What all of `Jobs` stays a relaxation under."""
_WITH_A_PAST = RELAXED | {Feature.PAST}
"""Its changeovers are those of the whole plan, from time 0."""
_UNDER_WAY = _WITH_A_PAST | {Feature.PROGRESS}
"""Its work is what is left."""

BOUNDS: tuple[Bound[[Jobs]], ...] = (
    Bound(objective="makespan", compute=_ideal_line, keeps=_ONLY_HOLD_UP),
    Bound(objective="makespan", compute=_last_alone, keeps=_UNDER_WAY),
    Bound(objective="makespan", compute=_last_on_one_machine, keeps=_UNDER_WAY),
    Bound(objective="makespan", compute=_last_with_changeovers, keeps=RELAXED),
    Bound(objective="makespan", compute=_last_of_the_setters, keeps=_WITH_A_PAST),
    Bound(objective="changeover", compute=_least_changeovers, keeps=_WITH_A_PAST),
    Bound(objective="flow", compute=_flow, keeps=_UNDER_WAY),
    Bound(objective="late", compute=_late, keeps=_UNDER_WAY),
    Bound(objective="tardiness", compute=_tardiness, keeps=_UNDER_WAY),
    Bound(objective="promise", compute=_promise, keeps=_UNDER_WAY),
)
