"""What a search over the graphs is asked. The norm max becomes a series of questions about a threshold."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from taktline.sequencing.goal import TOLERANCE, Goal
from taktline.sequencing.level import graph
from taktline.sequencing.level.graph import Graph


@dataclass(frozen=True)
class Question:
    """Is there an order whose arcs cost no more than `cutoff()`? `prove` takes a bound on that cost."""

    graph: Graph
    cutoff: Callable[[], float]
    prove: Callable[[float], None]


def answer(goal: Goal, method: Callable[[Goal, Question], Iterator[None]]) -> Iterator[None]:
    """Minimise `level` with a method that answers Questions; or, for rules, find whether all can be kept."""
    problem, rules, spread = goal.problem, graph.strict_rules(goal), graph.deviations(goal.problem)
    if goal.objective != "level":
        yield from method(goal, _threshold_question(goal, graph.reduced(problem, rules, spread**2), 0.0, 1.0))
        return
    if problem.power is not None:
        costs = spread ** float(problem.power)
        costs[costs > goal.value * (1 + TOLERANCE)] = np.inf
        yield from method(
            goal, Question(graph.reduced(problem, rules, costs), lambda: goal.cutoff, goal.prove)
        )
        return
    steps, undecided = np.unique(spread), math.inf
    while True:
        open_steps = steps[
            (steps >= goal.bound * (1 - TOLERANCE / 2)) & (steps <= goal.cutoff) & (steps < undecided)
        ]
        if not len(open_steps):
            return
        threshold = float(open_steps[len(open_steps) // 2])
        within = spread <= threshold * (1 + TOLERANCE)
        reduced = graph.reduced(problem, rules, np.where(within, spread**2, np.inf))
        yield from method(
            goal, _threshold_question(goal, reduced, threshold, float(spread[~within].min(initial=np.inf)))
        )
        if goal.bound <= threshold <= goal.cutoff:
            undecided = threshold * (1 - TOLERANCE)


def _threshold_question(goal: Goal, reduced: Graph, threshold: float, beyond: float) -> Question:
    """Any order in the graphs will do, and its costs only guide the search. If there is none, `beyond` is a bound."""
    ceiling = (
        float(np.max(reduced.costs, axis=1, where=np.isfinite(reduced.costs), initial=0).sum()) * 1.001 + 1
    )

    def prove(bound: float) -> None:
        if bound > ceiling:
            goal.prove(beyond)

    return Question(reduced, lambda: ceiling if threshold <= goal.cutoff else -math.inf, prove)
