"""Choosing where the flexible machines stand on each day, as though lots could be split at will."""

import math

import numpy as np
from numpy.typing import NDArray

from taktline.allocation.arrays import Arrays, Staffing, staffed
from taktline.allocation.linear import Programme
from taktline.solving.budget import Budget

MOST_COEFFICIENTS = 100_000


class _Model:
    """`pace` is a first guess at the makespan over the makespan. In terms of it, every constraint is linear."""

    def __init__(self, arrays: Arrays, *, by_product: bool) -> None:
        self.arrays, self.programme = arrays, Programme()
        problem, days = arrays.problem, len(arrays.shares)
        self.pace = self.programme.variables(1)
        self.machines = [problem.machines[fleet[0]] for fleet in problem.fleets]
        self.counts = [
            self.programme.variables(days, len(machine.speeds), integer=True) for machine in self.machines
        ]
        fixed = list(problem.capacities)
        for fleet, machine, counts in zip(problem.fleets, self.machines, self.counts, strict=True):
            fixed[machine.home] -= len(fleet) * machine.speeds[machine.home]
            for today in counts:
                self.programme.require(len(fleet), len(fleet), (today, 1))
        self.fixed = np.array(fixed, np.float64)
        self.guess = _least_conceivable(arrays)
        if by_product:
            self._balance_each_day()
        else:
            self._balance_the_totals()

    def _supply(
        self, stage: int, days: slice
    ) -> tuple[float, list[tuple[NDArray[np.int32], NDArray[np.float64]]]]:
        """The share of a stage's work that those days do: the fixed machines', and minus the flexible ones'."""
        scale = self.arrays.shares[days] * self.guess / self.arrays.totals[stage]
        terms = [
            (counts[days, list(machine.speeds).index(stage)], -scale * float(machine.speeds[stage]))
            for machine, counts in zip(self.machines, self.counts, strict=True)
            if stage in machine.speeds
        ]
        return self.fixed[stage] * scale.sum(), terms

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

    def fewest_moves(self, pace: float, budget: Budget) -> NDArray[np.float64] | None:
        """The fewest machine-days away that keep this pace, made by the fewest machines."""
        self.programme.require(pace * (1 - 1e-7), math.inf, (self.pace, 1))
        travellers = self.programme.variables(len(self.counts))
        for most, counts in zip(travellers, self.counts, strict=True):
            for today in counts:
                self.programme.require(-math.inf, 0, (today[1:], 1), (most, -1))
        weight = 1 + sum(map(len, self.arrays.problem.fleets))
        moves = ((counts[:, 1:], weight) for counts in self.counts)
        return self.programme.minimise(budget, (travellers, 1), *moves).values

    def staffing(self, values: NDArray[np.float64]) -> Staffing:
        chosen = [np.rint(values[counts]).astype(int).tolist() for counts in self.counts]
        by_day = (
            [
                dict(zip(machine.speeds, counts, strict=True))
                for machine, counts in zip(self.machines, today, strict=True)
            ]
            for today in zip(*chosen, strict=True)
        )
        return _moves_first(self.arrays, [staffed(self.arrays.problem, counts) for counts in by_day])


def fastest_staffing(arrays: Arrays, budget: Budget, *, by_product: bool) -> Staffing | None:
    """The shortest makespan, and then the fewest moves."""
    if not _worth_modelling(arrays, by_product):
        return None
    model = _Model(arrays, by_product=by_product)
    fastest = model.programme.minimise(budget.share(0.6), (model.pace, -1)).values
    if fastest is None or fastest[model.pace[0]] < 1e-9:
        return None
    calmest = model.fewest_moves(fastest[model.pace[0]], budget)
    return model.staffing(fastest if calmest is None else calmest)


def calmest_staffing(arrays: Arrays, makespan: float, budget: Budget, *, by_product: bool) -> Staffing | None:
    """The fewest moves that allow this makespan."""
    if not _worth_modelling(arrays, by_product):
        return None
    model = _Model(arrays, by_product=by_product)
    calmest = model.fewest_moves(model.guess / makespan, budget)
    return None if calmest is None else model.staffing(calmest)


def _moves_first(arrays: Arrays, by_day: list[dict[int, int]]) -> Staffing:
    """Among days of one length, those with moves come first, and like ones follow each other."""
    waiting: dict[float, list[dict[int, int]]] = {}
    for share, moved in zip(arrays.shares, by_day, strict=True):
        waiting.setdefault(share, []).append(moved)
    for alike in waiting.values():
        alike.sort(key=lambda moved: (len(moved), sorted(moved.items())))
    return tuple(waiting[share].pop() for share in arrays.shares)


def _worth_modelling(arrays: Arrays, by_product: bool) -> bool:
    small = not by_product or arrays.work.size * len(arrays.shares) <= MOST_COEFFICIENTS
    return small and bool(arrays.totals.any())


def _least_conceivable(arrays: Arrays) -> float:
    """The makespan if every machine could be at all of its stages at once."""
    speeds = np.zeros(len(arrays.totals))
    for machine in arrays.problem.machines:
        speeds[list(machine.speeds)] += [float(speed) for speed in machine.speeds.values()]
    return float((arrays.totals / np.where(speeds > 0, speeds, np.inf)).max() / arrays.shares.sum())
