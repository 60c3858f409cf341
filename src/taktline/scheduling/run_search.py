"""What `schedule` offers the drivers of objectives for a periodic run, on a line with the rules of a real day."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from taktline.plant.values import Number
from taktline.scheduling.best_run import BestRun
from taktline.scheduling.conflicts import NO_PLAN, named, plain_conflict
from taktline.scheduling.methods import for_a_run
from taktline.scheduling.methods.periodic.candidates import Periods
from taktline.scheduling.objectives import ANY_VALUE
from taktline.scheduling.problem import Problem
from taktline.scheduling.run_bounds import jobs_of_a_run, run_bound
from taktline.scheduling.search import shortest_queue
from taktline.scheduling.solution import Schedule
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Found, Limits
from taktline.solving.portfolio import Portfolio, Round, run_alone

_HEAD_START, _HEAD_START_SECONDS = 0.2, 0.2
"""The annealing runs alone at first: it often meets the bound, and else gives CP-SAT less to look through."""


def _rounds(best: BestRun) -> Iterator[Round[BestRun]]:
    searches = [for_a_run.RING_ANNEALING]
    if AUTO.admits(for_a_run.CPSAT, best):
        yield Round(searches, best.budget.share(_HEAD_START, most_seconds=_HEAD_START_SECONDS))
    yield Round([for_a_run.CPSAT, *searches], best.budget)


AUTO = Portfolio(for_a_run.METHODS, _rounds)


class RunSearch:
    def __init__(self, problem: Problem, objectives: Sequence[str], method: str) -> None:
        self._problem, self._method = problem, method
        self._objectives = [name for name in objectives if name != "queue"]
        self._jobs = jobs_of_a_run(problem)

    def value(self, plan: Schedule, objective: str) -> Number:
        return plan.value(objective)

    def below(self, objective: str, value: Number) -> Number:
        tick = self._problem.scale.tick
        if objective == "period":
            periods = Periods.with_changeovers(self._problem, run_bound(self._jobs, "period"))
            return periods.below(value / tick) * tick
        return value - 1 if objective == "queue" else (math.ceil(value / tick) - 1) * tick

    def minimise(
        self, objective: str, limits: Limits, start: Schedule | None, budget: Budget
    ) -> Found[Schedule]:
        if start is None and (conflict := plain_conflict(self._jobs)):
            return Found(None, impossible=conflict)
        if objective != "queue":
            return self._search(objective, limits, None, start, budget)
        others = {name: most for name, most in limits.items() if name not in ("queue", "period")}
        goal = limits.get("period", ANY_VALUE)

        def attempt(size: int, plan: Schedule | None, share: Budget) -> Found[Schedule]:
            return self._search("period", {**others, "queue": size}, goal, plan, share)

        if start is None and (first := self._search("period", others, goal, None, budget)).plan is None:
            return Found(None, 0, first.impossible)
        return shortest_queue(attempt, goal, start or first.plan, budget)

    def _search(
        self, objective: str, limits: Limits, goal: Number | None, start: Schedule | None, budget: Budget
    ) -> Found[Schedule]:
        """A limit on the queue is a smaller buffer. With a `goal`, any schedule that meets it will do."""
        queue = limits.get("queue")
        problem = self._problem if queue is None else self._problem.with_queues_up_to(int(queue))
        held = {name: most for name, most in limits.items() if name != "queue"}
        ranking = list(dict.fromkeys([objective, *self._objectives]))
        best = BestRun(problem, ranking, held, budget, goal, run_bound(self._jobs, objective))
        best.start = start
        if start is not None and (queue is None or start.queue <= queue):
            best.offer(start)
        if AUTO.admits(for_a_run.FIRST_RING, best) and not best.done():
            for_a_run.FIRST_RING.search(best, budget)
        if self._method == for_a_run.MIP.name:
            run_alone(for_a_run.MIP, best)
        else:
            AUTO.run(best)
        if best.plan is None and best.impossible:
            everything = named(self._jobs, range(len(self._jobs.names)))
            cause = f"no run of {everything} can repeat without a changeover that is never allowed"
            return Found(None, impossible=f"{NO_PLAN}: {cause}.")
        if best.plan is None or (goal is not None and best.plan.value(objective) > goal):
            return Found(None, best.bound)
        earlier = [replace(plan, problem=self._problem) for plan in best.earlier()]
        return Found(replace(best.plan, problem=self._problem), best.bound, earlier=lambda: earlier)
