"""The exact method: CP-SAT is asked for a plan that beats the best so far, until it proves that there is none."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from taktline.allocation.arrays import Arrays, staffed
from taktline.allocation.bounds import Bounds
from taktline.allocation.incumbent import Incumbent, below
from taktline.allocation.solution import Solution
from taktline.plant.values import Number
from taktline.solving import cpsat
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Limits

_MOST_CAPACITIES = 2_000
_LARGEST = 2**58
_LOAD_STEPS = 10**6


class _TooFine(Exception):
    """The plant's numbers do not fit into CP-SAT's integers."""


def prove(arrays: Arrays, bounds: Bounds, best: Incumbent, budget: Budget) -> Iterator[None]:
    """Each slice is one question. It is dropped when another search finds a better plan first."""
    too_uneven: list[Solution] = []
    while True:
        plan = best.plan
        limits = best.to_beat(plan)
        too_uneven += _beyond_loads(plan, limits)
        try:
            model = _Model(arrays, bounds, limits, too_uneven)
        except _TooFine:
            return
        answer = cpsat.solve(model.model, budget, done=functools.partial(best.has_passed, plan))
        if answer.infeasible:
            best.exhausted = True
            return
        if answer.found:
            best.offer(found := model.solution(answer.solver))
            too_uneven += _beyond_loads(found, limits)
        yield


def _beyond_loads(plan: Solution | None, limits: Limits) -> list[Solution]:
    return [plan] if plan is not None and "loads" in limits and plan.value("loads") > limits["loads"] else []


class _Model:
    """All the plans within some limits, up to the order of days that are equally long."""

    def __init__(
        self, arrays: Arrays, bounds: Bounds, limits: Limits, too_uneven: Sequence[Solution]
    ) -> None:
        self.arrays, self.problem, self.model = arrays, arrays.problem, cp_model.CpModel()
        self.days = range(len(self.problem.shares))
        self.stages = [stage for stage, total in enumerate(self.problem.totals) if total]
        self._add_lots()
        self._add_machines(limits.get("moves"))
        self._order_equal_days()
        for stage in self.stages:
            self._limit_load(stage, limits.get("makespan"))
        if most := [
            int(limit) for limit in (limits.get("types"), self.problem.max_types) if limit is not None
        ]:
            self._limit_types(min(most))
        if "loads" in limits:
            self._limit_squares(limits["loads"], bounds.peaks(limits), too_uneven)
        if self.model.validate():
            raise _TooFine

    def _variable(self, least: int, most: int) -> IntVar:
        return self.model.new_int_var(least, _fitting(most), "")

    def _add_lots(self) -> None:
        """A part is a product's full lots, or its short one."""
        problem = self.problem
        self.parts = [
            (product, size, count)
            for product, demand in enumerate(problem.demands)
            for size, count in ((problem.lot, demand // problem.lot), (demand % problem.lot, 1))
            if size and count
        ]
        self.lots = [[self._variable(0, count) for _, _, count in self.parts] for _ in self.days]
        for column, (_, _, count) in zip(zip(*self.lots, strict=True), self.parts, strict=True):
            self.model.add(sum(column) == count)
        self.grains: dict[int, list[IntVar]] = {}
        for stage in self.stages:
            grain = problem.grains[stage]
            total = problem.totals[stage] // grain
            self.grains[stage] = [self._variable(0, total) for _ in self.days]
            sizes = [size * problem.work[product][stage] // grain for product, size, _ in self.parts]
            for lots, grains in zip(self.lots, self.grains[stage], strict=True):
                self.model.add(LinearExpr.weighted_sum(lots, sizes) == grains)
            self.model.add(sum(self.grains[stage]) == total)

    def _add_machines(self, most_moves: Number | None) -> None:
        """A stage's capacity is a whole number of its `steps`, and one of its `levels`."""
        problem = self.problem
        fleets = [
            (problem.machines[fleet[0]], len(fleet) if most_moves != 0 else 0) for fleet in problem.fleets
        ]
        self.visits = [
            [
                {at: self._variable(0, size) for at in machine.speeds if at != machine.home}
                for machine, size in fleets
            ]
            for _ in self.days
        ]
        for today in self.visits:
            for visits, (_, size) in zip(today, fleets, strict=True):
                self.model.add(sum(visits.values()) <= size)
        every = [count for today in self.visits for visits in today for count in visits.values()]
        if every:  # Once the machines are placed, most placings fail at a glance.
            self.model.add_decision_strategy(every, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)
        if most_moves is not None:
            self.model.add(LinearExpr.sum(every) <= int(most_moves))
        self.steps: dict[int, Fraction] = {}
        self.levels: dict[int, list[int]] = {}
        self.capacities: dict[int, list[IntVar]] = {}
        for stage in self.stages:
            changes = {
                index: (machine.speeds[stage] * (-1 if stage == machine.home else 1), size)
                for index, (machine, size) in enumerate(fleets)
                if size and stage in machine.speeds
            }
            self._add_capacity(stage, changes)

    def _add_capacity(self, stage: int, changes: dict[int, tuple[Fraction, int]]) -> None:
        """`changes` is by fleet: what one machine's move does to this stage, and how many can move."""
        usual = self.problem.capacities[stage]
        speeds = [usual, *(change for change, _ in changes.values())]
        common = math.lcm(*(speed.denominator for speed in speeds))
        step = self.steps[stage] = Fraction(math.gcd(*(int(speed * common) for speed in speeds)) or 1, common)
        levels = {int(usual / step)}
        for change, size in changes.values():
            levels = {level + count * int(change / step) for level in levels for count in range(size + 1)}
            if len(levels) > _MOST_CAPACITIES:
                raise _TooFine
        self.levels[stage] = sorted(map(_fitting, levels))
        domain = cp_model.Domain.from_values(self.levels[stage])
        self.capacities[stage] = [self.model.new_int_var_from_domain(domain, "") for _ in self.days]
        for today, capacity in zip(self.visits, self.capacities[stage], strict=True):
            moved = (
                int(change / step) * (today[fleet][stage] if change > 0 else sum(today[fleet].values()))
                for fleet, (change, _) in changes.items()
            )
            self.model.add(capacity == int(usual / step) + sum(moved))

    def _order_equal_days(self) -> None:
        """Days of one length can trade places, so let the largest product fall from one to the next."""
        sizes = (self.arrays.work / np.maximum(self.arrays.totals, 1)).max(axis=1)
        largest = int(np.argmax([sizes[product] * size * count for product, size, count in self.parts]))
        shares = self.problem.shares
        for day, later in itertools.pairwise(sorted(self.days, key=shares.__getitem__)):
            if shares[day] == shares[later]:
                self.model.add(self.lots[day][largest] >= self.lots[later][largest])

    def _grains_an_hour(self, stage: int, day: int) -> Fraction:
        """For each step of capacity."""
        return self.steps[stage] * self.problem.shares[day] / self.problem.grains[stage]

    def _limit_load(self, stage: int, limit: Number | None, *only_if: IntVar) -> None:
        """With no limit, work still needs a machine. The ratio is cut to the largest that whole grains reach."""
        total = self.problem.totals[stage] // self.problem.grains[stage]
        for day, (grains, capacity) in enumerate(
            zip(self.grains[stage], self.capacities[stage], strict=True)
        ):
            allowed = (
                Fraction(total)
                if limit is None
                else min(Fraction(total), limit * self._grains_an_hour(stage, day))
            )
            reached = (Fraction(math.floor(allowed * level), level) for level in self.levels[stage] if level)
            ratio = max(reached, default=Fraction(0))
            self.model.add(_within(grains, ratio, capacity)).only_enforce_if(only_if)

    def _limit_types(self, most: int) -> None:
        products = dict.fromkeys(product for product, _, _ in self.parts)
        for today in self.lots if most < len(products) else ():
            runs = {product: self.model.new_bool_var("") for product in products}
            made: dict[int, list[IntVar]] = {product: [] for product in products}
            for lots, (product, _, _) in zip(today, self.parts, strict=True):
                self.model.add(lots == 0).only_enforce_if(~runs[product])
                made[product].append(lots)
            for product, parts in made.items():
                self.model.add(sum(parts) >= 1).only_enforce_if(runs[product])
            self.model.add(sum(runs.values()) <= most)

    def _limit_squares(
        self, limit: Number, least: Sequence[Fraction], too_uneven: Sequence[Solution]
    ) -> None:
        """Peaks are rounded down, which lets through a few plans just above the limit.

        Those are ruled out one by one: a plan within the limit is below each of them at some stage.
        """
        scale = (
            Fraction(2) ** math.ceil(math.log2(_LOAD_STEPS / math.sqrt(limit))) if limit > 0 else Fraction(1)
        )
        room = math.floor(limit * scale**2)
        squares = []
        for stage in self.stages:
            lowest, highest = math.floor(least[stage] * scale), math.isqrt(max(room, 0))
            peak = self._variable(min(lowest, highest), highest)
            squares.append(self._variable(0, highest**2))
            self.model.add_multiplication_equality(squares[-1], [peak, peak])
            for day, (grains, capacity) in enumerate(
                zip(self.grains[stage], self.capacities[stage], strict=True)
            ):
                ratio = self._grains_an_hour(stage, day) / scale
                supply = self._variable(0, (highest + 1) * self.levels[stage][-1])
                self.model.add_multiplication_equality(supply, [peak + 1, capacity])
                self.model.add(_within(grains, ratio, supply))
        self.model.add(LinearExpr.sum(squares) <= room)
        for peaks in dict.fromkeys(tuple(plan.peaks) for plan in too_uneven):
            lower = [self.model.new_bool_var("") for _ in self.stages]
            self.model.add_bool_or(lower)
            for stage, chosen in zip(self.stages, lower, strict=True):
                self._limit_load(stage, below("makespan", peaks[stage]), chosen)

    def solution(self, solver: cp_model.CpSolver) -> Solution:
        quantities = np.zeros((len(self.days), len(self.problem.products)), np.int64)
        for day, today in enumerate(self.lots):
            for lots, (product, size, _) in zip(today, self.parts, strict=True):
                quantities[day, product] += size * solver.value(lots)
        staffing = (
            staffed(
                self.problem, [{at: solver.value(count) for at, count in visits.items()} for visits in today]
            )
            for today in self.visits
        )
        return self.arrays.solution(quantities, tuple(staffing))


def _within(amount: IntVar, ratio: Fraction, supply: IntVar) -> cp_model.BoundedLinearExpression | bool:
    return _fitting(ratio.denominator) * amount <= _fitting(ratio.numerator) * supply


def _fitting(number: int) -> int:
    if abs(number) > _LARGEST:
        raise _TooFine
    return number
