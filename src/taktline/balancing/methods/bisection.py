"""Minimising an objective by asking whether a value can be met."""

import itertools
import math
from collections.abc import Callable, Generator, Iterator
from fractions import Fraction
from typing import TypeAlias

from taktline.balancing.incumbent import Incumbent
from taktline.balancing.packing import Packing

Asking: TypeAlias = Generator[None, None, tuple[bool, int]]
"""Yields after each slice. Returns whether there is no use in asking again, and the work since the last yield."""
_FIRST_WORK, _MORE_WORK = 0.03, 1.5
"""Most questions are easy, so each first gets a small share of a slice. That grows from round to round."""


def _step(best: Incumbent) -> Fraction:
    """Where one station's load sets the value, only multiples of the loads' grain need be asked."""
    problem = best.problem
    grain = problem.scale.time(best.packing.grain)
    if best.objective == "idle":
        return grain
    waiting = problem.two_sided and problem.max_load != 1
    by_load = not (waiting or problem.model_share or problem.safety_factor or problem.parallel > 1)
    return grain / problem.max_load if by_load else problem.scale.tick


class Bisection:
    """The values that the objective can take are the rungs of a ladder, `origin + rung × step`."""

    def __init__(self, best: Incumbent) -> None:
        problem, timed = best.problem, best.objective in ("cycle-time", "idle")
        self.best = best
        self.origin = best.cycle_time if best.objective == "idle" else Fraction(0)
        self.step = _step(best) if timed else Fraction(1)
        self.most = best.cycle_time if timed else len(problem.tasks) * problem.parallel + problem.empty_places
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

    def refute(self, rung: int, packing: Packing) -> None:
        """This rung's packing has no plan. Where that is a proof, no plan is on the rung or below it."""
        # Idle time is counted from the cycle, so a floor on the loads stands for it only at a settled cycle.
        settled = self.best.cycle_is_settled and self.best.objective != "cycle-time"
        if not packing.proves or not (packing.most_idle is None or settled):
            return
        if self.best.value is None and rung + 1 >= self.open_rungs().stop:
            self.best.prove_none()
        else:
            self.best.prove(self.value(rung + 1))

    def rounds(self, ask: Callable[[int, int, int], Asking], slice_work: int) -> Iterator[None]:
        """Call `ask(rung, turn, work)`. Each round allows more work, and an open question counts as a no."""
        unpaid = 0
        for turn in itertools.count():
            work = int(slice_work * _FIRST_WORK * _MORE_WORK ** min(turn, 60))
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
