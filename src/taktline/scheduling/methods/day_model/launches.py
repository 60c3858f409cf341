"""The rules that speak of the launch order: a given sequence, runs that repeat, and fixed or round-robin routing."""

import itertools
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from taktline.scheduling.methods.day_model.visits import Visit
from taktline.scheduling.problem import Problem
from taktline.scheduling.workload import Carrier


def order_matters(problem: Problem) -> bool:
    return bool(problem.sequence) or problem.mode != "free" or problem.routing == "round-robin"


class Launches:
    """The rules name products. Which of a product's carriers takes which of its places is still to be chosen."""

    def __init__(
        self,
        model: cp_model.CpModel,
        problem: Problem,
        units: Sequence[Carrier],
        routes: Sequence[Sequence[Visit]],
    ) -> None:
        self._model, self._problem, self._units, self._routes = model, problem, units, routes
        self._run = sum(problem.counts.values())
        self._at = [[model.new_bool_var("") for _ in units] for _ in units]
        """By unit and place."""
        self.ranks = [model.new_int_var(0, len(units) - 1, "") for _ in units]
        for unit, places in enumerate(self._at):
            model.add_exactly_one(places)
            model.add_exactly_one(row[unit] for row in self._at)
            model.add(self.ranks[unit] == sum(place * here for place, here in enumerate(places)))
        self._before: dict[tuple[int, int], Any] = {}
        for one, other in itertools.combinations(range(len(units)), 2):
            first = model.new_constant(1) if units[one] == units[other] else model.new_bool_var("")
            self._before[one, other], self._before[other, one] = first, ~first
        for (one, other), first in self._before.items():
            model.add(self.ranks[one] < self.ranks[other]).only_enforce_if(first)
        self._keep_in_order([route[0] for route in routes])
        self._add_pattern()
        for stage in range(len(problem.banks)):
            visits = [visit for route in routes for visit in route if visit.stage == stage]
            if problem.routing == "round-robin":
                self._add_round_robin(visits, len(problem.banks[stage].machines))
            elif problem.routing == "fixed" and problem.repeats > 1:
                self._add_fixed(visits, len(problem.banks[stage].machines))

    def spread(self, units: Sequence[int]) -> Any:
        """A literal that can hold only if some other unit is launched between these."""
        model, ranks = self._model, [self.ranks[unit] for unit in units]
        first, last = (model.new_int_var(0, len(self._units), "") for _ in range(2))
        model.add_min_equality(first, ranks)
        model.add_max_equality(last, ranks)
        model.add(last - first >= len(units)).only_enforce_if(is_spread := model.new_bool_var(""))
        return is_spread

    def _keep_in_order(self, visits: Sequence[Visit]) -> None:
        for one, other in itertools.permutations(visits, 2):
            self._model.add(one.work.start <= other.work.start).only_enforce_if(
                self._before[one.unit, other.unit]
            )

    def _add_pattern(self) -> None:
        model, problem, places = self._model, self._problem, range(len(self._units))
        for product in problem.counts:
            own = [row for row, unit in zip(self._at, self._units, strict=True) if unit.product == product]
            has = [sum(row[place] for row in own) for place in places]
            for place in places[self._run :]:
                model.add(has[place] == has[place - self._run])
            for place, given in enumerate(problem.sequence):
                model.add(has[place] == int(given == product))
            if problem.mode == "cyclic-batch":
                for one, other in itertools.combinations(range(self._run), 2):
                    if other - one >= problem.counts[product]:
                        model.add(has[one] + has[other] <= 1)
        for place, carrier in enumerate(problem.launched):
            model.add_bool_or(
                row[place]
                for row, unit in zip(self._at, self._units, strict=True)
                if unit.order == carrier.order
            )

    def _add_round_robin(self, visits: Sequence[Visit], machines: int) -> None:
        self._keep_in_order(visits)
        for visit in visits:
            turn = sum(self._before[other.unit, visit.unit] for other in visits if other is not visit)
            rounds = self._model.new_int_var(0, len(visits), "")
            self._model.add(turn == rounds * machines + _machine(visit))

    def _add_fixed(self, visits: Sequence[Visit], machines: int) -> None:
        of_place = [self._model.new_int_var(0, machines - 1, "") for _ in range(self._run)]
        for visit in visits:
            for place, here in enumerate(self._at[visit.unit]):
                self._model.add(of_place[place % self._run] == _machine(visit)).only_enforce_if(here)


def _machine(visit: Visit) -> Any:
    return sum(machine * on for machine, on in visit.machines.items())
