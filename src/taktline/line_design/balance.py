"""Which task is done at which stage, and the loads and space that follow."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from taktline.line_design.problem import Problem
from taktline.line_design.steps import Step
from taktline.scheduling.problem import Problem as Scheduling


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
