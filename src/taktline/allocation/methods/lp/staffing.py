"""Choosing where the flexible machines stand on each day, as though lots could be split at will."""

import math
from collections import Counter
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from taktline.allocation.arrays import Arrays, Staffing, staffed
from taktline.allocation.linear import Programme
from taktline.solving.budget import Budget

MOST_COEFFICIENTS = 3_000
"""Products × stages × days. Beyond this, only the totals over the horizon are balanced."""

_SLACK = 0.001
"""In a large plant, the last thousandth of the makespan takes many moves, and is lost in the rounding."""

_Terms: TypeAlias = list[tuple[NDArray[np.int32], NDArray[np.float64]]]


class _Model:
    """`pace` is a first guess at the makespan over the makespan. In terms of it, every constraint is linear.

    `counts` holds each fleet's machine-days by period and stage, with its own stage first. A period is one day
    where the model is `by_product`, and else all the days of one length.
    """

    def __init__(self, arrays: Arrays, *, by_product: bool) -> None:
        self.arrays, self.programme = arrays, Programme()
        problem = arrays.problem
        self.periods = [[day] for day in range(len(arrays.shares))] if by_product else _equal_days(arrays)
        self.lengths = np.array([len(days) for days in self.periods])
        self.pace = self.programme.variables(1)
        self.machines = [problem.machines[fleet[0]] for fleet in problem.fleets]
        self.counts = [
            self.programme.variables(len(self.periods), len(machine.speeds), integer=True)
            for machine in self.machines
        ]
        fixed = list(problem.capacities)
        for fleet, machine, counts in zip(problem.fleets, self.machines, self.counts, strict=True):
            fixed[machine.home] -= len(fleet) * machine.speeds[machine.home]
            for by_stage, total in zip(counts, self.lengths * len(fleet), strict=True):
                self.programme.require(total, total, (by_stage, 1))
        self.fixed = np.array(fixed, np.float64)
        self.guess = _least_conceivable(arrays)
        if by_product:
            self._balance_each_day()
        else:
            self._balance_the_totals()

    def _supply(self, stage: int, periods: slice) -> tuple[float, _Terms]:
        """The share of a stage's work done in those periods: the fixed machines', and minus the flexible ones'."""
        shares = self.arrays.shares[[days[0] for days in self.periods[periods]]]
        scale = shares * self.guess / self.arrays.totals[stage]
        terms = [
            (counts[periods, list(machine.speeds).index(stage)], -scale * float(machine.speeds[stage]))
            for machine, counts in zip(self.machines, self.counts, strict=True)
            if stage in machine.speeds
        ]
        return self.fixed[stage] * (scale @ self.lengths[periods]), terms

    def _balance_the_totals(self) -> None:
        """Wittrock's (9): each stage has enough machine hours over the whole horizon."""
        for stage in np.flatnonzero(self.arrays.totals).tolist():
            fixed, terms = self._supply(stage, slice(None))
            self.programme.require(-math.inf, fixed, (self.pace, 1), *terms)

    def _balance_each_day(self) -> None:
        """Also, some mix of the products can use those hours on the days when they are there."""
        arrays = self.arrays
        made = self.programme.variables(len(arrays.shares), len(arrays.demands))
        for column in made.T:
            self.programme.require(0, 0, (column, 1), (self.pace, -1))
        for stage in np.flatnonzero(arrays.totals).tolist():
            parts = arrays.work[:, stage] * arrays.demands / arrays.totals[stage]
            for day, today in enumerate(made):
                fixed, terms = self._supply(stage, slice(day, day + 1))
                self.programme.require(-math.inf, fixed, (today, parts), *terms)

    def fastest(self, slack: float, budget: Budget) -> NDArray[np.float64] | None:
        """The highest pace, where moving one machine on every day must gain more than `slack`."""
        moves = ((counts[:, 1:], slack / len(self.arrays.shares)) for counts in self.counts)
        return self.programme.minimise(budget, (self.pace, -1), *moves).values

    def fewest_moves(self, pace: float, budget: Budget) -> NDArray[np.float64] | None:
        """The fewest machine-days away that keep this pace, made by the fewest machines."""
        self.programme.require(pace * (1 - 1e-7), math.inf, (self.pace, 1))
        travellers = self.programme.variables(len(self.counts), integer=True)
        for most, counts in zip(travellers, self.counts, strict=True):
            for by_stage, length in zip(counts, self.lengths, strict=True):
                self.programme.require(-math.inf, 0, (by_stage[1:], 1), (most, -length))
        weight = 1 + sum(map(len, self.arrays.problem.fleets))
        moves = ((counts[:, 1:], weight) for counts in self.counts)
        return self.programme.minimise(budget, (travellers, 1), *moves).values

    def staffing(self, values: NDArray[np.float64]) -> Staffing:
        """Each visit goes to the day of its period on which the stage has least, and the machine's own has most."""
        arrays = self.arrays
        capacities = np.tile(np.array(arrays.problem.capacities, np.float64), (len(arrays.shares), 1))
        visits: list[list[Counter[int]]] = [[Counter() for _ in self.machines] for _ in arrays.shares]
        worth = 1 / np.maximum(arrays.totals, 1)
        for fleet, (machine, counts) in enumerate(zip(self.machines, self.counts, strict=True)):
            for days, by_stage in zip(self.periods, np.rint(values[counts]).astype(int), strict=True):
                for stage in np.repeat(list(machine.speeds)[1:], by_stage[1:]).tolist():
                    need = capacities[:, stage] * worth[stage]
                    need -= capacities[:, machine.home] * worth[machine.home]
                    *_, day = min((visits[day][fleet].total(), need[day], day) for day in days)
                    visits[day][fleet][stage] += 1
                    capacities[day, stage] += float(machine.speeds[stage])
                    capacities[day, machine.home] -= float(machine.speeds[machine.home])
        return _moves_first(arrays, [staffed(arrays.problem, today) for today in visits])


