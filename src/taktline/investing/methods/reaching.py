"""The cheapest line that yields a target.

Two lines are compared well by a few replications, but a line and a number are not. So each line is run until its
interval lies on one side of the target. The cheapest that passes has its places moved to where they gain most, and
then gives up places for as long as it still passes.
"""

from collections.abc import Iterable

from taktline.investing.layout import Layout
from taktline.investing.methods.exchange import Exchange
from taktline.investing.methods.screening import NOISE, Screening
from taktline.investing.problem import Problem
from taktline.investing.trials import Trials
from taktline.simulation.run import OutOfTimeError

_FIRST, _MOST = 8, 128
"""Replications. A line whose interval holds the target even then does not pass."""
_SETS_OF_MACHINES = 3
"""The best so many are each made as cheap as they can be."""
_ROUNDING = 1e-9


class Reaching:
    def __init__(self, problem: Problem, trials: Trials, screening: Screening) -> None:
        assert problem.target
        self.problem, self.trials, self.screening = problem, trials, screening
        self._target = problem.target * (1 - _ROUNDING)
        self._first = trials.fresh(_MOST).start
        self._passed: list[Layout] = []

    def cheapest(self) -> Layout | None:
        """Short of time, the cheapest that passed with room to spare in the screening."""
        screening, budget = self.screening, self.trials.budget
        try:
            if self._first_to_pass(screening.front()) is None:
                return None
            for leader in screening.leaders()[:_SETS_OF_MACHINES]:
                self._cheapen(leader, until=(1 + budget.spent) / 2)
        except OutOfTimeError:
            if not self._passed:
                safe = self._target * (1 + NOISE * self.trials.simulator.random)
                return next((own for own in screening.front() if screening.outputs.get(own, 0) >= safe), None)
        return min(self._passed, key=self.problem.cost)

    def _first_to_pass(self, rising: Iterable[Layout]) -> Layout | None:
        """By halving, among lines of rising cost and output."""
        lines = [own for own in rising if self.screening.outputs.get(own, 0) >= self._target * (1 - NOISE)]
        low, high = 0, len(lines)
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if self._passes(lines[middle]) else (middle + 1, high)
        return lines[low] if low < len(lines) else None

    def _passes(self, layout: Layout) -> bool:
        count = _FIRST
        while count <= _MOST:
            numbers = range(self._first, self._first + count)
            self.trials.run([layout], numbers)
            output = self.trials.output(layout, numbers)
            if output.mean - (output.margin or 0) >= self._target:
                self._passed.append(layout)
                return True
            if output.mean + (output.margin or 0) < self._target:
                break
            count *= 2
        return False

    def _cheapen(self, leader: Layout, until: float) -> None:
        problem, budget = self.problem, self.trials.budget
        cheapest = min(self._passed, key=problem.cost)
        if problem.cost(leader._replace(places=problem.least.places)) >= problem.cost(cheapest):
            return
        start = cheapest if cheapest.machines == leader.machines else leader
        if problem.cost(start) > problem.cost(cheapest):
            start = start._replace(places=problem.least.places)
        exchange = Exchange(problem, self.trials, start, problem.outlay(cheapest))
        layout = exchange.improve(until=(budget.spent + until) / 2)
        if not self._passes(layout):
            return
        stride = max(map(layout.size, problem.buffers), default=0) // 4 or 1
        while stride:
            smaller = next(filter(self._passes, self._with_fewer(layout, stride)), None)
            layout, stride = (smaller, stride) if smaller else (layout, stride // 2)

    def _with_fewer(self, layout: Layout, stride: int) -> list[Layout]:
        """With so many places fewer at one buffer: those first that lose least for what they save."""
        problem, numbers = self.problem, range(self._first, self._first + _FIRST)
        spare = (at for at in problem.buffers if layout.size(at) - stride >= problem.least.size(at))
        prices = {layout.with_places(at, -stride): problem.place_outlay(layout, at) for at in spare}
        self.trials.run(prices, numbers)
        return sorted(
            prices, key=lambda own: self.trials.gain(own, layout, numbers).mean / (prices[own] or 1e-9)
        )
