"""What `schedule` offers the drivers of objectives: the least makespan or period, and the shortest queues."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from taktline.plant.errors import InputError
from taktline.plant.values import Number
from taktline.scheduling import bounds, mix, portfolio
from taktline.scheduling.flow import Flow
from taktline.scheduling.incumbent import Incumbent
from taktline.scheduling.methods.periodic.candidates import Periods
from taktline.scheduling.methods.periodic.portfolio import Portfolio
from taktline.scheduling.problem import Problem
from taktline.scheduling.solution import Schedule
from taktline.scheduling.timing import as_schedule
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Found, Limits

_MOST_MODELLED = 20_000, 300_000
"""Operations, and constraints between two units, beyond which a model takes too long to build."""
_LONG_DAY = 150
"""Units, from which a free order starts from the best order of a set that repeats."""


class Search:
    def __init__(self, problem: Problem, method: str) -> None:
        self.problem = problem
        self._speed = "period" if problem.periodic else "makespan"
        self._minimise: Callable[[Flow, Incumbent, Budget], None] = _by_model
        if method == "auto":
            self._minimise = Portfolio().minimise if problem.periodic else _by_portfolio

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
            return self._shortest_queue(limits.get(self._speed), start, budget)
        return self._fastest(limits.get("queue"), None, start, budget)

    def _fastest(
        self, queue: Number | None, goal: Number | None, start: Schedule | None, budget: Budget
    ) -> Found[Schedule]:
        """A limit on the queue is a smaller buffer. With a `goal`, any schedule that meets it will do."""
        problem, tick = self.problem, self.problem.scale.tick
        flow = Flow(problem if queue is None else problem.with_queues_up_to(int(queue)))
        bound = bounds.period_bound(flow) if problem.periodic else bounds.makespan_bound(flow)
        best = (
            Incumbent(flow, bound, None, budget.report)
            if goal is None
            else Incumbent(flow, bound, goal / tick)
        )
        if start is not None:
            numbers = {product: number for number, product in enumerate(flow.products)}
            launched = [numbers[route[0].product] for route in start.routes.values()]
            best.order = flow.order_of(np.array(launched[: len(flow.kinds)]))
            if queue is None or start.queue <= queue:
                best.offer(start.value(self._speed) / tick, None)
        if not best.done():
            self._minimise(flow, best, budget)
        plan = start if best.value < math.inf else None
        if best.timing and (goal is None or best.value <= goal / tick):
            plan = replace(as_schedule(flow, best.timing()), problem=problem)
        elif best.timing:
            plan = None
        return Found(plan, flow.proven(min(best.bound, best.value)))  # type: ignore[arg-type]

    def _shortest_queue(self, goal: Number | None, plan: Schedule | None, budget: Budget) -> Found[Schedule]:
        """Try ever smaller buffers: by halves while the queue is long, then one place at a time."""
        if goal is None:
            return Found(
                plan if plan and not plan.queue else self._fastest(0, None, plan, budget.share(0.1)).plan, 0
            )
        assert plan is not None
        bound = failed = 0
        while bound < plan.queue and not budget.expired:
            budget.report(plan.queue, bound)
            room = plan.queue - 1 if plan.queue - failed < 6 else (plan.queue + failed) // 2
            found = self._fastest(room, goal, plan, budget.share(1.0 if room == plan.queue - 1 else 0.3))
            if found.plan is not None:
                plan = found.plan
            elif found.bound is not None and found.bound > goal:
                bound = failed = room + 1
            elif room == plan.queue - 1:
                break
            else:
                failed = room + 1
        return Found(plan, bound)


def _by_portfolio(flow: Flow, best: Incumbent, budget: Budget) -> None:
    problem = flow.problem
    if problem.mode == "free" and not problem.sequence and best.value == math.inf:
        _start_from_a_set(flow, best, budget.share(0.15, most_seconds=1.0))
    portfolio.minimise(flow, best, budget)


def _start_from_a_set(flow: Flow, best: Incumbent, budget: Budget) -> None:
    """Few products in large numbers: find the best order of a set that repeats, and follow it."""
    problem = flow.problem
    near = (
        (mix.minimal_set(problem.demand), problem.runs)
        if problem.runs > 1
        else mix.nearest_repeating(problem.demand)
    )
    if len(flow.kinds) < _LONG_DAY or near is None or near[1] < 4:
        return
    demand = {product: units * near[1] for product, units in near[0].items()}
    routing = "round-robin" if flow.round_robin else "free"
    repeating = Flow(problem.replace(demand=demand, mode="cyclic", routing=routing))
    found = Incumbent(repeating, bounds.makespan_bound(repeating))
    portfolio.minimise(repeating, found, budget, prove=False)
    pattern = np.tile(repeating.kinds[repeating.units_of(found.order)], repeating.problem.repeats)
    due = []
    for product, count in enumerate(flow.counts.tolist()):
        # Units beyond the pattern's are spread over the day.
        places = np.flatnonzero(pattern == product)[:count]
        extra = count - len(places)
        due.append(np.sort(np.concatenate([places, (np.arange(extra) + 0.5) * len(pattern) / max(extra, 1)])))
    portfolio.offer_order(flow, best, best.order)
    portfolio.offer_order(flow, best, np.argsort(np.concatenate(due), kind="stable"))


def _by_model(flow: Flow, best: Incumbent, budget: Budget) -> None:
    from taktline.scheduling.methods.cpsat import bisection, descent, model

    if flow.problem.operations > _MOST_MODELLED[0] or model.pairs_in_model(flow) > _MOST_MODELLED[1]:
        raise InputError("This schedule is too large for --method mip. Use --method auto, or fewer --runs.")
    if not flow.times.max() and flow.problem.periodic:
        Portfolio().minimise(flow, best, budget)  # No work at all: a model cannot have a period of 0.
    if flow.problem.periodic:
        bisection.least_period(flow, best, budget)
    else:
        portfolio.offer_order(flow, best, best.order)
        descent.least_makespan(flow, best, budget)


def single_run_measures(problem: Problem, budget: Budget) -> dict[str, Fraction]:
    """What it would cost to plan one run alone, and repeat that."""
    flow, whole = Flow(problem.replace(demand=mix.minimal_set(problem.demand))), Flow(problem)
    best = Incumbent(flow, bounds.makespan_bound(flow))
    portfolio.minimise(flow, best, budget, prove=False)
    repeated = Incumbent(whole, 0)
    portfolio.offer_order(whole, repeated, best.order)
    single = flow.problem.scale.time(Fraction(best.value))
    return {
        "single_run": single,
        "single_runs_in_turn": single * problem.runs,
        "single_run_order_repeated": problem.scale.time(Fraction(repeated.value)),
    }
