"""What `schedule` offers the drivers of objectives: the least makespan or period, and the shortest queues."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from taktline.plant.values import Number
from taktline.scheduling.flow import Flow
from taktline.scheduling.incumbent import BestSchedule, Hints
from taktline.scheduling.methods import MIP
from taktline.scheduling.methods.periodic.candidates import Periods
from taktline.scheduling.problem import Problem
from taktline.scheduling.solution import Schedule
from taktline.scheduling.tactics import AUTO
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Found, Limits
from taktline.solving.portfolio import run_alone

_FEW_PLACES = 6
"""Fewer sizes of buffer than this are tried one by one: a size that fails uses up its whole budget."""
_HALVING_SHARE = 0.3
"""For a buffer that is much smaller, and so may well fail."""
_NO_QUEUE_SHARE = 0.1
"""Any schedule without buffers has no queue, and the next objective will improve it."""


class ScheduleSearch:
    def __init__(self, problem: Problem, method: str) -> None:
        self.problem = problem
        self._method = method
        self._hints = Hints()

    def value(self, plan: Schedule, objective: str) -> Number:
        return plan.value(objective)

    def below(self, objective: str, value: Number) -> Number:
        if objective == "queue":
            return value - 1
        scale = self.problem.scale
        if objective == "period":
            return scale.time(Periods(Flow(self.problem)).below(value / scale.tick))
        return scale.time(scale.up(value) - 1)

    def minimise(
        self, objective: str, limits: Limits, start: Schedule | None, budget: Budget
    ) -> Found[Schedule]:
        if objective == "queue":
            goal = limits.get(self.problem.pace)
            return shortest_queue(
                lambda size, plan, share: self._fastest(size, goal, plan, share), goal, start, budget
            )
        if objective == "changeover":
            # This line has none.
            return Found(start or self._fastest(limits.get("queue"), None, None, budget).plan, 0)
        return self._fastest(limits.get("queue"), None, start, budget)

    def _fastest(
        self, queue: Number | None, goal: Number | None, start: Schedule | None, budget: Budget
    ) -> Found[Schedule]:
        """A limit on the queue is a smaller buffer. With a `goal`, any schedule that meets it will do."""
        problem, tick = self.problem, self.problem.scale.tick
        flow = Flow(problem if queue is None else problem.with_queues_up_to(int(queue)))
        best = BestSchedule(flow, budget, None if goal is None else goal / tick, reports=goal is None)
        best.hints = self._hints
        if start is not None:
            numbers = {product: number for number, product in enumerate(flow.products)}
            launched = [numbers[row.product] for row in start.launches[: len(flow.kinds)]]
            best.order = flow.order_of(np.array(launched))
            if queue is None or start.queue <= queue:
                best.offer_schedule(start)
        if self._method == MIP.name:
            run_alone(MIP, best)
        elif not best.done():
            AUTO.run(best)
        bound = flow.proven(best.bound)
        if best.plan is None or (best.goal is not None and best.ceiling > best.goal):
            return Found(None, bound)

        def made(plan: Callable[[], Schedule]) -> Schedule:
            return replace(plan(), problem=problem)

        return Found(made(best.plan), bound, earlier=lambda: map(made, best.earlier()))


def shortest_queue(
    attempt: Callable[[int, Schedule | None, Budget], Found[Schedule]],
    goal: Number | None,
    plan: Schedule | None,
    budget: Budget,
) -> Found[Schedule]:
    """Try ever smaller buffers: by halves while the queue is long, then one place at a time.

    An `attempt` gives a schedule with buffers of at most that size which meets the goal, or a bound that may exceed it.
    """
    if goal is None:
        if plan is None or plan.queue:
            plan = attempt(0, plan, budget.share(_NO_QUEUE_SHARE)).plan
        return Found(plan, 0)
    assert plan is not None
    bound = failed = 0
    while bound < plan.queue and not budget.expired:
        budget.report(plan.queue, bound)
        size = plan.queue - 1 if plan.queue - failed < _FEW_PLACES else (plan.queue + failed) // 2
        found = attempt(size, plan, budget.share(1.0 if size == plan.queue - 1 else _HALVING_SHARE))
        if found.plan is not None:
            plan = found.plan
        elif found.impossible or (found.bound is not None and found.bound > goal):
            bound = failed = size + 1
        elif size == plan.queue - 1:
            break
        else:
            failed = size + 1
    return Found(plan, bound)
