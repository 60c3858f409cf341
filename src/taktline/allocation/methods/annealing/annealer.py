"""Simulated annealing in runs, which start again from the best plan.

A run aims each stage at a load, and cools while lots move between days (`exchange`). No one setting suits every
plant, so each run draws its own aims, temperatures and limit on products, and draws that have paid are used again.
Runs last 1, 2, 1, 4, 1, 2, 1, 8 … times the shortest, so that short and long ones get the same time.
"""

import itertools
import math
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from taktline.allocation.arrays import Staffing
from taktline.allocation.incumbent import BestPlan
from taktline.allocation.methods.annealing import exchange
from taktline.allocation.methods.annealing.exchange import LOADS, MAKESPAN, SLACK, TYPES, Mix, Rules
from taktline.allocation.solution import Solution
from taktline.solving.kernels.annealing import cooling_factor
from taktline.solving.kernels.compiling import Floats
from taktline.solving.kernels.rng import stream

_SLICE_WORK = 12_000_000
"""A move counts as 20, and 2 more for each stage."""
_SHORTEST_RUN = 100_000
_MOVES_A_PRODUCT = 1_300
"""The shortest run has at least so many moves, and so many for each product, so that every lot is tried often."""
_LONGEST_RUN = 16
"""In shortest runs."""

_LEAD_SHARE = 0.6
"""For `moves`: the runs that start from a calmer staffing, which can save many. The others save one at most."""

_TRIFLE, _FAR = 1e-4, 0.02
"""Gaps to the bound: one that is seldom worth another product a day, and one that is worth several."""

_RECORDS = {"makespan": MAKESPAN, "loads": LOADS, "types": TYPES, "moves": TYPES}
_Item = TypeVar("_Item")


class Run(NamedTuple):
    state: Mix
    rules: Rules
    staffing: Staffing
    hot: float
    cold: float


