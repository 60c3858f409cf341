"""A design: a balance with the schedule that repeats."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from taktline.line_design.balance import Assignment, Balance
from taktline.line_design.problem import Problem
from taktline.line_design.violations import violations
from taktline.plant import values
from taktline.scheduling.solution import Schedule, read_schedule
from taktline.solving.entries import entries
from taktline.solving.result import Result


@dataclass(frozen=True, eq=False)
class Design:
    balance: Balance
    schedule: Schedule

    @property
    def period(self) -> Fraction:
        return Fraction(self.schedule.value("period"))

    def violations(self) -> list[str]:
        return violations(self.balance, self.schedule)

    def measures(self) -> dict[str, Any]:
        problem, stages = self.balance.problem, [self._stage(name) for name in self.balance.problem.stages]
        units, machines = sum(problem.counts.values()), sum(row["machines"] for row in stages)
        work = sum(row["load"] * row["machines"] for row in stages)
        stages_used = Counter(task for tasks in self.balance.spaces.values() for task in tasks)
        return self.schedule.measures() | {
            "period": self.period,
            "time_per_unit": self.period / units,
            "efficiency": work / (self.period * machines) if self.period else None,
            "split_tasks": sum(count > 1 for count in stages_used.values()),
            "stages": stages,
        }

    def _stage(self, stage: str) -> dict[str, Any]:
        problem = self.balance.problem
        machines = len(problem.banks[problem.stages.index(stage)].machines)
        times = {product: loads[stage] for product, loads in self.balance.loads.items()}
        return {
            "stage": stage,
            "machines": machines,
            "times": times,
            "load": sum(problem.counts[product] * time for product, time in times.items()) / machines,
            "space_used": sum(self.balance.spaces[stage].values(), Fraction()),
            "space": problem.room.get(stage),
        }

    def to_json(self) -> dict[str, Any]:
        return self.schedule.to_json() | {"assignments": [row._asdict() for row in self.balance.assignments]}


def read_design(saved: Result, problem: Problem) -> Design:
    rows = entries(saved, "assignments", dict.fromkeys(Assignment._fields, values.text))
    balance = Balance(problem, [Assignment(**row) for row in rows])
    return Design(balance, read_schedule(saved, balance.scheduling))
