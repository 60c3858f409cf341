"""A launch order that is changed by hand."""

from collections.abc import Iterator
from typing import Any

from taktline.sequencing.check import saved_plan
from taktline.sequencing.day import problem_of
from taktline.sequencing.options import Options
from taktline.sequencing.problem import SpacingRule
from taktline.sequencing.solution import Solution
from taktline.solving.result import Result
from taktline.web import shapes


def board(checked: Result) -> dict[str, Any]:
    problem = problem_of(checked.plant, Options.resolve("sequence", checked.plant, checked.options), [])
    plan = saved_plan(problem, checked)
    held = {
        options: [number for number, rule in enumerate(problem.rules) if rule.option in options]
        for options in {unit.options for unit in plan.units}
    }
    return {
        "units": [
            shapes.BoardUnit(
                name=unit.name,
                product=unit.product if unit.named else None,
                colour=unit.colour,
                rules=held[unit.options],
            )
            for unit in plan.units
        ],
        "rules": [
            shapes.BoardRule(
                option=rule.option,
                at_most=rule.at_most,
                out_of=rule.out_of,
                cost=plan.cost(rule),
                broken=list(_stretches(plan, rule)),
            )
            for rule in problem.rules
        ],
        "violations": [shapes.Violation(text=text) for text in checked.violations or ()],
    }


def _stretches(plan: Solution, rule: SpacingRule) -> Iterator[tuple[int, int]]:
    first = last = None
    for window in plan.broken(rule):
        if first is not None and last is not None and window.first > last:
            yield first, last
            first = None
        first, last = max(window.first, 1) if first is None else first, window.last
    if first is not None and last is not None:
        yield first, last
