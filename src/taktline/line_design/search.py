"""What `design` offers the driver of objectives: the shortest period."""

import math
from collections.abc import Iterator
from fractions import Fraction

from taktline.line_design import methods, tactics
from taktline.line_design.arrays import Layout, Work
from taktline.line_design.bounds import quick_bound
from taktline.line_design.features import Feature
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods.alternatives import scheduled
from taktline.line_design.objectives import OBJECTIVES
from taktline.line_design.pattern import plain
from taktline.line_design.plan import Plan, as_design, timed
from taktline.line_design.problem import Problem
from taktline.line_design.reasons import no_room
from taktline.line_design.solution import Design
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Found, Limits
from taktline.solving.portfolio import run_alone

_SECONDS_PER_OPERATION = 1e-4
"""Kept back from the search, to check the design and to write it out."""
_LEAST_SHARE = 0.1
"""The search has this much even where that overruns a short limit: there must be a design to write."""
_RESCHEDULING, _RESCHEDULING_SECONDS = 0.2, 2
"""The share that is left for `schedule`, and the most that it takes. It has only one balance to time."""


class PeriodSearch:
    def __init__(self, problem: Problem, method: str) -> None:
        self._problem, self._method = problem, method
        self._work = Work.of(problem)
        self._layout = Layout.of(problem.banks, problem.routing, len(self._work.kinds))
        self._own_buffers = Feature.MACHINE_BUFFERS in problem.features
        fixed = Feature.FIXED_ROUTING in problem.features and method == "auto"
        self._rescheduled = self._own_buffers or (fixed and problem.operations <= methods.MOST_RESCHEDULED)
        """Whether the last word is `schedule`'s, which knows machine buffers and moves units between machines."""
        self.compared: dict[str, Fraction] = {}
        """The periods of other ways to plan the line."""

    def value(self, plan: Design, objective: str) -> Number:
        return OBJECTIVES[objective].value(plan)

    def below(self, objective: str, value: Number) -> Number:
        raise NotImplementedError("a design has one objective, and so no Pareto front")

    def minimise(self, objective: str, limits: Limits, start: Design | None, budget: Budget) -> Found[Design]:
        work, quick = self._work, quick_bound(self._problem)
        best = BestPlan(work, self._layout, self._searching(budget))
        ticks = quick / work.scale.tick
        best.prove(math.ceil(ticks) if self._layout.single_file else ticks)
        if start is not None:
            best.start_from(start)
        if self._method == methods.MIP.name:
            run_alone(methods.MIP, best)
        else:
            tactics.improve(best)
        self.compared = best.compared
        designs = filter(
            None, [start, *best.designs, self._design(best.plan), self._reschedule(best, budget)]
        )
        ranked = sorted(designs, key=lambda design: design.period)
        if not ranked and best.impossible:
            return Found(None, impossible=no_room(self._problem))

        def earlier() -> Iterator[Design]:
            yield from ranked[1:]
            yield from filter(None, map(self._design, best.earlier()))

        return Found(next(iter(ranked), None), max(quick, work.proven(best.bound)), earlier=earlier)

    def _searching(self, budget: Budget) -> Budget:
        share = 1 - _RESCHEDULING * self._rescheduled
        if not budget.counts_slices:
            share -= self._problem.operations * _SECONDS_PER_OPERATION / max(budget.seconds_left, 1e-3)
        return budget.share(max(_LEAST_SHARE, share))

    def _reschedule(self, best: BestPlan, budget: Budget) -> Design | None:
        if best.plan is None or not self._rescheduled or (best.done() and not self._own_buffers):
            return None
        # A tenth is left over, to check what it finds.
        return scheduled(
            self._work.balance(best.plan.stages), budget.share(0.9, most_seconds=_RESCHEDULING_SECONDS)
        )

    def _design(self, plan: Plan | None) -> Design | None:
        work, layout = self._work, self._layout
        if plan and self._own_buffers:
            # The search pooled the machines' buffers. Without them, a design is sure to be valid.
            banks = [bank._replace(places=0) if bank.per_machine else bank for bank in self._problem.banks]
            layout = Layout.of(banks, "fixed", len(work.kinds))
            plan = timed(work, layout, plan.stages, plain(layout, work.level_order()))
        return plan and as_design(work, layout, plan)
