"""What `design` offers the driver of objectives: the shortest period."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from taktline.line_design import tactics as portfolio
from taktline.line_design.arrays import Layout, Work
from taktline.line_design.bounds import work_bound
from taktline.line_design.incumbent import Incumbent
from taktline.line_design.methods import alternatives
from taktline.line_design.methods.linear.relaxation import raise_bound
from taktline.line_design.pattern import plain
from taktline.line_design.plan import as_design, timed
from taktline.line_design.problem import Problem
from taktline.line_design.reasons import no_room
from taktline.line_design.solution import Design
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints
from taktline.solving.lexicographic import Found, Limits

_SECONDS_PER_CHOICE = 1e-3
"""For the lesser searches, by step and stage: a small plant should not wait for them."""
_MOST_RESCHEDULED = 2_000
"""Operations, beyond which handing a balance to `schedule` takes too long."""
_SECONDS_PER_OPERATION = 1e-4
"""Kept back from the search, to check the design and to write it out."""


class Search:
    def __init__(self, problem: Problem, method: str) -> None:
        self._problem, self._method = problem, method
        self._work = Work.of(problem)
        self._layout = Layout.of(problem.banks, problem.routing, len(self._work.kinds))
        self._own_buffers = any(bank.per_machine and bank.places for bank in problem.banks[1:])
        self._operations = len(self._work.kinds) * len(problem.banks)
        self.compared: dict[str, Fraction] = {}
        """The periods of other ways to plan the line."""

    def value(self, plan: Design, objective: str) -> Number:
        return plan.period

    def below(self, objective: str, value: Number) -> Number:
        raise AssertionError("a design has one objective, and so no Pareto front")

    def minimise(self, objective: str, limits: Limits, start: Design | None, budget: Budget) -> Found[Design]:
        work, quick = self._work, work_bound(self._problem)

        def report(best: Incumbent) -> None:
            budget.report(
                best.plan and work.scale.time(best.plan.period), max(quick, work.proven(best.bound))
            )

        best, designs = Incumbent(quick / work.scale.tick, report), [start]
        if self._layout.single_file:
            best.prove(Fraction(math.ceil(best.bound)))
        if start is not None:
            self._start_from(start, best)
        searching = budget.share(self._searching_share(budget))
        if self._method == "mip":
            from taktline.line_design.methods.cpsat import lopes

            lopes.minimise(work, self._layout, best, searching)
        else:
            designs.append(self._by_portfolio(best, searching))
        designs += self._designs(best, budget)
        design = min(filter(None, designs), key=lambda design: design.period, default=None)
        if design is None and best.impossible:
            return Found(None, impossible=no_room(self._problem))
        return Found(design, max(quick, work.proven(best.bound)))

    def _searching_share(self, budget: Budget) -> float:
        kept = 0 if budget.counts_slices else self._operations * _SECONDS_PER_OPERATION
        return max(0.1, (0.8 if self._rescheduled else 1) - kept / max(budget.seconds_left, 1e-3))

    @property
    def _rescheduled(self) -> bool:
        """Whether the last word is `schedule`'s, which knows machine buffers and moves units between machines."""
        fixed = self._layout.routing == "fixed" and self._method == "auto"
        return self._own_buffers or (fixed and self._operations <= _MOST_RESCHEDULED)

    def _lesser(self, budget: Budget, share: float) -> Budget:
        size = self._work.times.size + 5 * self._operations
        return budget.share(share, most_seconds=size * _SECONDS_PER_CHOICE * share * 10)

    def _by_portfolio(self, best: Incumbent, budget: Budget) -> Design | None:
        """It gives the design of the usual way, which the portfolio must not lose to."""
        work, layout, usual = self._work, self._layout, None
        raise_bound(work, layout, best, self._lesser(budget, 0.06))
        even = alternatives.even_balance(work, layout, best.bound, self._lesser(budget, 0.04))
        if even is not None:
            self._offer(even, work.level_order(), best)
        if even is not None and self._operations <= _MOST_RESCHEDULED:
            # In single file all routings are one question, and get one search.
            asked = self._problem.replace(routing="round-robin") if layout.single_file else self._problem
            usual = alternatives.scheduled(
                replace(work.balance(even), problem=asked), self._lesser(budget, 0.02)
            )
        if usual is not None:
            self.compared["usual_period"] = usual.period
            self._start_from(usual, best)
        if near := alternatives.from_a_smaller_set(work, layout, budget.share(0.2)):
            self._offer(*near, best)
        if self._problem.lines > 1 and not self._own_buffers:
            lines = self._lesser(budget, 0.1)
            if plan := alternatives.separate_lines(work, layout, Fraction(), lines):
                self.compared["separate_lines"] = Fraction(self._problem.lines)
                self.compared["separate_lines_period"] = work.scale.time(plan.period)
                best.offer(plan if layout.routing == "free" else None)
        if layout.routing == "free" and not best.done():
            best.offer(alternatives.round_robin(work, layout, best.bound, self._lesser(budget, 0.1)))
        if not best.done():
            portfolio.minimise(work, layout, best, budget, even)
        return None if layout.single_file else usual

    def _start_from(self, design: Design, best: Incumbent) -> None:
        """Its balance and its launch order. The design itself is kept as well, timing and all."""
        products = {product: number for number, product in enumerate(self._problem.counts)}
        launched = [products[route[0].product] for route in design.schedule.routes.values()]
        self._offer(
            self._work.stages_of(design.balance), np.argsort(np.argsort(launched, kind="stable")), best
        )

    def _offer(self, stages: Ints, order: Ints, best: Incumbent) -> None:
        best.offer(timed(self._work, self._layout, stages, plain(self._layout, order)))

    def _designs(self, best: Incumbent, budget: Budget) -> list[Design | None]:
        work, layout, plan = self._work, self._layout, best.plan
        if plan is None:
            return []
        designs: list[Design | None] = []
        if self._own_buffers or (self._rescheduled and not best.done()):
            designs.append(
                alternatives.scheduled(work.balance(plan.stages), budget.share(0.9, most_seconds=2))
            )
        if self._own_buffers:
            # The search pooled the machines' buffers. Without them, a design is sure to be valid.
            banks = [bank._replace(places=0) if bank.per_machine else bank for bank in self._problem.banks]
            layout = Layout.of(banks, "fixed", len(work.kinds))
            plan = timed(work, layout, plan.stages, plain(layout, work.level_order()))
        return [plan and as_design(work, layout, plan), *designs]
