"""The general method: CP-SAT is asked for a plan that beats the best so far, until it proves that there is none.

The model has the lots of each product and the count of like machines at each stage, by day. Asking for a fixed
limit keeps it linear when machines move. Times enter only through `wide_rows`, so they may have any digits.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from taktline.allocation.arrays import staffed
from taktline.allocation.features import ANY_DAY
from taktline.allocation.incumbent import BestPlan, Groundwork
from taktline.allocation.objectives import below
from taktline.allocation.solution import Solution
from taktline.plant.scale import MODEL_REACH
from taktline.plant.values import Number
from taktline.solving import cpsat
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Limits
from taktline.solving.method import Rule
from taktline.solving.wide_rows import Terms, TooLarge, at_most, times

_EQUAL_DAYS = Rule(keeps=ANY_DAY)
"""Days of one length can trade their plans."""
_MOST_CAPACITIES = 2_000
"""For one stage. Each of them is tried in rounding a limit, on every day."""
_MOST_PRODUCT = 2**30
"""Of two variables: within CP-SAT's 32 bits."""
_LOAD_STEPS, _PEAK_STEPS = 10**6, 2**12
"""For `loads`, peaks count in millionths, or in so many steps of their range as keep a square within MODEL_REACH."""


def prove(best: BestPlan, budget: Budget) -> Iterator[None]:
    """Each slice is one question. It is dropped when another search finds a better plan first."""
    too_uneven: list[Solution] = []
    while True:
        plan = best.plan
        limits = best.to_beat(plan)
        too_uneven += _beyond_loads(plan, limits)
        try:
            model = _Model(best.groundwork, limits, too_uneven)
        except TooLarge:
            return
        answer = cpsat.solve(model.model, budget, done=functools.partial(best.has_passed, plan))
        if answer.infeasible:
            return best.prove_none() if plan is None else best.prove(plan.value(best.objective))
        if answer.found:
            best.offer(found := model.solution(answer.solver))
            too_uneven += _beyond_loads(found, limits)
        yield


def _beyond_loads(plan: Solution | None, limits: Limits) -> list[Solution]:
    return [plan] if plan is not None and "loads" in limits and plan.value("loads") > limits["loads"] else []


