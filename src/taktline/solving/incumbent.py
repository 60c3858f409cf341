"""What the searches for one objective share: the best plan so far, and the best proven bound."""

import threading
from collections import deque
from collections.abc import Iterator, Set
from typing import Generic

from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.contradiction import contradict
from taktline.solving.lexicographic import Found, Limits, Plan
from taktline.solving.method import Feature

_REMEMBERED = 3
"""Replaced plans that are kept, beside the first, in case the best one fails its check."""


class Incumbent(Generic[Plan]):
    """Safe to use from several threads. A verb's subclass adds its problem, and how a plan is offered.

    Values and bounds are in any one unit, such as ticks, which `shown` turns into the plant's.
    """

    def __init__(
        self,
        objective: str,
        features: Set[Feature],
        budget: Budget,
        *,
        bound: Number = 0,
        limits: Limits | None = None,
        goal: Number | None = None,
    ) -> None:
        self.objective = objective
        self.features = features
        self.budget = budget
        self.limits = limits or {}
        """The largest value allowed, by objective."""
        self.goal = goal
        """Where given, any plan that is no worse will do."""
        self.reports = goal is None
        """Whether the user is shown its values. A search on a side problem switches this off."""
        self.plan: Plan | None = None
        self.value: Number | None = None
        self.bound = bound
        self.impossible = False
        """Whether it is proven that no plan keeps the limits."""
        self.improvements = 0
        self._improved_at = 0.0, 0
        self._first: Plan | None = None
        self._replaced: deque[Plan] = deque(maxlen=_REMEMBERED)
        self._lock = threading.RLock()

    def beats(self, value: Number) -> bool:
        """Whether a plan of this value would be kept."""
        return self.value is None or value < self.value

    def keep(self, plan: Plan, value: Number) -> bool:
        """Take a plan that keeps the limits, if it is better."""
        with self._lock:
            if not self.beats(value):
                return False
            if self.plan is None:
                self._first = plan
            else:
                self._replaced.appendleft(self.plan)
            self.plan, self.value = plan, value
            self.improvements += 1
            self._improved_at = self.budget.spent, self.budget.used
            self.budget.note_gain(plan=True)
            self._review()
            return True

    def prove(self, bound: Number) -> None:
        """No plan within the limits is below `bound`."""
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self.budget.note_gain(plan=False)
                self._review()

    def prove_none(self) -> None:
        """No plan keeps the limits."""
        with self._lock:
            self.impossible = True
            self._review()

    def done(self) -> bool:
        """Whether searching on is of no use: the bound is met, or the goal is met or out of reach."""
        if self.impossible or (self.goal is not None and self.bound > self.goal):
            return True
        enough = self.bound if self.goal is None else self.goal
        return self.value is not None and self.value <= enough

    def stalled(self, *, share: float = 0.0, slices: int = 0) -> bool:
        """Whether this share of the budget, and so many slices, have gone by since the last better plan."""
        spent, used = self._improved_at
        waited = self.budget.spent - spent >= share and self.budget.used - used >= slices
        return self.plan is not None and waited

    def found(self, why_none: str) -> Found[Plan]:
        """The answer for the drivers, where plans and values are already in the plant's terms."""
        if self.impossible and self.plan is None:
            return Found(None, impossible=why_none)
        return Found(self.plan, self.bound, earlier=self.earlier)

    def earlier(self) -> Iterator[Plan]:
        """Some of the plans that the best one replaced, the latest first."""
        yield from self._replaced
        if self._first is not None:
            yield self._first

    def shown(self, value: Number) -> Number:
        """A value in the plant's units."""
        return value

    def _review(self) -> None:
        if self.value is not None and self.impossible:
            contradict(self.budget, "a search claims that there is no plan, and there is one")
        elif self.value is not None and self.value < self.bound:
            contradict(self.budget, f"{self.objective} is {self.value}, below its bound of {self.bound}")
        if self.reports:
            self.budget.report(None if self.value is None else self.shown(self.value), self.shown(self.bound))
