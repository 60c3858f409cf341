"""What a search over the graphs is asked. The norm max becomes a series of questions about a threshold."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from taktline.plant.values import Number
from taktline.sequencing import deviations
from taktline.sequencing.incumbent import ROUNDING, BestOrder
from taktline.sequencing.methods.graphs import graph, scope
from taktline.sequencing.methods.graphs.graph import Graph
from taktline.sequencing.objectives import below
from taktline.solving.kernels.compiling import Floats


@dataclass(frozen=True)
class Question:
    """Is there an order whose arcs cost no more than `cutoff()`? `prove` takes a bound on that cost."""

    graph: Graph
    cutoff: Callable[[], float]
    prove: Callable[[float], None]


def answer(best: BestOrder, method: Callable[[BestOrder, Question], Iterator[None]]) -> Iterator[None]:
    """Minimise `level` with a method that answers Questions; or, for rules, find whether all can be kept."""
    problem = best.problem
    spread = deviations.at(problem, np.arange(len(problem.units)))
    if best.objective != "level":
        yield from method(best, _threshold_question(best, spread**2, 0, 1))
    elif problem.power is None:
        for question in _bisection(best, spread):
            yield from method(best, question)
            yield
    else:
        costs = spread ** float(problem.power)
        costs[costs > float(best.values[-1]) * (1 + ROUNDING)] = np.inf
        reduced = graph.reduced(problem, scope.strict_rules(best), costs)
        yield from method(best, Question(reduced, lambda: best.cutoff, best.prove_roughly))


def _bisection(best: BestOrder, spread: Floats) -> Iterator[Question]:
    """Ask about the middle one of the deviations from the bound up to the best value. None is asked about twice."""
    problem, undecided = best.problem, best.values[-1]
    while True:
        arcs = deviations.within(problem, below(problem, "level", min(best.values[-1], undecided)))
        arcs &= ~deviations.within(problem, below(problem, "level", best.bound))
        if not arcs.any():
            return
        firsts = np.unique(spread[arcs], return_index=True)[1]
        threshold = deviations.exactly(problem, *np.argwhere(arcs)[firsts[len(firsts) // 2]].tolist())
        within = deviations.within(problem, threshold)
        nearest = np.argwhere(~within & (spread <= spread[~within].min() * (1 + ROUNDING)))
        beyond = min(deviations.exactly(problem, *arc) for arc in nearest.tolist())
        yield _threshold_question(best, np.where(within, spread**2, np.inf), threshold, beyond)
        if best.bound <= threshold:
            undecided = threshold


def _threshold_question(best: BestOrder, costs: Floats, threshold: Number, beyond: Number) -> Question:
    """Any order in the graphs will do, and its costs only guide the search. If there is none, `beyond` is a bound."""
    reduced = graph.reduced(best.problem, scope.strict_rules(best), costs)
    dearest = np.max(reduced.costs, axis=1, where=np.isfinite(reduced.costs), initial=0)
    ceiling = float(dearest.sum()) * 1.001 + 1  # Above any order's cost, by far more than rounding.

    def prove(bound: float) -> None:
        if bound > ceiling:
            best.prove(beyond)

    return Question(reduced, lambda: ceiling if threshold < best.values[-1] else -math.inf, prove)
