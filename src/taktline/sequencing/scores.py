"""What the methods share about scores. Rules are counted in NumPy, since a long day has millions of windows."""

from collections.abc import Iterator

import numpy as np

from taktline.plant.values import Number
from taktline.sequencing.problem import Ints, Problem
from taktline.sequencing.solution import Solution


def score(plan: Solution, order: Ints, objective: str) -> Number:
    """An objective's exact value, for a plan and its order as an array."""
    if objective not in plan.problem.rule_sets:
        return plan.value(objective)
    return sum(rule_cost(plan.problem, order, rule) for rule in plan.problem.rule_sets[objective])


def rule_cost(problem: Problem, order: Ints, number: int) -> int:
    rule, built = problem.rules[number], len(problem.built)
    counts = np.cumsum(np.concatenate([[0], problem.built_holds[:, number], problem.holds[:, number][order]]))
    length = len(counts) - 1
    if problem.count == "windows":
        ends = np.arange(min(max(built + 1, rule.out_of), length + 1), length + 1)
        return int(np.count_nonzero(counts[ends] - counts[ends - min(rule.out_of, length)] > rule.at_most))
    out_of = min(rule.out_of, length)
    ends = np.arange(built + 1, length + out_of)
    held = counts[np.minimum(ends, length)] - counts[np.maximum(ends - out_of, 0)]
    whole = (rule.out_of - out_of) * max(int(counts[-1]) - rule.at_most, 0)
    return int(np.maximum(held - rule.at_most, 0).sum()) + whole


def counted_windows(problem: Problem, number: int) -> Iterator[tuple[int, int, int, int]]:
    """The windows of a rule that could hold too many.

    Each is today's positions start … end − 1, the room that the built units leave, and how often it counts.
    """
    rule, size, built = problem.rules[number], len(problem.units), len(problem.built)
    out_of, held = min(rule.out_of, size + built), int(problem.holds[:, number].sum())
    carried = problem.carried(number).tolist()
    excess = problem.count == "excess"
    for end in range(1, size + out_of) if excess else range(max(rule.out_of - built, 1), size + 1):
        room = rule.at_most - carried[min(max(out_of - end, 0), built)]
        start = max(end - out_of, 0)
        if min(min(end, size) - start, held) > room:
            yield start, min(end, size), room, 1 + (rule.out_of - out_of) * (end == size)


def keeps_batch_limit(problem: Problem, order: Ints) -> bool:
    if problem.binding_batch_limit is None:
        return True
    borders = np.flatnonzero(np.diff(problem.colour_of[order], prepend=-1, append=-1))
    return int(np.diff(borders).max()) <= problem.binding_batch_limit
