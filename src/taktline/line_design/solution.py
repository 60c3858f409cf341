"""A design, which judges itself. It shares no code with any method."""

import functools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from taktline.line_design.passing import collisions
from taktline.line_design.problem import Problem
from taktline.line_design.steps import Step
from taktline.plant.errors import listed
from taktline.plant.values import shown
from taktline.scheduling.problem import Problem as Scheduling
from taktline.scheduling.solution import Schedule


class Assignment(NamedTuple):
    product: str
    task: str
    stage: str


@dataclass(frozen=True, eq=False)
class Balance:
    """Which task is done at which stage, for each product."""

    problem: Problem
    assignments: Sequence[Assignment]

    @functools.cached_property
    def stages(self) -> Mapping[tuple[str, str], str]:
        return {(product, task): stage for product, task, stage in self.assignments}

    @functools.cached_property
    def placed(self) -> Sequence[tuple[Step, str]]:
        """The steps that are at a stage where they can be done."""
        pairs = ((step, self.stages.get((step.product, step.task), "")) for step in self.problem.steps)
        return [(step, stage) for step, stage in pairs if stage in step.needs]

    @functools.cached_property
    def loads(self) -> Mapping[str, Mapping[str, Fraction]]:
        """One unit's time, by product and stage."""
        loads = {product: dict.fromkeys(self.problem.stages, Fraction()) for product in self.problem.demand}
        for step, stage in self.placed:
            loads[step.product][stage] += step.needs[stage].time
        return loads

    @functools.cached_property
    def spaces(self) -> Mapping[str, Mapping[str, Fraction]]:
        """By stage and task. Products share a task's space, so the largest need is charged, once."""
        spaces: dict[str, dict[str, Fraction]] = {stage: {} for stage in self.problem.stages}
        for step, stage in self.placed:
            spaces[stage][step.task] = max(step.needs[stage].space, spaces[stage].get(step.task, Fraction()))
        return spaces

    @functools.cached_property
    def scheduling(self) -> Scheduling:
        return self.problem.with_loads(self.loads)

    def violations(self) -> list[str]:
        return [*self._listing(), *self._order(), *self._company(), *self._space()]

    def _listing(self) -> Iterator[str]:
        times = Counter((product, task) for product, task, _ in self.assignments)
        for product, task in times:
            if (product, task) not in self.problem.index:
                yield f'Task "{task}" is assigned for "{product}", which has no such task or no demand.'
        for step in self.problem.steps:
            if (count := times[step.product, step.task]) != 1:
                yield f"The {step} is assigned {count} times." if count else f"The {step} has no stage."
            elif (stage := self.stages[step.product, step.task]) not in step.needs:
                yield f'The {step} is at "{stage}", where it cannot be done.'

    def _order(self) -> Iterator[str]:
        places = {stage: place for place, stage in enumerate(self.problem.stages)}
        for step, stage in self.placed:
            for task in step.predecessors:
                if places.get(other := self.stages.get((step.product, task), ""), -1) > places[stage]:
                    yield f'The {step} is at "{stage}", before its predecessor "{task}" at "{other}".'

    def _company(self) -> Iterator[str]:
        sets: dict[str, set[str]] = defaultdict(set)
        for step, stage in self.placed:
            if step.group:
                sets[f'Group "{step.group}" of "{step.product}"'].add(stage)
            if self.problem.same_stage:
                sets[f'Task "{step.task}"'].add(stage)
            for task in sorted(step.apart):
                if self.stages.get((step.product, task)) == stage:
                    yield f'The {step} shares "{stage}" with "{task}", from which it is kept apart.'
        for name, stages in sets.items():
            if len(stages) > 1:
                yield f"{name} belongs at one stage, but is at {listed(sorted(stages))}."

    def _space(self) -> Iterator[str]:
        for stage, room in self.problem.room.items():
            if (used := sum(self.spaces[stage].values())) > room:
                yield f'The tasks at "{stage}" take {shown(used)} of space, but it has {shown(room)}.'


@dataclass(frozen=True, eq=False)
class Design:
    balance: Balance
    schedule: Schedule

    @property
    def period(self) -> Fraction:
        return Fraction(self.schedule.value("period"))

    def violations(self) -> list[str]:
        timing = self.schedule.violations() or list(collisions(self.schedule))
        return [*self.balance.violations(), *timing]

    def measures(self) -> dict[str, Any]:
        problem, stages = self.balance.problem, [self._stage(name) for name in self.balance.problem.stages]
        units, machines = sum(problem.counts.values()), sum(row["machines"] for row in stages)
        work = sum(row["load"] * row["machines"] for row in stages)
        places = Counter(task for tasks in self.balance.spaces.values() for task in tasks)
        return self.schedule.measures() | {
            "period": self.period,
            "time_per_unit": self.period / units,
            "efficiency": work / (self.period * machines) if self.period else None,
            "split_tasks": sum(count > 1 for count in places.values()),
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
