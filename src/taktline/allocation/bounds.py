"""Lower bounds that need no search. All are worked out in exact arithmetic."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from taktline.allocation.features import ANY_DAY
from taktline.allocation.linear import Programme
from taktline.allocation.problem import Problem
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Limits
from taktline.solving.method import Bound, best_bound


class Bounds:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def of(self, objective: str, limits: Limits) -> Number:
        """No plan within the limits has a smaller value."""
        return best_bound(BOUNDS, objective, self.problem.features, self, limits)

    def _makespan(self, limits: Limits) -> Number:
        return max(*self.peaks(limits), self._pooled if self._moving(limits) else 0)

    def _loads(self, limits: Limits) -> Number:
        return sum(peak * peak for peak in self.peaks(limits))

    def given_earlier(self, values: Mapping[str, Number]) -> dict[str, Number]:
        """Each objective's bound, with those before it held at their values."""
        held = list(values.items())
        return {name: self.of(name, dict(held[:at])) for at, name in enumerate(values)}

    def peaks(self, limits: Limits) -> list[Fraction]:
        """By stage: the least that its largest load can be."""
        if not _LOADS.holds_for(self.problem.features):
            return [Fraction(0)] * len(self.problem.stages)
        pairs = zip(self._busiest, self._capacities(limits), strict=True)
        return [work / capacity if capacity else Fraction(0) for work, capacity in pairs]

    def _moving(self, limits: Limits) -> bool:
        return bool(self.problem.fleets) and limits.get("moves") != 0

    def _capacities(self, limits: Limits) -> Sequence[Fraction]:
        """The most that each stage can do in an hour."""
        capacities = list(self.problem.capacities)
        for machine in self.problem.machines if self._moving(limits) else ():
            for stage in machine.speeds.keys() - {machine.home}:
                capacities[stage] += machine.speeds[stage]
        return capacities

    @cached_property
    def _busiest(self) -> list[Fraction]:
        return [busiest_day(self.problem, stage) for stage in range(len(self.problem.stages))]

    @cached_property
    def _pooled(self) -> Fraction:
        """Put any price on each stage's work: no machine earns more in an hour than at its best-paid stage."""
        problem, prices = self.problem, _prices(self.problem)
        earned = sum(
            max(prices[stage] * speed for stage, speed in machine.speeds.items())
            for machine in problem.machines
        )
        worth = sum(price * total for price, total in zip(prices, problem.totals, strict=True))
        return Fraction(worth) / earned / sum(problem.shares) if earned else Fraction(0)

    def _types(self, limits: Limits) -> int:
        """Each product runs on as many days as it would need if it had them to itself."""
        problem, runs = self.problem, 0
        capacities = self._capacities(limits) if "makespan" in limits else ()
        room = [math.floor(limits["makespan"] * capacity) for capacity in capacities]
        for demand, work in zip(problem.demands, problem.work, strict=True):
            a_day = min([demand, *(most // each for most, each in zip(room, work, strict=False) if each)])
            a_day -= 0 if demand % problem.lot else a_day % problem.lot
            runs += -(-demand // max(a_day, 1))
        return -(-runs // len(problem.shares))

    def _moves(self, limits: Limits) -> int:
        """Each stage that is short of hours needs visits, at best from its fastest helper on the longest day."""
        problem, moves = self.problem, 0
        if not (makespan := limits.get("makespan")):
            return 0
        for stage, (total, capacity) in enumerate(zip(problem.totals, problem.capacities, strict=True)):
            helpers = [machine.speeds.get(stage, 0) for machine in problem.machines if machine.home != stage]
            if any(helpers) and self._busiest[stage] > makespan * capacity:
                missing = Fraction(total) / makespan - capacity * sum(problem.shares)
                moves += max(1, math.ceil(missing / max(helpers)))
        return moves


_LOADS = Bound(objective="loads", keeps=ANY_DAY, compute=Bounds._loads)
BOUNDS = (
    Bound(objective="makespan", keeps=ANY_DAY, compute=Bounds._makespan),
    Bound(objective="moves", keeps=ANY_DAY, compute=Bounds._moves),
    Bound(objective="types", keeps=ANY_DAY, compute=Bounds._types),
    _LOADS,
)


def busiest_day(problem: Problem, stage: int) -> Fraction:
    """The least work that a stage has on its busiest day, with that day stretched to the longest.

    A day's work comes in whole grains. Also, the lots of some size or more cannot be split.
    """
    days, length, grain = Counter(problem.shares), sum(problem.shares), problem.grains[stage]
    bound = grain * _fullest(problem.totals[stage] // grain, days)
    lots: Counter[int] = Counter()
    for demand, work in zip(problem.demands, problem.work, strict=True):
        lots[problem.lot * work[stage]] += demand // problem.lot
        lots[demand % problem.lot * work[stage]] += 1
    count, enough = 0, math.floor(bound * length)
    for size in sorted(+lots, reverse=True):
        count += lots[size]
        if (count + len(problem.shares)) * size > enough:
            bound = max(bound, size * _fullest(count, days))
            enough = math.floor(bound * length)
    return bound


def _fullest(items: int, days: Counter[Fraction]) -> Fraction:
    """Deal equal items to days of these lengths: the least that the most items per length can be."""
    level = items / sum((share * count for share, count in days.items()), Fraction(0))
    while sum(math.floor(level * share) * count for share, count in days.items()) < items:
        level = min((math.floor(level * share) + 1) / share for share in days)
    return level


def _prices(problem: Problem) -> list[Fraction]:
    """The prices that give the highest bound, from an LP. Any others would give a true bound as well."""
    busy = [stage for stage, total in enumerate(problem.totals) if total]
    prices = [Fraction(0)] * len(problem.stages)
    if not busy:
        return prices
    kinds = Counter(tuple(machine.speeds.items()) for machine in problem.machines)
    outputs = np.array(
        [[float(dict(kind).get(stage, 0) / problem.totals[stage]) for stage in busy] for kind in kinds]
    )
    programme = Programme()
    weights, earnings = programme.variables(len(busy)), programme.variables(len(kinds))
    programme.require(1, 1, (weights, 1))
    for earning, row in zip(earnings, outputs / outputs.max(), strict=True):
        for at in np.flatnonzero(row):
            programme.require(0, math.inf, (earning, 1), (weights[at], -row[at]))
    values = programme.minimise(Budget(), (earnings, list(kinds.values()))).values
    for stage, weight in zip(busy, [] if values is None else values[weights], strict=False):
        prices[stage] = Fraction(weight).limit_denominator(10**9) / problem.totals[stage]
    return prices
