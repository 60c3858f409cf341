"""The trees of the plain straight or U line, run beside a line that has people, walks, crews or strain.

With each task at its fastest, and with the shortest walk that can lead to it, the plain line gives a bound.
For a multi-manned line it gives plans, since a crew may be one operator.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from taktline.balancing.arranging import Spot, arrange
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods import first_fit
from taktline.balancing.problem import Problem
from taktline.solving.budget import Budget

Trees = Callable[[Incumbent, Budget], Iterable[Iterator[None]]]
_MOST_PAIRS = 100_000
"""Beyond so many pairs of tasks, looking for each one's shortest walk takes too long."""


def search(best: Incumbent, budget: Budget, trees: Trees) -> Iterator[None]:
    problem, crewed = best.problem, best.problem.multi_manned
    limits = {name: most for name, most in best.limits.items() if name in ("stations", "cycle-time")}
    plain = replace(problem.plain(), layout="straight" if crewed else problem.layout, crew=1, limits={})
    if problem.walks:
        walks = _shortest_walks(problem)
        tasks = (replace(task, time=task.time + walk) for task, walk in zip(plain.tasks, walks, strict=True))
        plain = replace(plain, tasks=tuple(tasks), parallel=problem.parallel)
    if not plain.work or max(task.time for task in plain.tasks) > best.cycle_time * plain.max_load:
        return
    own = Incumbent(plain, best.objective, limits, {}, budget, reports=False)
    first_fit.search(own, budget)
    running = [] if own.done() else list(trees(own, budget))
    offered = None
    while True:
        if not crewed:
            best.prove(own.bound)
            if own.impossible:
                best.prove_none()
        elif (plan := own.plan) is not None and plan is not offered:
            offered, spots = plan, [Spot(each.position, "0") for each in plan.assignments]
            best.offer(arrange(problem, spots, plan.length, best.cycle_time), verify=True)
        if not running or own.done() or (not crewed and own.value is not None and own.value <= best.bound):
            return
        if next(tree := running.pop(0), running) is not running:
            running.append(tree)
        yield


def _shortest_walks(problem: Problem) -> list[Fraction]:
    """By task. It is reached from a task that may come before it, or on the way back from one that may come after."""
    count, walks = len(problem.tasks), problem.walks
    if walks is None or count**2 > _MOST_PAIRS:
        return [Fraction(0)] * count
    earlier: list[set[int]] = []
    for task in problem.tasks:
        before = () if problem.u_shaped else task.predecessors
        earlier.append(set(before).union(*(earlier[other] for other in before)))

    def shortest(task: int) -> Fraction:
        least = walks.between(task, task).back
        for other in range(count):
            if not least:
                break
            way = walks.between(other, task)
            if other != task and task not in earlier[other]:
                least = min(least, way.onward)
            if other not in earlier[task]:
                least = min(least, way.back)
        return least

    return list(map(shortest, range(count)))
