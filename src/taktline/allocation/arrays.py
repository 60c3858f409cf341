"""A problem and its plans as arrays over the open days, which is how the methods see them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from taktline.allocation.problem import Problem
from taktline.allocation.solution import Solution

Staffing: TypeAlias = tuple[Mapping[int, int], ...]
"""By open day: the stage of each machine that is away from its own."""

_NO_MACHINE = 1e9
"""One grain at a stage with no machine takes so many times the whole demand's work, so no search leaves it there."""


@dataclass(frozen=True)
class Arrays:
    problem: Problem
    work: NDArray[np.float64]
    """By product and stage."""
    demands: NDArray[np.int64]
    shares: NDArray[np.float64]
    totals: NDArray[np.float64]

    @classmethod
    def of(cls, problem: Problem) -> Self:
        work, demands = np.array(problem.work, np.float64), np.array(problem.demands, np.int64)
        return cls(problem, work, demands, np.array(problem.shares, np.float64), demands @ work)

    @property
    def at_home(self) -> Staffing:
        return tuple({} for _ in self.shares)

    def capacities(self, staffing: Staffing) -> NDArray[np.float64]:
        """By day and stage: the work that adds one hour to the makespan."""
        exact = Solution(self.problem, (), staffing).capacities
        capacities: NDArray[np.float64] = np.array(exact, np.float64) * self.shares[:, None]
        return capacities

    def paces(self, staffing: Staffing) -> NDArray[np.float64]:
        """The inverse of the capacities. Where there is no machine, any work takes far too long."""
        capacities = self.capacities(staffing)
        longest = (self.totals / np.where(capacities > 0, capacities, np.inf)).max() + 1
        grains = np.array(self.problem.grains, np.float64)
        return 1 / np.where(capacities > 0, capacities, grains / longest / _NO_MACHINE)

    def solution(self, quantities: NDArray[np.int64], staffing: Staffing) -> Solution:
        """`quantities` is by day and product."""
        made = [
            dict(zip(np.flatnonzero(row).tolist(), row[row != 0].tolist(), strict=True)) for row in quantities
        ]
        return Solution(self.problem, self._every_day(made), self._every_day(staffing))

    def _every_day(self, by_open_day: Sequence[Mapping[int, int]]) -> tuple[Mapping[int, int], ...]:
        known = dict(zip(self.problem.open_days, by_open_day, strict=True))
        return tuple(known.get(day, {}) for day in range(len(self.problem.days)))

    def quantities(self, plan: Solution) -> NDArray[np.int64]:
        quantities = np.zeros((len(self.shares), len(self.demands)), np.int64)
        for row, day in zip(quantities, self.problem.open_days, strict=True):
            row[list(plan.quantities[day])] = list(plan.quantities[day].values())
        return quantities

    def staffing(self, plan: Solution) -> Staffing:
        return tuple(plan.away[day] for day in self.problem.open_days)


def staffed(problem: Problem, counts: Sequence[Mapping[int, int]]) -> dict[int, int]:
    """One day's moves, from each fleet's count at each stage. The same first machines always go."""
    away: dict[int, int] = {}
    for fleet, by_stage in zip(problem.fleets, counts, strict=True):
        home = problem.machines[fleet[0]].home
        stages = [stage for stage, count in by_stage.items() if stage != home for _ in range(count)]
        away |= dict(zip(fleet, stages, strict=False))
    return away
