"""From shares to a Solution."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.balancing.station import Assignment
from taktline.plant.values import Number
from taktline.solving.entries import TOLERANCE

Pair: TypeAlias = tuple[int, int]
"""A task and an operator. Operators without names are numbered from 0."""
PRECISION = Fraction(1, 10**6)
"""Shares are found in floating point, so two cycle times this close count as one."""
_NOTHING = 1e-10
_SIMPLE = 10**5
"""The largest denominator of a fraction, such as 1/3, that a float is taken to stand for."""


def tidy(value: float) -> Fraction:
    """A number that comes back the same from JSON or a workbook."""
    simple = Fraction(value).limit_denominator(_SIMPLE)
    return simple if abs(simple - value) <= _NOTHING * value / 10 else Fraction(f"{value:.14g}")


def plan_of(
    problem: Problem, shares: Mapping[Pair, float], posts: Mapping[int, int] | None, longest: Number | None
) -> Solution:
    """`posts` has the operators' labels or places, where they matter. A cycle time close to `longest` becomes it."""
    loads: dict[int, dict[int, Fraction]] = {}
    for (task, operator), share in sorted(shares.items()):
        if share > _NOTHING:
            # A share is kept as it will be written, so that `check` finds the same loads.
            loads.setdefault(operator, {})[task] = Fraction(f"{float(tidy(min(1.0, share))):.15g}")
    posts = _usual_posts(problem, loads) if posts is None else posts

    def along_the_line(operator: int) -> tuple[float, ...]:
        middle = sum(task * share for task, share in loads[operator].items()) / sum(loads[operator].values())
        return posts.get(operator, float("inf")), float(middle)

    assignments = []
    for station, operator in enumerate(sorted(loads, key=along_the_line), 1):
        post, start, person = posts.get(operator), Fraction(0), operator if problem.people else None
        label = problem.labels[post - 1] if post and problem.labels else None
        position = post if post and problem.has_fixed_places else station
        for task, part in loads[operator].items():
            assignments.append(Assignment(task, station, position, None, start, label, 1, person, part))
            start += part * problem.time_of(task, person)
    length = max(own.position for own in assignments)
    plan = Solution(problem, problem.longest_cycle, length, tuple(sorted(assignments)))
    if not problem.cycle_is_free:
        return plan
    cycle = tidy(float(plan.shortest_cycle()))
    is_held = longest is not None and 1 - PRECISION / 2 <= cycle / (longest or 1) <= 1 + TOLERANCE / 2
    return replace(plan, cycle_time=Fraction(longest) if is_held and longest else cycle)


def _usual_posts(problem: Problem, loads: Mapping[int, Mapping[int, Fraction]]) -> dict[int, int]:
    """People stay where they stand today. The other labels go to whoever has most of their work."""
    posts: dict[int, int] = {}
    claims = [(problem.people[operator].today, operator) for operator in loads if problem.people]
    by_share = sorted(
        (-share, task, operator) for operator, own in loads.items() for task, share in own.items()
    )
    for label, operator in claims + [(problem.tasks[task].today, operator) for _, task, operator in by_share]:
        if label and operator not in posts and label not in posts.values():
            posts[operator] = label
    return posts


def shares_of(plan: Solution) -> dict[Pair, float]:
    """Operators without names are numbered as their stations are."""
    return {
        (own.task, own.station - 1 if own.operator is None else own.operator): float(own.share)
        for own in plan.assignments
    }
