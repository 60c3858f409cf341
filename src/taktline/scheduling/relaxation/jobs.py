"""A day as jobs that never hold one another up: when each can be at each stage, and how much work it brings.

A job is an order, or where there are none, all the units of a product. Times are ticks, rounded so that whatever is
possible stays so: work and releases down, working time outwards. Of a plan that goes on, only the work that is left
counts, and none of it starts before now.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from taktline.plant.values import Number
from taktline.plant.working_time import ALWAYS, WorkingTime, merged
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.state import NEVER
from taktline.scheduling.features import Feature
from taktline.scheduling.flow import Ints
from taktline.scheduling.relaxation.capacity import Capacity, Spans
from taktline.scheduling.relaxation.changeovers import StageSetups, least_total

_MOST_SPANS = 3_000
"""Of one calendar: years of shifts. After them a machine is taken to work always."""
_LONGEST_CHAIN = 20
"""Of orders that come after one another. Each link takes a pass over all jobs."""
_MOST_GROUPS = 4
"""Of one stage: sets of machines to which some products are bound."""
_UNDER_WAY = {Feature.PAST, Feature.PROGRESS}


class Pool(NamedTuple):
    """Machines, or members of a resource, and the jobs that cannot do without them."""

    name: str
    machines: Sequence[int]
    capacity: Capacity
    jobs: Ints
    heads: Ints
    """When each of the jobs can first be there."""
    work: Ints
    tails: Ints
    """The working time of the line that each needs afterwards."""


class _Loads(NamedTuple):
    """Each job's carriers that are of one size, and equally far."""

    jobs: Ints
    counts: Ints
    times: Ints
    """By stage: the least of one carrier."""
    to_come: Ints
    """By stage: 1 where they have yet to start there."""
    ready: Ints
    """When the first of them ends the work that it has begun."""


