"""The best schedule so far and the best bound, shared by all the searches of one solve."""

import math
import threading
from collections.abc import Callable
from fractions import Fraction

from taktline.plant.values import Number
from taktline.scheduling.flow import Flow, Ints
from taktline.scheduling.timing import Timing


class Incumbent:
    """Values count ticks. The search ends at the bound; with a `goal`, once that is met or out of reach."""

    def __init__(
        self,
        flow: Flow,
        bound: Number,
        goal: Number | None = None,
        report: Callable[[Number | None, Number], None] = lambda *_: None,
    ) -> None:
        self.flow = flow
        self.bound = bound
        self.goal = goal
        self.value: Number | float = math.inf
        self.timing: Callable[[], Timing] | None = None
        """Makes the schedule, which most offers never need. None while `value` is a warm start's."""
        self.order: Ints = flow.level_order()
        """The items in a good launch order, for searches to start from."""
        self._report = report
        self._lock = threading.Lock()

    def offer(self, value: Number, timing: Callable[[], Timing] | None, order: Ints | None = None) -> None:
        with self._lock:
            if value < self.value:
                self.value, self.timing = value, timing
                self.order = self.order if order is None else order.copy()
                self._tell()

    def offer_timed(self, value: Number, timing: Timing, order: Ints | None = None) -> None:
        self.offer(value, lambda: timing, order)

    def prove(self, bound: Number) -> None:
        with self._lock:
            self.bound = max(self.bound, bound)
            self._tell()

    def done(self) -> bool:
        if self.goal is not None and (self.value <= self.goal or self.bound > self.goal):
            return True
        return self.value <= self.bound

    def _tell(self) -> None:
        value = None if self.value == math.inf else self.flow.problem.scale.time(Fraction(self.value))
        self._report(value, self.flow.proven(self.bound))
