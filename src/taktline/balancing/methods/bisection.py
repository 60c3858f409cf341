"""Minimising an objective by asking whether a value can be met."""

import itertools
import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from taktline.balancing.incumbent import Incumbent
from taktline.plant.values import Number

Asking: TypeAlias = Generator[None, None, tuple[bool, int]]
"""Yields after each slice. Returns whether there is no use in asking again, and the work since the last yield."""


@dataclass(frozen=True)
class Bisection:
    """The values that the objective can take are the rungs of a ladder, `origin + rung × step`."""

    best: Incumbent
    origin: Fraction
    step: Fraction
    most: Number
    """No plan is above this."""

    def value(self, rung: int) -> Fraction:
        return self.origin + rung * self.step

    def open_rungs(self) -> range:
        """The values that are neither ruled out nor reached."""
        best = self.best
        first = math.ceil((best.bound - self.origin) / self.step)
        if best.value is not None:
            return range(first, math.ceil((best.value - self.origin) / self.step))
        most = best.limits.get(best.objective, self.most)
        return range(first, math.floor((most - self.origin) / self.step) + 1)

    def rule_out(self, rung: int) -> None:
        """It is proven that no plan is on this rung or below it."""
        if self.best.value is None and rung + 1 >= self.open_rungs().stop:
            self.best.prove_none()
        else:
            self.best.prove(self.value(rung + 1))

    def rounds(self, ask: Callable[[int, int, int], Asking], slice_work: int) -> Iterator[None]:
        """Call `ask(rung, turn, work)`. Each round allows more work, and an open question counts as a no."""
        unpaid = 0
        for turn in itertools.count():
            work = int(slice_work * 0.03 * 1.5 ** min(turn, 60))
            first, undecided = self.open_rungs().start, False
            while rungs := range(max(first, self.open_rungs().start), self.open_rungs().stop):
                # Once the questions are dear, those near the best plan are worth asking first.
                rung = rungs.start + (rungs.stop - rungs.start) * (2 if turn < 2 else 3) // 4
                decided, spent = yield from ask(rung, turn, work)
                first = rung + 1 if rung in self.open_rungs() else first
                undecided |= not decided
                if (unpaid := unpaid + spent + slice_work // 30) > slice_work or self.best.budget.overdue:
                    unpaid = 0
                    yield
            if not undecided:
                return