@dataclass(frozen=True)
class Jobs:
    day: Day

    @functools.cached_property
    def of_unit(self) -> Ints:
        shop = self.day.shop
        return shop.order_of if self.day.problem.orders else shop.products[shop.kinds]

    @functools.cached_property
    def names(self) -> list[str]:
        return list(self.day.problem.orders or self.day.problem.counts)

    @functools.cached_property
    def _kinds(self) -> Ints:
        """By job: that of one of its carriers."""
        kinds = np.zeros(len(self.names), np.int64)
        kinds[self.of_unit] = self.day.shop.kinds
        return kinds

    @functools.cached_property
    def products(self) -> Ints:
        return self.day.shop.products[self._kinds]

    @functools.cached_property
    def last_shift(self) -> Number:
        """When the last of the machines stops whose shifts end for good."""
        ends = (each.spans[-1][1] for each in self.calendars if each.spans and each.total < math.inf)
        return max(ends, default=0)

    @functools.cached_property
    def releases(self) -> Ints:
        """Not before the orders that it comes after can be finished."""
        orders, scale = self.day.problem.orders.values(), self.day.problem.scale
        now = scale.down(self.day.problem.now)
        if not orders:
            return np.full(len(self.names), now, np.int64)
        releases = np.array([max(now, scale.down(order.release)) for order in orders], np.int64)
        links = self.day.shop.orders
        waiting = np.repeat(np.arange(len(orders)), np.diff(links.first_before))
        for _ in range(_LONGEST_CHAIN if len(waiting) else 0):
            finishes = self._passage(releases)[1][links.before]
            if (finishes <= releases[waiting]).all():
                break
            np.maximum.at(releases, waiting, finishes)
        return releases

    @property
    def alone(self) -> Ints:
        """When each would be finished, with the line to itself."""
        return self._heads_and_finishes[1]

    @functools.cached_property
    def line(self) -> Capacity:
        """The time in which any machine works."""
        return Capacity.of(self._spans, at_once=1)

    @functools.cached_property
    def stages(self) -> list[Pool]:
        """All the machines of each stage."""
        first = self.day.first.tolist()
        return [
            self._pool(stage, range(first[stage], first[stage + 1]), self._to_come[:, stage])
            for stage in range(len(first) - 1)
        ]

    @functools.cached_property
    def pools(self) -> list[Pool]:
        return [pool for pool in (*self.stages, *self._groups(), *self._crews()) if len(pool.jobs)]

    @functools.cached_property
    def setups(self) -> list[StageSetups]:
        """By stage, where there are changeovers."""
        stages = range(len(self.day.problem.banks) if self.day.problem.changeovers else 0)
        return [StageSetups.of(self.day, stage) for stage in stages]

    @functools.cached_property
    def entries(self) -> list[list[int]]:
        return [stage.least_entries() for stage in self.setups]

    @functools.cached_property
    def changeovers(self) -> list[int]:
        """By stage: the least time that they take in all."""
        stages = zip(self.setups, self.entries, strict=True)
        totals = [least_total(entries, stage.machines - len(stage.initial)) for stage, entries in stages]
        return totals or [0] * len(self.day.problem.banks)

    @functools.cached_property
    def calendars(self) -> list[WorkingTime]:
        """By machine."""
        problem = self.day.problem
        return [problem.working.get(name, ALWAYS) for bank in problem.banks for name in bank.machines]

    @functools.cached_property
    def _so_far(self) -> tuple[Ints, Ints]:
        """By unit: the visits that it has begun, and when the last of them ends."""
        day, behind, ends = self.day, *np.zeros((2, len(self.of_unit)), np.int64)
        for unit, key in enumerate(day.keys if day.problem.features & _UNDER_WAY else ()):
            visits = day.past.visits.get(key, ())
            behind[unit] = len(visits) or day.units[unit].done
            ends[unit] = day.problem.scale.down(visits[-1].end) if visits else 0
        return behind, ends

    @functools.cached_property
    def _loads(self) -> _Loads:
        shop, (behind, ends) = self.day.shop, self._so_far
        keys = (self.of_unit * len(shop.times) + shop.kinds) * len(self.day.first) + behind
        _, firsts, loads, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        kinds, ready = shop.kinds[firsts], ends[firsts]
        np.minimum.at(ready, loads, ends)
        fastest = np.minimum.reduceat(np.where(shop.times < 0, NEVER, shop.times), self.day.first[:-1], 1)
        times = np.maximum(fastest - (not self.day.problem.scale.exact), 0)
        visits = (fastest != NEVER)[kinds].astype(np.int64)
        to_come = visits * (visits.cumsum(axis=1) > behind[firsts, None])
        return _Loads(self.of_unit[firsts], counts, times[kinds] * visits, to_come, ready)

    def _by_job(self, combine: np.ufunc, rows: Ints) -> Ints:
        firsts = np.searchsorted(self._loads.jobs, np.arange(len(self.names)))
        return np.asarray(combine.reduceat(rows, firsts))

    @functools.cached_property
    def _able(self) -> Ints:
        """By job and machine: 1 where it can make the job."""
        return (self.day.shop.times[self._kinds] >= 0).astype(np.int64)

    @functools.cached_property
    def _machines(self) -> Ints:
        """By job and stage: how many can make it."""
        return np.add.reduceat(self._able, self.day.first[:-1], 1)

    @property
    def _visits(self) -> Ints:
        return np.sign(self._machines)

    @functools.cached_property
    def _to_come(self) -> Ints:
        """By job and stage: 1 where some of its carriers have yet to start."""
        return self._by_job(np.maximum, self._loads.to_come)

    @functools.cached_property
    def _work(self) -> Ints:
        loads = self._loads
        return self._by_job(np.add, loads.counts[:, None] * loads.times * loads.to_come)

    @functools.cached_property
    def _quickest(self) -> Ints:
        """By job and stage: the time of its smallest carrier."""
        return self._by_job(np.minimum, self._loads.times)

    def _transfers(self, visits: Ints) -> Ints:
        """For each row of visits, by stage. There is none to its first."""
        times = [self.day.problem.scale.down(bank.transfer) for bank in self.day.problem.banks]
        return np.asarray(times * visits * (visits.cumsum(axis=1) > 1))

    @functools.cached_property
    def _tails(self) -> Ints:
        """Transfers run on the clock, so they count only where that is the line's working time."""
        steps = self._quickest + self._transfers(self._visits) * (len(self.line.edges) == 1)
        return np.asarray(steps.sum(axis=1)[:, None] - steps.cumsum(axis=1))

    @functools.cached_property
    def _heads_and_finishes(self) -> tuple[Ints, Ints]:
        return self._passage(self.releases)

    def _passage(self, releases: Ints) -> tuple[Ints, Ints]:
        """All of a job's carriers as if they were the smallest; and those of each size without the others."""
        jobs, counts, times, to_come, ready = self._loads
        machines = np.maximum(self._machines, 1)
        heads, finishes = self._through(releases, self._quickest, -(-self._work // machines), self._visits)
        ready = np.maximum(ready, releases[jobs] * to_come.any(axis=1))
        own, by_size = self._through(ready, times, -(-counts[:, None] // machines[jobs]) * times, to_come)
        # The carriers of a job that has begun do not set out together.
        begun = np.bincount(self.of_unit, self._so_far[0], len(self.names)) > 0
        heads[begun] = self._by_job(np.minimum, np.where(to_come, own, NEVER))[begun]
        finishes = np.maximum(np.where(begun, 0, finishes), self._by_job(np.maximum, by_size))
        np.maximum.at(finishes, self.of_unit, self._so_far[1])
        return heads, finishes

    def _through(self, releases: Ints, one: Ints, longest: Ints, visits: Ints) -> tuple[Ints, Ints]:
        """When the first carrier starts at each stage, and the last is finished. One machine works for `longest`."""
        first, last, heads = releases, releases, np.zeros_like(one)
        transfers = self._transfers(visits)
        for stage, open_ in enumerate(self._open):
            heads[:, stage] = start = open_.resume(first + transfers[:, stage])
            behind = open_.finish(open_.resume(last + transfers[:, stage]), one[:, stage])
            first = np.where(visits[:, stage], open_.finish(start, one[:, stage]), first)
            last = np.where(
                visits[:, stage], np.maximum(behind, open_.finish(start, longest[:, stage])), last
            )
        return heads, last

    @functools.cached_property
    def _open(self) -> list[Capacity]:
        """By stage: the time in which any of its machines works."""
        stages = itertools.pairwise(self.day.first.tolist())
        return [Capacity.of(self._spans[first:beyond], at_once=1) for first, beyond in stages]

    @functools.cached_property
    def _spans(self) -> list[Spans]:
        """By machine."""
        distinct = {id(working): working for working in self.calendars}
        spans = {key: self._widened(working) for key, working in distinct.items()}
        return [spans[id(working)] for working in self.calendars]

    def _widened(self, working: WorkingTime) -> Spans:
        """The weeks that the day's work may take, in ticks. From then on, it always works."""
        problem, scale = self.day.problem, self.day.problem.scale
        if working.week:
            latest = max(
                [working.repeats_from, problem.now, *(order.release for order in problem.orders.values())]
            )
            work = scale.time(int(self._work.sum(axis=0).max() + self._work.sum(axis=1).max()))
            until = latest + (2 * work // working.per_week + 2 + len(problem.banks)) * working.week
            spans = list(itertools.islice(working.between(0, until), _MOST_SPANS))
            spans.append((spans[-1][1], math.inf))
        else:
            spans = list(working.spans)
        if working.total < math.inf:
            spans.append((self.last_shift, math.inf))  # Whatever ends in this span has no plan.
        ticks = ((scale.down(start), end if end == math.inf else scale.up(end)) for start, end in spans)
        return tuple(merged(ticks))

    @functools.cached_property
    def _busy_until(self) -> list[int]:
        """By machine: the end of the operations that it has begun."""
        problem, ends = self.day.problem, dict[tuple[str, int], Number]()
        for visit in itertools.chain.from_iterable(self.day.past.visits.values()):
            ends[visit[:2]] = max(visit.end, ends.get(visit[:2], 0))
        machines = ((bank.name, at + 1) for bank in problem.banks for at in range(len(bank.machines)))
        return [problem.scale.down(ends.get(machine, 0)) for machine in machines]

    def _pool(self, stage: int, machines: Sequence[int], bound: Ints) -> Pool:
        jobs = np.flatnonzero(bound)
        capacity = Capacity.of(self._spans[machine] for machine in machines)
        free = min(self._busy_until[machine] for machine in machines)
        parts = (np.maximum(self._heads_and_finishes[0], free), self._work, self._tails)
        name = self.day.problem.banks[stage].name
        return Pool(name, machines, capacity, jobs, *(part[jobs, stage] for part in parts))

    def _groups(self) -> Iterator[Pool]:
        """Some of a stage's machines, with the jobs that no other can make."""
        stages = itertools.pairwise(self.day.first.tolist()) if self.day.problem.barred else ()
        for stage, (first, beyond) in enumerate(stages):
            able = self._able[:, first:beyond]
            groups, counts = np.unique(able, axis=0, return_counts=True)
            partial = [group for group in groups[np.argsort(-counts)] if group.any() and not group.all()]
            for group in partial[:_MOST_GROUPS]:
                bound = (able <= group).all(axis=1) * self._to_come[:, stage]
                yield self._pool(stage, (first + np.flatnonzero(group)).tolist(), bound)

    def _crews(self) -> Iterator[Pool]:
        shop, machines = self.day.shop, range(len(self._spans))
        for number, resource in enumerate(self.day.crews):
            held = (shop.crews.for_work[self.products] == number).any(axis=2) & (self._to_come > 0)
            jobs = np.flatnonzero(held.any(axis=1))
            parts = (self._heads_and_finishes[0], self._tails)
            heads, tails = (np.where(held, part, NEVER).min(axis=1)[jobs] for part in parts)
            capacity = Capacity.of(self._spans, at_once=resource.count)
            yield Pool(
                resource.id, machines, capacity, jobs, heads, (self._work * held).sum(axis=1)[jobs], tails
            )
