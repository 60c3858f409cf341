"""How long the line can be, and where on it each task can be."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from taktline.balancing.arranging import Spot
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.problem import Problem
from taktline.balancing.tasks import Task

_FEW_TASKS = 40
"""Up to here, a place for every task is affordable. Beyond it the length is guessed, and nothing is proven."""


def places(best: Incumbent) -> tuple[int, bool]:
    """How many places to model, and whether every plan that could be better fits in so many."""
    problem = best.problem
    caps = dict(best.limits) | ({} if best.value is None else {best.objective: best.value})
    in_use = min(len(problem.tasks), int(caps.get("stations", len(problem.tasks))))
    if best.cycle_is_settled and (lightest := best.cycle_time - caps.get("idle", best.cycle_time)) > 0:
        in_use = min(in_use, int(problem.most_work / lightest))
    spare = problem.empty_places
    most = min(in_use + spare, int(caps.get("positions", in_use + spare)))
    if in_use < len(problem.tasks) or "positions" in caps or in_use <= _FEW_TASKS:
        return max(1, most), True
    likely = (
        best.plan.value("positions") if best.plan else problem.most_work / best.cycle_time / problem.max_load
    )
    enough = max(math.ceil(likely * 3 / 2), spare) + 5
    return min(most, enough), most <= enough


def anywhere(problem: Problem, length: int, longest_cycle: Fraction) -> list[list[Spot]]:
    """A task leaves room before it for all that must come first, and after it for all that must follow."""
    room = problem.scale.up(longest_cycle * problem.max_load * problem.parallel * len(problem.seats))
    ticks, order = [problem.scale.down(task.time) for task in problem.fastest], range(len(problem.tasks))
    heads = _work_up_to(ticks, [task.predecessors for task in problem.tasks], order)
    tails = _work_up_to(ticks, problem.successors, order[::-1])
    return [
        among(problem, task, range(max(1, -(-head // room)), length + 2 - max(1, -(-tail // room))), length)
        for task, head, tail in zip(problem.tasks, heads, tails, strict=True)
    ]


def among(problem: Problem, task: Task, positions: Sequence[int], length: int) -> list[Spot]:
    """The spots at these positions that a task's side and its allowed places permit."""
    if task.allowed and problem.has_fixed_places:
        positions = [at for at in positions if task.may_be_at(problem.place(at, length))]
    sides = [task.side] if problem.two_sided and task.side != "E" else problem.seats
    return [Spot(position, side) for position in positions for side in sides]


def _work_up_to(ticks: Sequence[int], links: Sequence[Sequence[int]], order: range) -> list[int]:
    """Each task's time plus that of all the tasks that its links lead to."""
    reached = np.eye(len(ticks), dtype=bool)
    for task in order:
        for other in links[task]:
            reached[task] |= reached[other]
    times = np.array(ticks, dtype=np.int64)
    return [int(times[row].sum()) for row in reached]
