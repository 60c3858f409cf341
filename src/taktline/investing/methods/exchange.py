"""Moving buffer places to where they gain most, within a limit on the outlay.

`Margins` says what a few places more, and a few fewer, do at each buffer. A move takes places from one buffer and
gives them to another, and gains about the sum of two margins. All moves that clearly gain are made together. While
there is none, the margins of the doubtful moves are measured again, and no others. At the end the best few moves
race the line itself, which also shows what two margins cannot: how the two buffers bear on each other.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from taktline.investing.layout import Layout
from taktline.investing.methods.margins import Margins, Step
from taktline.investing.methods.racing import hurdle, race
from taktline.investing.problem import Problem
from taktline.investing.trials import Trials
from taktline.simulation.run import OutOfTimeError

_CLEAR, _DOUBTFUL = 1.0, -1.0
"""A move's gain in standard errors: above the first it is made, and below the second it is forgotten."""
_STALE, _SETTLED = 1.5, 100
"""A margin's weight below which it is always measured, and from which never."""
_RACING = 0.15
"""The last share of the time, which is kept for races."""
_RIVALS, _SHORT_RACE, _LONG_RACE = 6, 4, 256
"""The moves in the last race. Replications that only catch a plainly bad move, and the most in that last race."""
_LANE_RIVALS = 20
"""The moves in it where lines run side by side, and cost little. All moves between neighbours then enter too."""
_TAKERS = 24
"""The buffers with the best margins, which alone are offered places: all pairs of a long line would be too many."""
_FIRST_STRIDE = 0.25
"""Places move in steps of this share of a buffer's size at first, and of at least one."""


class _Move(NamedTuple):
    gain: float
    changes: dict[int, int]
    """Places more or fewer, by stage."""
    steps: tuple[Step, ...] = ()
    """Those whose margins the gain rests on."""

    @property
    def is_next_door(self) -> bool:
        """Neighbouring buffers stand in for each other, so such a move gains more than its two margins say."""
        return max(self.changes) - min(self.changes) == 1


