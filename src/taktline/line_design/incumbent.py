"""What the methods of a design share: the question as arrays, the best plan and the best bound, in ticks."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from taktline.line_design.arrays import Layout, Work
from taktline.line_design.objectives import PERIOD
from taktline.line_design.pattern import Pattern, plain
from taktline.line_design.plan import Plan, timed
from taktline.line_design.solution import Design
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.incumbent import Incumbent
from taktline.solving.kernels.compiling import Ints

_NEGLIGIBLE = Fraction(1, 10_000)
"""A gap that no planner would wait for: a hundredth of a second in a period of 100 s."""
_SECONDS_PER_CHOICE, _SECONDS_PER_OPERATION = 0.01, 0.05
"""What an opening search takes its share of, at most: a small plant should not wait for it."""


class BestPlan(Incumbent[Plan]):
    def __init__(self, work: Work, layout: Layout, budget: Budget, goal: Number | None = None) -> None:
        super().__init__(PERIOD.name, work.problem.features, budget, goal=goal)
        self.work, self.layout = work, layout
        self.even: Ints | None = None
        """A balance that is good on average times."""
        self.designs: list[Design] = []
        """Those that `schedule` timed. A plan cannot state all of their timings."""
        self.compared: dict[str, Fraction] = {}
        """The periods of other ways to plan the line, in the plant's unit."""
        self.turns = 0
        """Those that the exact methods have taken."""
        self._settled = False

    @property
    def period(self) -> Fraction | float:
        return math.inf if self.value is None else self.value

    def offer(self, stages: Ints, pattern: Pattern) -> None:
        """Time a balance and a pattern exactly, and keep them if they are the best."""
        if plan := timed(self.work, self.layout, stages, pattern):
            self.keep(plan, plan.period)

    def offer_order(self, stages: Ints, order: Ints) -> None:
        """The same, for a launch order in which the units take the machines in turn."""
        self.offer(stages, plain(self.layout, order))

    def start_from(self, design: Design) -> None:
        """Its balance and its launch order."""
        products = {product: number for number, product in enumerate(self.work.problem.counts)}
        launched = [products[route[0].product] for route in design.schedule.routes.values()]
        self.offer_order(self.work.stages_of(design.balance), np.argsort(np.argsort(launched, kind="stable")))

    def prove_none(self) -> None:
        """Where spaces were rounded up, a balance may exist that no method sees."""
        if self.work.exact_space:
            super().prove_none()

    def conclude(self, bound: Fraction) -> None:
        """Take the bound of a proof that has run to its end. If it had to round, it falls a little short."""
        self.prove(bound)
        self._settled = self.bound >= self.period * (1 - _NEGLIGIBLE)

    def done(self) -> bool:
        return self._settled or super().done()

    def shown(self, value: Number) -> Number:
        return self.work.scale.time(value)

    def opening_share(self, fraction: float) -> Budget:
        seconds = (
            self.work.times.size * _SECONDS_PER_CHOICE + self.work.problem.operations * _SECONDS_PER_OPERATION
        )
        return self.budget.share(fraction, most_seconds=fraction * seconds)

    def exact_share(self, fraction: float) -> Budget:
        """On one thread. Where that is the only one, half as much, which keeps more for annealing."""
        return self.budget.share(fraction / (1 + (self.budget.threads == 1)), threads=1)

    def in_turns(self, turn: Callable[[], object]) -> Iterator[None]:
        """An exact method as a search that does a whole turn where others do a slice."""
        while True:
            turn()
            self.turns += 1
            yield
