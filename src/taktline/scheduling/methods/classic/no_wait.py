"""A line without waiting is an asymmetric travelling salesman's problem (Piehler 1960; Wismer 1972).

Once launched, a job's times are fixed. So the least gap between two launches depends on those two jobs alone, and is
their distance. One more city is the day's start and end. The assignment bound comes first, and Or-opt then works on
its reduced costs. An arc whose reduced cost alone fills the gap to the bound is in no shorter tour: CP-SAT gets the
others, which are few.
"""

from collections.abc import Iterator

import numpy as np

from taktline.scheduling.best_day import BestDay
from taktline.scheduling.features import Feature
from taktline.scheduling.methods.classic import or_opt
from taktline.scheduling.methods.classic.assignment import assign, new_assignment
from taktline.scheduling.methods.classic.jobs import Jobs
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints
from taktline.solving.kernels.rng import stream

_WORK, _ASSIGNING_WORK = 30_000_000, 15_000_000
"""In a slice."""
_NEAREST = 7
"""Successors that Or-opt tries for each city."""
_HEAT = 0.1
"""As a share of the mean reduced cost of those."""
_CITIES_PER_SLICE = 25
"""Or-opt runs a slice for so many cities before CP-SAT begins, since a shorter tour leaves fewer arcs."""
_ARCS_PER_CITY = (11, 22)
"""CP-SAT first gets only the cheapest arcs. It solves those quickly, and they nearly always hold the best tour."""
_PROOF_SHARE = 0.6
"""Of what is left, where CP-SAT takes the only thread."""


def distances_of(jobs: Jobs) -> Ints:
    """The last city is the day's start and end. A tour's length and the transfers add up to the makespan."""
    times = np.pad(jobs.times, ((0, 1), (0, 0)))
    ends = np.cumsum(times, axis=1)
    starts, distances = ends - times, np.zeros((len(times), len(times)), np.int64)
    for machine in range(times.shape[1]):
        changeovers = jobs.changeovers(machine) if jobs.day.problem.changeovers else 0
        np.maximum(distances, ends[:, machine, None] + changeovers - starts[:, machine], out=distances)
    return distances


def search(best: BestDay, budget: Budget) -> list[Iterator[None]]:
    salesman = _Salesman(best, budget)
    return [salesman.slices(thread) for thread in range(budget.threads)]


class _Salesman:
    def __init__(self, best: BestDay, budget: Budget) -> None:
        self.best, self.budget, self.jobs = best, budget, Jobs.of(best.day)
        self.distances = distances_of(self.jobs)
        # A job with no time at a stage can pass another there, and rounded times are not the plant's.
        self.proves = best.day.problem.scale.exact and Feature.ZERO_TIMES not in best.features

    def slices(self, thread: int) -> Iterator[None]:
        count, city = len(self.distances), 0
        # Each thread finds the same assignment: it would otherwise only wait for it.
        prices = new_assignment(count)
        while (city := assign(self.distances, prices, city, _ASSIGNING_WORK)) < count:
            yield
        leaving, entering = prices.leaving[:count], prices.entering[:count]
        costs, bound = self.distances - leaving[:, None] - entering, sum((leaving + entering).tolist())
        self._prove(bound)
        descent = self._descend(costs, thread)
        if thread == 0 and self.proves:
            for _ in range(1 + count // _CITIES_PER_SLICE):
                yield next(descent)
            self._close_the_gap(costs, bound)
        yield from descent

    def _descend(self, costs: Ints, thread: int) -> Iterator[None]:
        count = len(costs)
        # Equal jobs have equal costs. A random order among those keeps them from all listing the same few.
        ties = np.random.default_rng([self.budget.seed, thread]).random(costs.shape)
        keys = np.where(np.eye(count, dtype=bool), np.inf, costs + ties)
        nearest = np.ascontiguousarray(np.argsort(keys, axis=1)[:, : min(_NEAREST, count - 1)])
        temperature = _HEAT * float(np.take_along_axis(costs, nearest, axis=1).mean())
        start = self.best.lists[0].order if self.best.lists else np.arange(count - 1)
        tour = or_opt.new_tour(costs, nearest, np.append(start, count - 1), stream(self.budget.seed, thread))
        offered = None
        while True:
            or_opt.improve(tour, temperature, min(_WORK, count**3 * 1000))
            if tour.course.best != offered:
                offered = tour.course.best
                self._offer(tour.best)
            yield

    def _close_the_gap(self, costs: Ints, bound: int) -> None:
        from taktline.scheduling.methods.classic.circuit import least_cost

        best, count = self.best, len(costs)
        share = self.budget.share(_PROOF_SHARE if self.budget.threads == 1 else 1.0, threads=1)
        ranked = np.sort(costs[~np.eye(count, dtype=bool)])
        for arcs in (*(count * each for each in _ARCS_PER_CITY), len(ranked)):
            assert best.value is not None
            known = int(best.value / best.day.problem.scale.tick) - int(self.jobs.transfers[-1]) - bound
            dear = int(ranked[arcs]) + 1 if arcs < len(ranked) else known
            if not share.expired and not best.done():
                self._prove(bound + least_cost(costs, known, dear, share, self._offer, best.done))
            if dear >= known:
                return

    def _offer(self, cities: Ints) -> None:
        self.best.offer_list(self.best.day.plan(np.roll(cities, -int(cities.argmax()))[1:]))

    def _prove(self, length: int) -> None:
        if self.proves:
            self.best.prove((length + int(self.jobs.transfers[-1])) * self.best.day.problem.scale.tick)