class Exchange:
    def __init__(self, problem: Problem, trials: Trials, start: Layout, limit: float) -> None:
        self.problem, self.trials, self.limit = problem, trials, limit
        self.best = start
        self.rivals: list[Layout] = []
        """Those that the last race could not tell from the best."""
        self._margins = Margins(trials)
        self._stride = _FIRST_STRIDE
        self._visited = {start}

    def improve(self, until: float = 1.0) -> Layout:
        """Until so much of the budget is spent, or no move is left."""
        budget = self.trials.budget
        last_call = until - _RACING * (until - budget.spent)
        try:
            while budget.spent < last_call and self._round():
                pass
            while budget.spent < until and self._race():
                pass
        except OutOfTimeError:
            pass
        return self.best

    def _round(self) -> bool:
        """False where the margins have no more to say."""
        moves, margins = self._suggest(), self._margins
        clear = [move for move in moves if move.gain > _CLEAR * margins.error(self.best, move.steps)]
        if clear and self._make(clear):
            return True
        if any(abs(step.more) > 1 for step in self._steps()):
            self._stride /= 2
            return True
        doubtful = (move for move in moves if move.gain > _DOUBTFUL * margins.error(self.best, move.steps))
        steps = {
            step for move in doubtful for step in move.steps if margins.weight(self.best, step) < _SETTLED
        }
        if not steps or not self.trials.simulator.random:
            return False
        margins.measure(self.best, sorted(steps))
        return True

    def _make(self, moves: Sequence[_Move]) -> bool:
        """All that touch no buffer twice or, if that proves plainly worse, the first alone."""
        together = _Move(0.0, {})
        for move in moves:
            joined = _Move(0.0, together.changes | move.changes)
            if together.changes.keys().isdisjoint(move.changes) and self._fits(joined):
                together = joined
        for move in (together, moves[0]):
            if (layout := self._after(move)) not in self._visited:
                self._visited.add(layout)
                if layout in race(self.problem, self.trials, [self.best, layout], _SHORT_RACE):
                    self._go_to(layout)
                    return True
        return False

    def _race(self) -> bool:
        """True where a line won that has not been the best before."""
        moves = self._suggest()
        entering = moves[:_RIVALS]
        if self.trials.simulator.has_a_lane(self.best):
            entering = [*moves[:_LANE_RIVALS], *(move for move in moves if move.is_next_door)]
        entrants = [self.best, *map(self._after, entering)]
        leader, *rivals = race(self.problem, self.trials, entrants, _LONG_RACE)
        is_new = leader not in self._visited
        if leader != self.best:
            self._visited.add(leader)
            self._go_to(leader)
        self.rivals = rivals
        return is_new

    def _go_to(self, layout: Layout) -> None:
        self._margins.age([at for at in self.problem.buffers if layout.size(at) != self.best.size(at)])
        self.best, self.rivals = layout, []

    def _steps(self) -> Iterator[Step]:
        for stage in self.problem.buffers:
            size = self.best.size(stage)
            stride = max(1, int(self._stride * size))
            if more := min(stride, self.problem.most.size(stage) - size):
                yield Step(stage, more)
            if fewer := min(stride, size - self.problem.least.size(stage)):
                yield Step(stage, -fewer)

    def _suggest(self) -> list[_Move]:
        """Every move, the most promising first."""
        margins, steps = self._margins, list(self._steps())
        if stale := [step for step in steps if margins.weight(self.best, step) < _STALE]:
            margins.measure(self.best, stale)
        gains = {step: margins.gain(self.best, step) for step in steps}
        return sorted([*self._alone(gains), *self._in_pairs(gains)], key=lambda move: -move.gain)

    def _alone(self, gains: dict[Step, float]) -> Iterator[_Move]:
        """Buying with what is left, or not buying what gains nothing."""
        for step, gain in () if self.problem.spreads else gains.items():
            if self._fits(move := _Move(gain, {step.stage: step.more}, (step,))):
                dearer = hurdle(self.problem, self._after(move)) - hurdle(self.problem, self.best)
                yield move._replace(gain=gain - dearer)

    def _in_pairs(self, gains: dict[Step, float]) -> Iterator[_Move]:
        """Where prices differ, as many places are given up as pay for the new ones."""
        problem, best = self.problem, self.best
        price = {stage: problem.place_outlay(best, stage) for stage in problem.buffers}
        spare = self.limit - problem.outlay(best)
        each = {step: gain / step.more for step, gain in gains.items() if price[step.stage]}
        takers = sorted(
            (step for step in each if step.more > 0), key=lambda own: -each[own] / price[own.stage]
        )
        for taker in takers[:_TAKERS]:
            room, asked = problem.most.size(taker.stage) - best.size(taker.stage), price[taker.stage]
            for giver in (step for step in each if step.more < 0 and step.stage != taker.stage):
                saved = price[giver.stage]
                for_one, for_all = (math.ceil((count * asked - spare) / saved) for count in (1, taker.more))
                fewer = max(1, for_one, min(-giver.more, for_all))
                more = min(room, int((spare + fewer * saved) / asked + 1e-9))
                if more and fewer <= best.size(giver.stage) - problem.least.size(giver.stage):
                    changes = {taker.stage: more, giver.stage: -fewer}
                    yield _Move(more * each[taker] - fewer * each[giver], changes, (taker, giver))

    def _fits(self, move: _Move) -> bool:
        return self.problem.outlay(self._changed(move)) <= self.limit

    def _after(self, move: _Move) -> Layout:
        """Prices are floats in the sums above, so the exact outlay has the last word."""
        return self._changed(move) if self._fits(move) else self.best

    def _changed(self, move: _Move) -> Layout:
        layout = self.best
        for stage, more in move.changes.items():
            layout = layout.with_places(stage, more)
        return layout
