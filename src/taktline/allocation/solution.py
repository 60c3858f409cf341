"""An allocation, which scores and checks itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import add
from typing import Any

from taktline.allocation import violations
from taktline.allocation.objectives import OBJECTIVES, OF_DUE_DATES
from taktline.allocation.problem import Problem
from taktline.allocation.service import Service
from taktline.plant.values import Number


@dataclass(frozen=True)
class Solution:
    problem: Problem
    quantities: tuple[Mapping[int, int], ...]
    """By day: the units of each product that is made."""
    away: tuple[Mapping[int, int], ...]
    """By day: the stage of each machine that is not at its own."""
    strays: tuple[str, ...] = ()
    """What a plan that was read holds, and the problem has no place for."""

    def value(self, objective: str) -> Number:
        return OBJECTIVES[objective].value(self)

    @property
    def makespan(self) -> Fraction:
        return max(self.peaks)

    @property
    def types(self) -> int:
        return max(map(len, self.quantities))

    @property
    def moves(self) -> int:
        return sum(map(len, self.away))

    @property
    def squared_peaks(self) -> Number:
        return sum(peak * peak for peak in self.peaks)

    @cached_property
    def service(self) -> Service:
        """With due dates."""
        return Service(self.problem.order_book, self.quantities)

    @property
    def backlog(self) -> int:
        return sum(self.service.backlogs)

    @property
    def stock(self) -> int:
        return sum(self.service.stocks)

    @property
    def unmade(self) -> dict[str, int]:
        """By product, with due dates."""
        rows = zip(self.problem.products, self.problem.demands, self.service.made, strict=True)
        return {name: demand - made[-1] for name, demand, made in rows if demand > made[-1]}

    @cached_property
    def work(self) -> list[list[int]]:
        """By day and stage."""
        rows, stages = self.problem.work, range(len(self.problem.stages))
        return [
            [sum(units * rows[product][stage] for product, units in made.items()) for stage in stages]
            for made in self.quantities
        ]

    @cached_property
    def capacities(self) -> list[list[Fraction]]:
        """By day and stage: the work done in an hour by the machines that stand there."""
        by_day = []
        for moved in self.away:
            speeds = list(self.problem.capacities)
            for index, stage in moved.items():
                machine = self.problem.machines[index]
                speeds[machine.home] -= machine.speeds[machine.home]
                speeds[stage] += machine.speeds[stage]
            by_day.append(speeds)
        return by_day

    @cached_property
    def loads(self) -> list[list[Fraction]]:
        """Hours, by day and stage. Work at a stage with no machine is a violation, and counts as none."""
        loads = [
            [amount / speed if speed else Fraction(0) for amount, speed in zip(work, speeds, strict=True)]
            for work, speeds in zip(self.work, self.capacities, strict=True)
        ]
        if self.problem.book is None:
            return loads
        return [list(map(add, *rows)) for rows in zip(loads, self.setup_loads, strict=True)]

    @cached_property
    def setup_loads(self) -> list[list[Fraction]]:
        """With due dates: the part of `loads` that is changeovers."""
        book, none = self.problem.order_book, [Fraction()] * len(self.problem.stages)
        by_day = (
            zip(none, *(book.setup_loads[at] for at in today), strict=True) for today in self.service.setups
        )
        return [[sum(times, Fraction()) for times in today] for today in by_day]

    @cached_property
    def utilisations(self) -> list[Fraction]:
        """By stage: the share of all its hours that it needs."""
        columns = zip(zip(*self.loads, strict=True), zip(*self.problem.hours, strict=True), strict=True)
        return [Fraction(sum(loads), sum(hours) or 1) for loads, hours in columns]

    @cached_property
    def peaks(self) -> list[Fraction]:
        """Each stage's largest load, with every day stretched to the length of the longest."""
        return [
            max(load / (day.share or 1) for load, day in zip(loads, self.problem.days, strict=True))
            for loads in zip(*self.loads, strict=True)
        ]

    @property
    def bottleneck(self) -> str:
        strain = self.utilisations if self.problem.book else self.peaks
        return self.problem.stages[strain.index(max(strain))]

    @cached_property
    def overtime(self) -> list[list[Fraction]] | None:
        """The load beyond the hours that are worked, by day and stage. None where those are not known."""
        if self.problem.unit != "h" or any(day.hours is None for day in self.problem.days):
            return None
        return [
            [max(Fraction(0), load - length) for load, length in zip(*rows, strict=True)]
            for rows in zip(self.loads, self.problem.hours, strict=True)
        ]

    def violations(self) -> list[str]:
        problem, faults = self.problem, list(self.strays)
        by_product: list[dict[str, int]] = [{} for _ in problem.products]
        for day, made in zip(problem.days, self.quantities, strict=True):
            for product, units in made.items():
                by_product[product][day.id] = units
        for product, by_day in enumerate(by_product):
            if problem.book:
                faults += violations.too_much_or_too_early(problem, product, self.service.made[product])
            else:
                faults += violations.unmet_demand(problem, product, by_day)
            faults += violations.broken_lots(problem, product, by_day)
        for index, day in enumerate(problem.days):
            faults += violations.closed_day(day, self.quantities[index])
            faults += violations.too_many_types(problem, day, self.quantities[index])
            faults += violations.no_machine(problem, day, self.work[index], self.capacities[index])
            if problem.book and day.share:
                faults += violations.beyond_the_hours(problem, index, self.loads[index])
        return faults

    def measures(self) -> dict[str, Any]:
        measures = {
            "bottleneck": self.bottleneck,
            "longest_day": max(map(max, self.loads)),
            "open_days": len(self.problem.open_days),
            "moves": self.value("moves"),
            "fits": None if self.overtime is None else not any(map(any, self.overtime)),
            "overtime": None if self.overtime is None else sum(map(max, self.overtime)),
        }
        if self.problem.book is None:
            return measures
        late = sum(row.is_late(len(self.quantities)) for row in self.service.orders)
        measures |= {
            "fits": measures["fits"] and not self.backlog,
            "late": late,
            "unmade": sum(self.unmade.values()),
        }
        return measures | {name: self.value(name) for name in OF_DUE_DATES}

    def to_json(self) -> dict[str, Any]:
        problem = self.problem
        days = [
            {
                "day": day.id,
                "quantities": {problem.products[product]: made[product] for product in sorted(made)},
                "machines": {problem.machines[at].id: problem.stages[moved[at]] for at in sorted(moved)},
            }
            for day, made, moved in zip(problem.days, self.quantities, self.away, strict=True)
        ]
        if problem.book is None:
            return {"days": days}
        orders = [
            {
                "order": row.order.id,
                "first_day": problem.days[min(row.made)].id if row.made else None,
                "last_day": problem.days[max(row.made)].id if row.made else None,
                "unmade": row.unmade,
                "late": row.is_late(len(days)),
            }
            for row in self.service.orders
        ]
        return {"days": days, "unmade": self.unmade, "orders": orders}
