"""Annealing in rounds. Each starts from the best plan, and draws its own aims, temperature and length."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from taktline.allocation import exchange
from taktline.allocation.arrays import Arrays, Staffing
from taktline.allocation.bounds import Bounds
from taktline.allocation.exchange import LOADS, MAKESPAN, SLACK, TYPES, Rules, State
from taktline.allocation.incumbent import Incumbent
from taktline.allocation.solution import Solution
from taktline.solving.chance import stream
from taktline.solving.kernel import Floats

_SLICE_WORK = 6_000_000
_MOVES_A_PLACE = 500
_LONGEST_ROUND = 64
_PLACE_COST = 1.0
_PLACES = {"makespan": MAKESPAN, "loads": LOADS, "types": TYPES, "moves": TYPES}
_Item = TypeVar("_Item")


class Round(NamedTuple):
    state: State
    rules: Rules
    staffing: Staffing
    hot: float
    cold: float


class Annealer:
    """`leads` are plans to start from that may break the limits, or have their machines elsewhere."""

    def __init__(
        self, arrays: Arrays, bounds: Bounds, best: Incumbent, leads: Sequence[Solution], seed: int, key: int
    ) -> None:
        self.arrays, self.best, self.leads = arrays, best, leads
        self.random = np.random.default_rng([seed, key])
        self.chance = stream(seed, key)
        self.least_peaks = np.array(bounds.peaks(best.limits), np.float64)
        self.least_types = int(bounds.of("types", best.limits))
        self.grains = np.array(arrays.problem.grains, np.float64)

    def slices(self) -> Iterator[None]:
        arrays = self.arrays
        places = np.count_nonzero(arrays.demands) + len(arrays.shares)
        a_slice = _SLICE_WORK // (20 + 2 * len(arrays.totals))
        for number in itertools.count(1):
            if len(arrays.shares) < 2 or (start := self._start(number)) is None:
                return
            state, rules, staffing, hot, cold = self._round(start)
            moves = int(_MOVES_A_PLACE * places) * min(number & -number, _LONGEST_ROUND)
            cooling = (cold / hot) ** (1 / moves)
            for made in range(0, moves, a_slice):
                count = min(a_slice, moves - made)
                improved, _ = exchange.anneal(state, rules, count, hot * cooling**made, cooling)
                if improved:
                    self.best.offer(arrays.solution(state.best, staffing))
                yield
                if improved and rules.objective == TYPES:
                    break

    def _start(self, number: int) -> Solution | None:
        plan = self.best.plan
        if self.best.objective == "moves" and plan is not None:
            fewer = [lead for lead in self.leads if lead.value("moves") < plan.value("moves")]
            return self._one_of(fewer) if fewer and self._odds(0.6) else self._recalled(plan)
        if self.leads and (plan is None or self._odds(1 / math.sqrt(number + 1))):
            return self._one_of(self.leads)
        return plan

    def _recalled(self, plan: Solution) -> Solution | None:
        """The plan with one machine sent home for one day."""
        if not (moves := [(day, machine) for day, moved in enumerate(plan.away) for machine in moved]):
            return None
        gone = self._one_of(moves)
        away = tuple(
            {machine: stage for machine, stage in moved.items() if (day, machine) != gone}
            for day, moved in enumerate(plan.away)
        )
        return Solution(plan.problem, plan.quantities, away)

    def _round(self, start: Solution) -> Round:
        arrays, plan = self.arrays, self.best.plan or start
        staffing = arrays.staffing(start)
        paces, records = arrays.paces(staffing), self._records()
        peaks, weights = self._aims(plan, records)
        aims = np.floor(peaks * (1 + SLACK / 4) / paces / self.grains) * self.grains * paces
        state = exchange.state_of(
            arrays.work, paces, arrays.quantities(start), aims, weights, records, self.chance
        )
        usual = np.median(paces, axis=0)
        lots = (arrays.work * usual).max(axis=1) * np.minimum(arrays.demands, arrays.problem.lot)
        lot = float(np.median(lots[lots > 0])) if lots.any() else 1.0
        cold = max(
            min(lot / 300, float(peaks.max()) / 1e5), float((self.grains * usual)[peaks.argmax()]) / 12
        )
        hot = cold * self._between(3, max(10, max(lot, float(peaks.max()) / 100) / cold))
        objective = _PLACES[self.best.objective]
        rules = Rules(
            arrays.problem.lot, self._most_types(plan, records), objective, max(lot, hot) * 4, _PLACE_COST
        )
        return Round(state, rules, staffing, hot, min(cold, lot / 12))

    def _records(self) -> Floats:
        """The kernel's floats let through a little more than the limits, and the incumbent then judges exactly."""
        limits, plan = self.best.limits, self.best.plan
        records = np.full(3, np.inf)
        for name in limits.keys() - {"moves"}:
            records[_PLACES[name]] = float(limits[name]) * (1 + SLACK / 4)
        records[TYPES] = min(records[TYPES], self.arrays.problem.max_types or len(self.arrays.demands))
        if plan is not None and self.best.objective != "moves":
            place = _PLACES[self.best.objective]
            records[place] = min(records[place], float(plan.value(self.best.objective)) * (1 - SLACK))
        return records

    def _aims(self, plan: Solution, records: Floats) -> tuple[Floats, Floats]:
        """By stage: the load to aim for, and how much it matters."""
        stages, ceiling = len(self.least_peaks), min(records[MAKESPAN], 1e100)
        if self.best.objective == "makespan":
            ceiling = min(ceiling, float(plan.value("makespan")))
            ceiling -= max(0.0, ceiling - float(self.best.bound)) * self.random.choice([0, 0.3, 0.7, 1])
        if records[LOADS] == np.inf:
            return np.full(stages, ceiling), np.ones(stages)
        peaks = np.array(plan.peaks, np.float64)
        if self.best.objective == "loads":
            cuts = (
                self.random.choice([-0.5, 0, 0.3, 0.7, 1], stages)
                if self._odds(0.5)
                else self.random.random()
            )
            peaks -= (peaks - self.least_peaks) * cuts
        weights = np.where(peaks >= ceiling * (1 - 1e-3), 1.0, self._between(0.02, 1))
        return np.minimum(peaks, ceiling), weights

    def _most_types(self, plan: Solution, records: Floats) -> int:
        most = int(records[TYPES])
        if self.best.objective == "types" and most > self.least_types and self._odds(0.5):
            return int(self.random.integers(self.least_types, most + 1))
        if self.best.objective == "makespan" and self._odds(0.7):
            # Plans with few products a day are tried first, as the next objective cannot undo a tight fit.
            return min(most, self.least_types + int(self.random.geometric(0.35)))
        return most

    def _one_of(self, items: Sequence[_Item]) -> _Item:
        return items[int(self.random.integers(len(items)))]

    def _odds(self, chance: float) -> bool:
        return self.random.random() < chance

    def _between(self, low: float, high: float) -> float:
        """Uniform on a logarithmic scale."""
        return float(low * (high / low) ** self.random.random())
