"""Cooling again and again: from new patterns, and from the best plan."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from taktline.line_design.annealing.state import new_rules, new_state
from taktline.line_design.annealing.walk import ROUND, Climate, Record, walk
from taktline.line_design.arrays import BARRED, Layout, Work
from taktline.line_design.incumbent import Incumbent
from taktline.line_design.pattern import Pattern, in_turn, new_clock, on_machines, timetable
from taktline.line_design.plan import Plan
from taktline.solving.budget import Budget
from taktline.solving.chance import stream
from taktline.solving.kernel import Ints, scalars

_HOT, _WARM, _COLD = 0.3, 0.15, 0.04
"""Temperatures, in mean task times: to start from a new pattern, to start from the best plan, and to end."""
_THRIFT = 0.5
_TIMING, _PATTERNS = 16, 4
_STRIDES = 0.002, 0.02
"""How far below the record a cooling aims: just below to beat it, or further to press on all windows."""
_GROWTH = 1.3
_MOST_SWEEPS = 60
"""In one cooling, for each step."""
_FRESH = 0.5
"""The share of coolings that start from a new pattern."""
_SLICE = 250_000
"""Moves, where they are cheap."""


class Annealer:
    def __init__(self, work: Work, layout: Layout, best: Incumbent, seed: int, key: int) -> None:
        self._work, self._layout, self._best = work, layout, best
        self._rules = rules = new_rules(work, layout)
        self._state = new_state(rules, stream(seed, key))
        self._clock = new_clock(layout, work.kinds)
        self._random = np.random.default_rng([seed, key])
        pattern = Pattern(*(np.zeros_like(part) for part in self._state.pattern))
        now = scalars(period=math.inf, length=0, height=0, lowest=0)
        self._record = Record(np.zeros_like(work.tasks), pattern, now)
        self._task_time = max(float(rules.times[rules.times != BARRED].mean()), 1.0)
        self._price = self._task_time / max(float(work.spaces.mean()), 1e-9)
        self._state.stages[:] = work.earliest
        self._state.prices[:] = [self._price] * len(work.room) + [self._task_time]
        self._size = len(work.tasks) + self._state.times.size
        effort = len(work.tasks) / len(work.problem.ties) * (1 + len(work.kinds) / len(work.counts) / 8)
        self._slice = max(4, int(_SLICE / ROUND / (effort + self._state.times.size / 2000)))
        self._sweeps = 50.0
        self._rounds, self._stride = 0, _STRIDES[0]

    def search(self, budget: Budget) -> Iterator[None]:
        """Each cooling is longer than the last, up to a limit. It yields after each slice."""
        while True:
            plan, self._stride = self._best.plan, float(self._random.choice(_STRIDES))
            if plan is None or self._random.random() < _FRESH:
                self._begin(self._state.stages, self._new_pattern())
                hot = _HOT
            else:
                self._begin(plan.stages, plan.pattern)
                hot = _WARM * self._random.uniform(0.6, 1.4)
            yield from self._cool(hot, math.ceil(self._sweeps * self._size / ROUND), budget)
            self._sweeps = min(self._sweeps * _GROWTH, _MOST_SWEEPS * max(50, len(self._work.tasks)))

    def _new_pattern(self) -> Pattern:
        """Round-robin or fixed machines, in a launch order that spreads each product's units."""
        layout, random, counts = self._layout, self._random, self._work.counts
        order = np.argsort(np.concatenate([(np.arange(count) + random.random()) / count for count in counts]))
        if layout.routing != "fixed":
            return in_turn(layout, order)
        turns = np.argsort(order)[:, None] + np.zeros_like(layout.machines)
        if random.random() < 0.5:
            turns = random.permuted(turns, axis=0) if random.random() < 0.5 else random.permutation(turns)
        return on_machines(layout, order, turns % layout.machines)

    def _begin(self, stages: Ints, pattern: Pattern) -> None:
        state, layout = self._state, self._layout
        loads = layout.spread(self._work.loads(stages) * layout.parts + 1)
        table = timetable(self._clock, pattern, loads)
        assert table is not None
        state.stages[:], state.times[:], state.now.period = stages, table.times, table.period.numerator
        state.pattern.waves[:], state.pattern.laps[:] = pattern
        self._record.now.lowest = 2**62

    def _cool(self, hot: float, rounds: int, budget: Budget) -> Iterator[None]:
        """It hurries where the budget would end first."""
        done, began = 0.0, budget.spent
        while done < 1:
            count = min(self._slice - self._rounds, math.ceil((1 - done) * rounds))
            done = max(done, min(0.98, (budget.spent - began) / max(0.97 - began, 1e-3)))
            until = min(1.0, done + count / rounds + 1e-9)
            self._walk(hot * (_COLD / hot) ** done, hot * (_COLD / hot) ** until, count)
            done, self._rounds = until, self._rounds + count + 8
            if self._rounds >= self._slice or self._best.done():
                self._rounds = 0
                yield

    def _walk(self, hot: float, cold: float, rounds: int) -> None:
        parts, record, best = self._layout.parts, self._record, self._best
        record.now.period, record.now.height = float(best.period * parts), 0
        alone = len(self._work.kinds) == 1
        climate = Climate(
            hot * self._task_time,
            cold * self._task_time,
            _THRIFT,
            self._price,
            self._task_time,
            0 if alone and self._layout.sizes[1::2].max(initial=-1) < 0 else _TIMING,
            0 if alone else _PATTERNS,
            math.floor(best.bound * parts),
            self._stride,
        )
        walk(self._rules, self._state, self._clock, record, climate, rounds)
        if record.now.height:
            period = Fraction(int(record.now.length), int(record.now.height) * parts)
            best.offer(Plan(period, record.stages.copy(), Pattern(*(part.copy() for part in record.pattern))))
