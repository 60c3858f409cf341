"""A greedy plan: each operator takes a few short tasks, and fills up with a part of a long one.

That keeps the short tasks from being left over, when each operator may have only so many.
It knows times, skills and the limits on tasks and machines.
"""

import random

from taktline.balancing.bundles.plans import Pair
from taktline.balancing.problem import Problem

_DONE = 1e-9


def filled(problem: Problem, cycle: float, operators: int, rng: random.Random) -> dict[Pair, float] | None:
    """None where the operators run out first."""
    tasks, left = problem.tasks, dict.fromkeys(range(len(problem.tasks)), 1.0)
    usual = {task: float(own.time) for task, own in enumerate(tasks)}
    skills = [{t: float(time) for t, time in enumerate(p.times) if time is not None} for p in problem.people]
    turns = sorted(range(len(skills)), key=lambda operator: len(skills[operator]) * rng.uniform(1, 1.5))
    shares: dict[Pair, float] = {}
    for turn, operator in enumerate((turns or range(operators))[:operators]):
        times = skills[operator] if skills else usual
        room, held, kinds = cycle * float(problem.max_load), set[int](), set[str]()
        # Short tasks are taken only as fast as it takes to have a hand free for each.
        wanted = -(-len(left) // (operators - turn)) + (rng.random() < 0.7)
        for hands in range(problem.max_tasks, 0, -1):
            work = {
                task: share * times[task]
                for task, share in left.items()
                if task in times
                and task not in held
                and len(kinds | tasks[task].equipment) <= problem.max_equipment
                and held.isdisjoint(tasks[task].apart)
            }
            if not work or room <= _DONE * cycle:
                break
            sign = 1 if hands > 1 and len(held) + 1 < wanted else -1
            task = min(
                work,
                key=lambda task: (
                    abs(work[task] - room) > _DONE * cycle,
                    sign > 0 and len(tasks[task].equipment - kinds) * bool(held),
                    sign * work[task] * rng.uniform(1, 1.3),
                ),
            )
            shares[task, operator] = share = left[task] * (min(1, room / work[task]) if work[task] else 1)
            room, left[task] = room - share * times[task], left[task] - share
            held.add(task)
            kinds |= tasks[task].equipment
            if left[task] <= _DONE:
                del left[task]
        if not left:
            return shares
    return None