class Annealer:
    def __init__(self, best: BestPlan, key: int) -> None:
        arrays, bounds = best.groundwork.arrays, best.groundwork.bounds
        self.arrays, self.best, self.leads = arrays, best, best.leads
        self.random, self.rng = np.random.default_rng([best.budget.seed, key]), stream(best.budget.seed, key)
        self.least_peaks = np.array(bounds.peaks(best.limits), np.float64)
        self.least_types = int(bounds.of("types", best.limits))
        self.grains = np.array(arrays.problem.grains, np.float64)

    def slices(self) -> Iterator[None]:
        shortest = max(_SHORTEST_RUN, _MOVES_A_PRODUCT * int(np.count_nonzero(self.arrays.demands)))
        paid: deque[int] = deque(maxlen=4)
        for number in itertools.count(1):
            if len(self.arrays.shares) < 2 or (start := self._start(number)) is None:
                return
            again = paid and self.random.random() < 0.5
            recipe = _one_of(self.random, paid) if again else int(self.random.integers(2**62))
            moves = shortest * min(number & -number, _LONGEST_RUN)
            for improved in self._anneal(self._run(start, np.random.default_rng(recipe)), moves):
                if improved and recipe not in paid:
                    paid.append(recipe)
                yield

    def _anneal(self, this: Run, moves: int) -> Iterator[bool]:
        """After each slice: whether it improved on the best plan."""
        a_slice = _SLICE_WORK // (20 + 2 * len(self.grains))
        cooling = cooling_factor(this.hot, this.cold, moves)
        for made in range(0, moves, a_slice):
            count, temperature = min(a_slice, moves - made), this.hot * cooling**made
            recorded, _ = exchange.anneal(this.state, this.rules, count, temperature, cooling)
            yield recorded and self.best.offer(self.arrays.solution(this.state.best, this.staffing))
            if recorded and self.best.objective == "moves":
                return

    def _start(self, number: int) -> Solution | None:
        plan = self.best.plan
        if self.best.objective == "moves" and plan is not None:
            fewer = [lead for lead in self.leads if lead.moves < plan.moves]
            from_lead = fewer and self.random.random() < _LEAD_SHARE
            return _one_of(self.random, fewer) if from_lead else self._recalled(plan)
        if self.leads and (plan is None or self.random.random() < 1 / math.sqrt(number + 1)):
            return _one_of(self.random, self.leads)
        return plan

    def _recalled(self, plan: Solution) -> Solution | None:
        """The plan with one machine sent home for one day."""
        if not (moves := [(day, machine) for day, moved in enumerate(plan.away) for machine in moved]):
            return None
        gone = _one_of(self.random, moves)
        away = tuple(
            {machine: stage for machine, stage in moved.items() if (day, machine) != gone}
            for day, moved in enumerate(plan.away)
        )
        return Solution(plan.problem, plan.quantities, away)

    def _run(self, start: Solution, draw: Generator) -> Run:
        arrays, plan = self.arrays, self.best.plan or start
        staffing = arrays.staffing(start)
        paces, records = arrays.paces(staffing), self._records()
        most_types = self._most_types(plan, records, draw)
        peaks, weights = self._aims(plan, records, draw)
        aims = np.floor(peaks * (1 + SLACK / 4) / paces / self.grains) * self.grains * paces
        made = arrays.quantities(start)
        state = exchange.mix_of(arrays.work, paces, made, aims, weights, records, self.rng)
        hot, cold, lot = self._temperatures(plan, np.median(paces, axis=0), draw)
        bend, type_cost = 4 * max(lot, hot), _one_of(draw, (0.0, 1.0, 1.0, 2.0))
        rules = Rules(arrays.problem.lot, most_types, _RECORDS[self.best.objective], bend, type_cost)
        return Run(state, rules, staffing, hot, cold)

    def _temperatures(self, plan: Solution, paces: Floats, draw: Generator) -> tuple[float, float, float]:
        """The first and the last, and the hours of a usual lot.

        A run either cools from the size of lots down to single grains, or stays near the size of what is
        still to be gained.
        """
        units = np.minimum(self.arrays.demands, self.arrays.problem.lot)
        lots = (self.arrays.work * paces).max(axis=1) * units
        lot = float(np.median(lots[lots > 0])) if lots.any() else 1.0
        peaks = np.array(plan.peaks, np.float64)
        grain = float((self.grains * paces)[peaks.argmax()])
        above_bound = peaks.max() - float(self.best.bound)
        gains = {"makespan": above_bound, "loads": np.median(peaks - self.least_peaks)}
        if (gain := float(gains.get(self.best.objective, 0))) > grain and draw.random() < 0.6:
            hot = gain * _between(draw, 0.08, 0.6)
            return hot, hot / _between(draw, 8, 40), lot
        cold = min(max(min(lot / 300, float(peaks.max()) / 1e5), grain / 12), lot / 12)
        return _between(draw, 3 * cold, max(10 * cold, 2 * lot, float(peaks.max()) / 30)), cold, lot

    def _records(self) -> Floats:
        """The kernel's floats let through a little more than the limits, and the incumbent then judges exactly."""
        limits, plan = self.best.limits, self.best.plan
        records = np.full(3, np.inf)
        for name in limits.keys() - {"moves"}:
            records[_RECORDS[name]] = float(limits[name]) * (1 + SLACK / 4)
        records[TYPES] = min(records[TYPES], self.arrays.problem.max_types or len(self.arrays.demands))
        if plan is not None and self.best.objective != "moves":
            record = _RECORDS[self.best.objective]
            records[record] = min(records[record], float(plan.value(self.best.objective)) * (1 - SLACK))
        return records

    def _aims(self, plan: Solution, records: Floats, draw: Generator) -> tuple[Floats, Floats]:
        """By stage: the load to aim for, and how much it matters."""
        stages, ceiling = len(self.least_peaks), min(records[MAKESPAN], 1e100)
        if self.best.objective == "makespan":
            ceiling = min(ceiling, float(plan.makespan))
            ceiling -= max(0.0, ceiling - float(self.best.bound)) * _one_of(draw, (0, 0.1, 0.2, 0.4, 0.7, 1))
        if records[LOADS] == np.inf and self.best.objective != "loads":
            return np.full(stages, ceiling), np.ones(stages)
        peaks = np.array(plan.peaks, np.float64)
        if self.best.objective == "loads":
            cuts = draw.choice([-0.5, 0, 0.3, 0.7, 1], stages) if draw.random() < 0.5 else draw.random()
            peaks -= (peaks - self.least_peaks) * cuts
        weights = np.where(peaks >= ceiling * (1 - 1e-3), 1.0, _between(draw, 0.01, 1))
        return np.minimum(peaks, ceiling), weights

    def _most_types(self, plan: Solution, records: Floats, draw: Generator) -> int:
        """The makespan is sought with few products a day too, as `types` can seldom undo a tight fit later."""
        most, tight, above = int(records[TYPES]), draw.random() < 0.4, int(draw.geometric(0.3))
        if tight and self.best.objective in ("makespan", "types"):
            return min(most, self.least_types + above)
        if self.best.objective != "makespan":
            return most
        gap = float(plan.makespan / (self.best.bound or plan.makespan)) - 1
        more = 0 if gap < _TRIFLE and above < 8 else above - 1 if gap < _FAR else 2 * above
        return min(most, int(plan.types) + more)


def _one_of(draw: Generator, items: Sequence[_Item]) -> _Item:
    return items[int(draw.integers(len(items)))]


def _between(draw: Generator, low: float, high: float) -> float:
    """Uniform on a logarithmic scale."""
    return float(low * (high / low) ** draw.random())
