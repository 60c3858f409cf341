"""A first plan in plain Python, for any layout, before anything is compiled.

Positions are filled in turn with the ready task that can start soonest. It knows times, sides and the limit on each
product. Under any other restriction its plan is checked, and may be dropped.
"""

import bisect
from collections.abc import Iterator
from fractions import Fraction

from taktline.balancing.arranging import Spot, arrange, earliest_starts
from taktline.balancing.features import TIME_ALONE
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.solving.budget import Budget

_LOOKED_AT = 20
"""Ready tasks that are tried at each step, so that a line with no precedence takes linear time."""
_LENGTHENINGS, _LONGER = 8, Fraction(3, 2)
"""Together they reach 17 times the first cycle time that is tried."""


def search(best: Incumbent, budget: Budget) -> list[Iterator[None]]:
    """Offer a first plan. Where the cycle time is sought, lengthen it until the line is short enough."""
    problem, cycle = best.problem, best.cycle_time
    if best.objective == "cycle-time":
        longest = max(task.time for task in problem.tasks) / problem.max_load
        cycle = min(cycle, best.bound + longest * bool(best.limits.keys() & {"stations", "positions"}))
    for _ in range(_LENGTHENINGS):
        taken = best.offer(first_fit(problem, cycle), verify=not problem.features <= TIME_ALONE)
        if taken or cycle == best.cycle_time or budget.expired:
            break
        cycle = min(cycle * _LONGER, best.cycle_time)
    return []


def first_fit(problem: Problem, cycle_time: Fraction) -> Solution:
    """Fill one position after another with the ready task that can start soonest. A U gets only its way out."""
    tasks, ticks = problem.tasks, problem.ticks
    capacity = problem.scale.down(cycle_time * problem.max_load)
    model_limit = problem.model_limit(cycle_time)
    waiting = [len(task.predecessors) for task in tasks]
    ready = [index for index, count in enumerate(waiting) if not count]
    spots, ends, order = [Spot(0)] * len(tasks), [0] * len(tasks), []
    position = 0
    while ready:
        position += 1
        free: dict[str | None, int] = {"L": 0, "R": 0} if problem.two_sided else {None: 0}
        held: dict[str | None, list[int]] = {side: [] for side in free}
        while True:
            fitting = []
            for index in ready[:_LOOKED_AT]:
                here = (before for before in tasks[index].predecessors if spots[before].position == position)
                after = max((ends[before] for before in here), default=0)
                for side in (side for side in free if side is None or tasks[index].side in ("E", side)):
                    begin = max(after, free[side])
                    in_time = begin + ticks[index] <= capacity or not begin
                    if in_time and _keeps_model_limit(problem, [*held[side], index], model_limit):
                        fitting.append((begin, index, side))
                if fitting and not problem.two_sided:
                    break
            if not fitting:
                break
            begin, index, side = min(fitting)
            spots[index], ends[index] = Spot(position, side), begin + ticks[index]
            free[side] = ends[index]
            order.append(index)
            held[side].append(index)
            ready.remove(index)
            for follower in problem.successors[index]:
                waiting[follower] -= 1
                if not waiting[follower]:
                    bisect.insort(ready, follower)
    length = 2 * position if problem.u_shaped else position
    return arrange(problem, spots, length, cycle_time, earliest_starts(problem, spots, length, order))


def _keeps_model_limit(problem: Problem, station: list[int], limit: Fraction | None) -> bool:
    """A task alone always passes, so that the line comes to an end."""
    if limit is None or len(station) == 1:
        return True
    by_product = zip(*(problem.tasks[task].model_times for task in station), strict=True)
    return all(sum(times) <= limit for times in by_product)
