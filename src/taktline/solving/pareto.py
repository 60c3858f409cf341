"""The trade-off between two objectives, by tightening the second one step at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic

from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Outcome, Plan, Search, lexicographic

_END_SHARE = 0.3
"""Of what is left, for each end of the front: together half of the budget."""
_STEP_SHARE = 0.25
"""Of what is left, for each point between. Their number is not known beforehand."""


@dataclass(frozen=True)
class Front(Generic[Plan]):
    points: Sequence[Outcome[Plan]]
    """By rising first objective. Where no plan was found, the one outcome that says why."""
    complete: bool
    """Whether it is proven that no point is missing or can be improved."""


def pareto(
    search: Search[Plan], objectives: Sequence[str], budget: Budget, start: Plan | None = None
) -> Front[Plan]:
    first, second = objectives[:2]
    points = [lexicographic(search, objectives, budget.share(_END_SHARE), start)]
    if points[0].plan is None:
        return Front(points, points[0].impossible is not None)
    far = lexicographic(search, [second, first, *objectives[2:]], budget.share(_END_SHARE), points[0].plan)
    exhausted = False
    while points[-1].values[second] > far.values[second] and budget.tick() and not budget.contradictions:
        limit = {second: search.below(second, points[-1].values[second])}
        points.append(lexicographic(search, objectives, budget.share(_STEP_SHARE), far.plan, limit))
    if points[-1].values[second] <= far.values[second]:
        exhausted = points[-1].values[second] == far.bounds[second]
    complete = exhausted and all(point.proven(first) and point.proven(second) for point in points)
    # A later point's bound on the first objective holds only under that point's limit on the second.
    loose = dict.fromkeys(objectives) | {first: points[0].bounds[first]}
    candidates = [points[0], *(replace(point, bounds=loose) for point in (*points[1:], far))]
    kept: list[Outcome[Plan]] = []
    for point in sorted(candidates, key=lambda point: [point.values[name] for name in objectives]):
        if not kept or point.values[second] < kept[-1].values[second]:
            kept.append(point)
    return Front(kept, complete)
