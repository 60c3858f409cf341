"""`auto`: the paper's plan, improved by annealing and proven by the integer model."""

import math
from collections.abc import Iterator

from taktline.allocation import first_plans
from taktline.allocation.annealing import Annealer
from taktline.allocation.arrays import Arrays, Staffing
from taktline.allocation.bounds import Bounds
from taktline.allocation.incumbent import BestPlan, below
from taktline.allocation.problem import Problem
from taktline.allocation.solution import Solution
from taktline.allocation.staffing import calmest_staffing
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.lexicographic import Found, Limits
from taktline.solving.race import race

MOST_EXACT_CELLS = 1_500
"""Products × days. Beyond this the integer model finds and proves nothing in useful time."""

_PATIENCE = 4
"""Slices without a better plan."""

_FIRST_TURN = 0.2
_MARGINS = (0, 0.002, 0.01)


class Portfolio:
    def __init__(self, problem: Problem) -> None:
        self.arrays, self.bounds = Arrays.of(problem), Bounds(problem)
        self._first: list[Solution] = []
        self._known: list[Solution] = []
        self._annealers = 0

    def value(self, plan: Solution, objective: str) -> Number:
        return plan.value(objective)

    def below(self, objective: str, value: Number) -> Number:
        return below(objective, value)

    def minimise(
        self, objective: str, limits: Limits, start: Solution | None, budget: Budget
    ) -> Found[Solution]:
        best = BestPlan(
            objective, frozenset(), budget, bound=self.bounds.of(objective, limits), limits=limits
        )
        self._first = self._first or list(self._first_plans(budget.share(0.6)))
        for plan in (start, *self._known, *self._first):
            best.offer(plan)
        if not best.done() and not budget.expired:
            self._search(best, budget)
        if best.plan is None:
            reason = (
                "No placing of the machines gives every product a day with a machine at each of its stages"
            )
            within = ", within --max-types." if self.arrays.problem.max_types else "."
            return Found(None, best.bound, reason + within if best.impossible else None)
        plan = without_needless_moves(best.plan, {**limits, objective: best.plan.value(objective)})
        self._known.append(plan)
        return Found(plan, best.bound, earlier=best.earlier)

    def _first_plans(self, budget: Budget) -> Iterator[Solution]:
        tried: list[Staffing] = []
        for staffing in first_plans.staffings(self.arrays, budget):
            if staffing not in tried:
                tried.append(staffing)
                yield from self._plans_for(staffing, budget)

    def _plans_for(self, staffing: Staffing, budget: Budget) -> Iterator[Solution]:
        if not budget.expired and (plan := first_plans.wittrock(self.arrays, staffing, budget)):
            yield plan
        yield first_plans.dealt(self.arrays, staffing, self.arrays.problem.max_types)

    def _leads(self, best: BestPlan, budget: Budget) -> list[Solution]:
        """Other placings of the machines that are worth annealing from, or any plan where there is none yet."""
        most = best.limits.get("moves", math.inf)
        leads = [plan for plan in self._first if plan.value("moves") <= most]
        if best.plan is None:
            return leads
        if best.objective == "moves" and best.limits.get("makespan"):
            return list(self._calmer_plans(best.plan, float(best.limits["makespan"]), budget))
        if best.objective != "makespan":
            return []
        return [plan for plan in leads if plan.away != best.plan.away and self._may_beat(plan, best.plan)]

    def _calmer_plans(self, rival: Solution, makespan: float, budget: Budget) -> Iterator[Solution]:
        """Plans with fewer moves, with more and more hours to spare for the rounding to lots."""
        for margin in _MARGINS:
            aim = makespan * (1 - margin)
            staffing = calmest_staffing(self.arrays, aim, budget.share(0.15))
            if staffing is None or sum(map(len, staffing)) >= rival.value("moves"):
                return
            yield next(self._plans_for(staffing, budget.share(0.15)))

    def _may_beat(self, plan: Solution, rival: Solution) -> bool:
        """Whether each stage has the machine hours for it, with the machines where this plan has them."""
        capacities = self.arrays.capacities(self.arrays.staffing(plan)).sum(axis=0)
        return bool((self.arrays.totals <= capacities * float(rival.value("makespan"))).all())

    @property
    def _is_small(self) -> bool:
        return len(self.arrays.demands.nonzero()[0]) * len(self.arrays.shares) <= MOST_EXACT_CELLS

    def _search(self, best: BestPlan, budget: Budget) -> None:
        """Anneal while that pays; then try to prove as well, where the problem is small enough."""
        leads = self._leads(best, budget)
        for plan in leads:
            best.offer(plan)
        keys = range(self._annealers, self._annealers + budget.threads)
        self._annealers += budget.threads
        annealers = [
            Annealer(self.arrays, self.bounds, best, leads, budget.seed, key).slices() for key in keys
        ]
        if self._is_small or best.plan is None:
            _race_while_improving(annealers, best, budget.share(0.25))
            if not best.done() and not budget.expired:
                self._prove_and_anneal(annealers, best, budget)
        race(annealers, budget, best.done)

    def _prove_and_anneal(self, annealers: list[Iterator[None]], best: BestPlan, budget: Budget) -> None:
        """Side by side, on half of the threads each. On one thread they take turns, of growing length."""
        with clock.paused():
            from taktline.allocation.integer_model import prove
        if provers := budget.threads // 2:
            prover = prove(self.arrays, self.bounds, best, budget.share(threads=provers))
            race([prover, *annealers[provers:]], budget, best.done)
            return
        seconds = _FIRST_TURN
        while not best.done() and not budget.expired and seconds < math.inf:
            turn = budget.share(0.7, most_seconds=seconds)
            race([prove(self.arrays, self.bounds, best, turn)], turn, best.done)
            race(annealers, budget.share(most_seconds=seconds * 2), best.done)
            seconds *= 3


def _race_while_improving(annealers: list[Iterator[None]], best: BestPlan, budget: Budget) -> None:
    seen, since = best.improvements, 0

    def stalled() -> bool:
        nonlocal seen, since
        if best.improvements != seen:
            seen, since = best.improvements, budget.used
        return best.done() or budget.used - since >= _PATIENCE

    race(annealers, budget, stalled)


def without_needless_moves(plan: Solution, limits: Limits) -> Solution:
    """Send home each machine that the plan can do without, as it is, on some day."""
    ceiling = limits.get("makespan")
    if ceiling is None or "loads" in limits or not any(plan.away):
        return plan
    problem, away = plan.problem, [dict(moved) for moved in plan.away]
    for day, moved, work, usual in zip(problem.days, away, plan.work, plan.capacities, strict=True):
        speeds = list(usual)
        for index, stage in reversed(list(moved.items())):
            machine = problem.machines[index]
            if work[stage] <= ceiling * day.share * (speeds[stage] - machine.speeds[stage]):
                speeds[stage] -= machine.speeds[stage]
                speeds[machine.home] += machine.speeds[machine.home]
                del moved[index]
    return Solution(problem, plan.quantities, tuple(away))