def fastest_staffing(arrays: Arrays, budget: Budget, *, by_product: bool) -> Staffing | None:
    """The shortest makespan, and then the fewest moves."""
    if not _worth_modelling(arrays, by_product):
        return None
    model = _Model(arrays, by_product=by_product)
    slack = 0 if _worth_modelling(arrays, by_product=True) else _SLACK
    fastest = model.fastest(slack, budget.share(0.6))
    if fastest is None or (pace := fastest[model.pace[0]]) < 1e-9:
        return None
    counts = np.concatenate([counts.ravel() for counts in model.counts])
    model.programme.suggest(counts, np.rint(fastest[counts]))
    calmest = model.fewest_moves(pace * (1 - slack), budget)
    return model.staffing(fastest if calmest is None else calmest)


def calmest_staffing(arrays: Arrays, makespan: float, budget: Budget) -> Staffing | None:
    """The fewest moves that allow this makespan."""
    model = _Model(arrays, by_product=_worth_modelling(arrays, by_product=True))
    calmest = model.fewest_moves(model.guess / makespan, budget)
    return None if calmest is None else model.staffing(calmest)


def _moves_first(arrays: Arrays, by_day: list[dict[int, int]]) -> Staffing:
    """Among days of one length, those with moves come first, and like ones follow each other."""
    placed: dict[int, dict[int, int]] = {}
    for days in _equal_days(arrays):
        alike = sorted((by_day[day] for day in days), key=lambda moved: (-len(moved), sorted(moved.items())))
        placed.update(zip(days, alike, strict=True))
    return tuple(placed[day] for day in range(len(by_day)))


def _equal_days(arrays: Arrays) -> list[list[int]]:
    return [np.flatnonzero(arrays.shares == share).tolist() for share in np.unique(arrays.shares)]


def _worth_modelling(arrays: Arrays, by_product: bool) -> bool:
    small = not by_product or arrays.work.size * len(arrays.shares) <= MOST_COEFFICIENTS
    return small and bool(arrays.totals.any())


def _least_conceivable(arrays: Arrays) -> float:
    """The makespan if every machine could be at all of its stages at once."""
    speeds = np.zeros(len(arrays.totals))
    for machine in arrays.problem.machines:
        speeds[list(machine.speeds)] += [float(speed) for speed in machine.speeds.values()]
    return float((arrays.totals / np.where(speeds > 0, speeds, np.inf)).max() / arrays.shares.sum())
