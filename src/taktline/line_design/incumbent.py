"""The best plan and the best bound, shared by searches on several threads. Both count ticks."""

import math
import threading
from collections.abc import Callable
from fractions import Fraction

from taktline.line_design.plan import Plan

_NEGLIGIBLE = Fraction(1, 10_000)
"""A gap that no planner would wait for: a hundredth of a second in a period of 100 s."""


class Incumbent:
    def __init__(
        self, bound: Fraction = Fraction(), report: Callable[["Incumbent"], None] = lambda _: None
    ) -> None:
        self.plan: Plan | None = None
        self.bound = bound
        self.impossible = False
        self._settled = False
        self._report = report
        self._lock = threading.Lock()

    @property
    def period(self) -> Fraction | float:
        return math.inf if self.plan is None else self.plan.period

    def offer(self, plan: Plan | None) -> None:
        with self._lock:
            if plan is not None and plan.period < self.period:
                self.plan = plan
                self._report(self)

    def prove(self, bound: Fraction) -> None:
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._report(self)

    def conclude(self, bound: Fraction) -> None:
        """Take the bound of a proof that has run to its end. If it had to round, it falls a little short."""
        self.prove(bound)
        self._settled = self.bound >= self.period * (1 - _NEGLIGIBLE)

    def done(self) -> bool:
        return self.impossible or self._settled or self.period <= self.bound