class _Model:
    """All the plans within some limits, up to the order of days that are equally long."""

    def __init__(self, groundwork: Groundwork, limits: Limits, too_uneven: Sequence[Solution]) -> None:
        arrays, bounds = groundwork.arrays, groundwork.bounds
        self.arrays, self.problem, self.model = arrays, arrays.problem, cp_model.CpModel()
        self.days = range(len(self.problem.shares))
        self.stages = [stage for stage, total in enumerate(self.problem.totals) if total]
        self._add_lots()
        self._add_machines(limits.get("moves"))
        if _EQUAL_DAYS.holds_for(self.problem.features):
            self._order_equal_days()
        for stage in self.stages:
            self._limit_load(stage, limits.get("makespan"))
        most_types = self.problem.max_types or len(self.parts)
        self._limit_types(int(min(most_types, limits.get("types", most_types))))
        if "loads" in limits:
            self._limit_squares(limits["loads"], bounds.peaks(limits), too_uneven)

    def _count(self, most: int) -> IntVar:
        return self.model.new_int_var(0, most, "")

    def _add_lots(self) -> None:
        """A part is a product's full lots, or its short one."""
        problem = self.problem
        self.parts = [
            (product, size, count)
            for product, demand in enumerate(problem.demands)
            for size, count in ((problem.lot, demand // problem.lot), (demand % problem.lot, 1))
            if size and count
        ]
        self.lots = [[self._count(count) for _, _, count in self.parts] for _ in self.days]
        for column, (_, _, count) in zip(zip(*self.lots, strict=True), self.parts, strict=True):
            self.model.add(sum(column) == count)
        self.grains = {stage: self._grains_by_day(stage) for stage in self.stages}

    def _grains_by_day(self, stage: int) -> list[Terms]:
        """A day's work gets a variable of its own where that is small: the days' sum then propagates."""
        grain = self.problem.grains[stage]
        sizes = [size * self.problem.work[product][stage] // grain for product, size, _ in self.parts]
        if (total := self.problem.totals[stage] // grain) > MODEL_REACH:
            return [list(zip(sizes, lots, strict=True)) for lots in self.lots]
        by_day = [self._count(total) for _ in self.days]
        for lots, grains in zip(self.lots, by_day, strict=True):
            self.model.add(LinearExpr.weighted_sum(lots, sizes) == grains)
        self.model.add(sum(by_day) == total)
        return [[(1, grains)] for grains in by_day]

    def _add_machines(self, most_moves: Number | None) -> None:
        """`visits` is by day, fleet and stage. A stage's capacity on any day is one of its `levels`."""
        problem = self.problem
        fleets = [
            (problem.machines[fleet[0]], len(fleet) if most_moves != 0 else 0) for fleet in problem.fleets
        ]
        self.visits = [
            [
                {at: self._count(size) for at in machine.speeds if at != machine.home}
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
        self.levels = [{usual} for usual in problem.capacities]
        one = self.model.new_constant(1)
        self.capacities = [[[(usual, one)] for usual in problem.capacities] for _ in self.days]
        for fleet, (machine, size) in enumerate(fleets):
            for stage, speed in machine.speeds.items() if size else ():
                change = -speed if stage == machine.home else speed
                self._widen_levels(stage, change, size)
                for capacities, today in zip(self.capacities, self.visits, strict=True):
                    moving = (count for at, count in today[fleet].items() if stage in (at, machine.home))
                    capacities[stage] += [(change, count) for count in moving]

    def _widen_levels(self, stage: int, change: Fraction, most: int) -> None:
        self.levels[stage] = {
            level + count * change for level in self.levels[stage] for count in range(most + 1)
        }
        if len(self.levels[stage]) > _MOST_CAPACITIES:
            raise TooLarge

    def _order_equal_days(self) -> None:
        """Among days of one length, let the largest product fall from one to the next."""
        sizes = (self.arrays.work / np.maximum(self.arrays.totals, 1)).max(axis=1)
        largest = int(np.argmax([sizes[product] * size * count for product, size, count in self.parts]))
        shares = self.problem.shares
        for day, later in itertools.pairwise(sorted(self.days, key=shares.__getitem__)):
            if shares[day] == shares[later]:
                self.model.add(self.lots[day][largest] >= self.lots[later][largest])

    def _grains_an_hour(self, stage: int, day: int) -> Fraction:
        """For a capacity of 1."""
        return self.problem.shares[day] / self.problem.grains[stage]

    def _limit_load(self, stage: int, limit: Number | None, *only_if: IntVar) -> None:
        """With no limit, work still needs a machine. The ratio is cut to the largest that whole grains reach."""
        total = self.problem.totals[stage] // self.problem.grains[stage]
        levels = self.levels[stage] - {0}
        enough = total / min(levels, default=Fraction(1))
        for day, grains in enumerate(self.grains[stage]):
            allowed = enough if limit is None else min(enough, limit * self._grains_an_hour(stage, day))
            ratio = max((math.floor(allowed * level) / level for level in levels), default=0)
            at_most(self.model, [*grains, *times(-ratio, self.capacities[day][stage])], 0, *only_if)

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

    def _limit_squares(self, limit: Number, least: list[Fraction], too_uneven: Sequence[Solution]) -> None:
        """A peak is its least value and a rise, in whole steps. Rounding it down lets a few plans through.

        Those are ruled out one by one: a plan within the limit is below each of them at some stage.
        """
        spare, lowest = max(limit - sum(peak**2 for peak in least), 0), min(least[at] for at in self.stages)
        widest = math.sqrt(lowest**2 + spare) - lowest
        finest = max(math.sqrt(max(limit, 0)) / _LOAD_STEPS / 2, widest / _PEAK_STEPS)
        step = Fraction(2) ** math.frexp(finest)[1]  # The next power of two, which has few digits.
        floors = {stage: least[stage] // step for stage in self.stages}
        room = limit // step**2 - sum(floor**2 for floor in floors.values())
        squares: list[tuple[Number, IntVar]] = []
        for stage, floor in floors.items():
            highest = math.isqrt(floor**2 + max(room, 0)) - floor
            rise = self._count(highest)
            squares += [(2 * floor, rise), (1, self._product(rise, rise))]
            for day, grains in enumerate(self.grains[stage]):
                capacity = self.capacities[day][stage]
                risen = [(speed, self._product(rise, count)) for speed, count in capacity]
                supply = [*times(floor + 1, capacity), *risen]
                at_most(self.model, [*grains, *times(-step * self._grains_an_hour(stage, day), supply)], 0)
        at_most(self.model, squares, room)
        for peaks in dict.fromkeys(tuple(plan.peaks) for plan in too_uneven):
            lower = [self.model.new_bool_var("") for _ in self.stages]
            self.model.add_bool_or(lower)
            for stage, chosen in zip(self.stages, lower, strict=True):
                self._limit_load(stage, below("makespan", peaks[stage]), chosen)

    def _product(self, one: IntVar, other: IntVar) -> IntVar:
        if (most := max(one.proto.domain) * max(other.proto.domain)) > _MOST_PRODUCT:
            raise TooLarge
        self.model.add_multiplication_equality(product := self._count(most), [one, other])
        return product

    def solution(self, solver: cp_model.CpSolver) -> Solution:
        quantities = np.zeros((len(self.days), len(self.problem.products)), np.int64)
        for day, today in enumerate(self.lots):
            for lots, (product, size, _) in zip(today, self.parts, strict=True):
                quantities[day, product] += size * solver.value(lots)
        staffing = []
        for fleets in self.visits:
            counts = [{at: solver.value(count) for at, count in visits.items()} for visits in fleets]
            staffing.append(staffed(self.problem, counts))
        return self.arrays.solution(quantities, tuple(staffing))
