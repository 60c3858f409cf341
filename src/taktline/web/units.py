"""A launch order that is changed by hand."""

from typing import Any

from taktline.sequencing.day import problem_of
from taktline.sequencing.options import Options
from taktline.sequencing.problem import SpacingRule
from taktline.sequencing.solution import Solution
from taktline.sequencing.stored import saved_plan
from taktline.solving.result import Result
from taktline.web import shapes


def board(checked: Result) -> dict[str, Any]:
    """A sequence's part of `shapes.Board`: its units, and where each spacing rule is broken."""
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
                broken=_stretches(plan, rule),
            )
            for rule in problem.rules
        ],
        "violations": [shapes.Violation(text=text) for text in checked.violations or ()],
    }


def _stretches(plan: Solution, rule: SpacingRule) -> list[tuple[int, int]]:
    """The first and last position of each run of broken windows that overlap."""
    stretches: list[tuple[int, int]] = []
    for window in plan.broken(rule):
        overlaps = stretches and window.first <= stretches[-1][1]
        first = stretches.pop()[0] if overlaps else max(window.first, 1)
        stretches.append((first, window.last))
    return stretches
