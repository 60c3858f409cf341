"""Cooling again and again: from new patterns, and from the best plans that coolings have ended with."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from taktline.line_design.arrays import BARRED, Layout, Work
from taktline.line_design.incumbent import Incumbent
from taktline.line_design.methods.annealing.launches import new_pattern
from taktline.line_design.methods.annealing.state import new_rules, new_state
from taktline.line_design.methods.annealing.walk import ROUND, Climate, Record, walk
from taktline.line_design.pattern import Pattern, new_clock, timetable
from taktline.line_design.plan import Plan
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints, scalars
from taktline.solving.kernels.rng import stream

_HOT, _WARM, _COLD = 0.3, 0.15, 0.04
"""Temperatures, in mean task times: to start from a new pattern, to start from a plan, and to end."""
_THRIFT = 0.3
"""The cost of work itself, which leads tasks to the stages where they are quick."""
_TIMING, _PATTERNS = 16, 4
_PRESSURE = 0.6
"""How far a cooling first aims from the record towards the bound, at most. That presses on all windows."""
_GROWTH = 1.3
_MOST_SWEEPS = 20
"""In one cooling, for each step."""
_FRESH = 0.5
"""The share of coolings that start from a new pattern."""
_SMOOTH = 0.5
"""The share of those whose launch order is first fitted to the products' work."""
_POOL = 6
_SLICE = 150_000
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
        self._state.costs[:] = np.where(work.times == BARRED, np.inf, _THRIFT * rules.times)
        self._size = len(work.tasks) + self._state.times.size
        effort = len(work.tasks) / len(work.problem.ties) * (1 + len(work.kinds) / len(work.counts) / 8)
        self._slice = max(4, int(_SLICE / ROUND / (effort + self._state.times.size / 2000)))
        self._floor = math.floor(best.bound * layout.parts)
        self._rounds = 0
        self._pool: list[Plan] = []
        self._found: Plan | None = None

    def search(self, budget: Budget) -> Iterator[None]:
        """Each cooling is longer than the last, up to a limit. It yields after each slice."""
        sweeps, most, began, swept = 50.0, _MOST_SWEEPS * max(50, len(self._work.tasks)), budget.spent, 0.0
        while True:
            random, plan, spent = self._random, self._best.plan, budget.spent - began
            if plan and (not self._pool or plan.period < self._pool[0].period):
                self._pool.insert(0, plan)
            # Where the longest cooling would take half the budget, one cooling gets all the rest.
            last = spent > 0.08 and spent * most > 0.5 * swept
            length = math.inf if last else sweeps
            if not self._pool or last or random.random() < _FRESH:
                smooth = last or random.random() < _SMOOTH
                self._begin(self._state.stages, new_pattern(self._work, self._layout, random, smooth))
                hot = _HOT
            else:
                plan = self._pool.pop(int(len(self._pool) * random.random() ** 2))
                self._begin(plan.stages, plan.pattern)
                hot = _WARM * random.uniform(0.6, 1.4)
                self._found = plan
            pressure = _PRESSURE * (1 if last else random.random())
            yield from self._cool(hot, length * self._size / ROUND, pressure, budget)
            if self._found:
                self._pool = sorted([self._found, *self._pool], key=lambda plan: plan.period)[:_POOL]
            swept, sweeps = swept + length, min(sweeps * _GROWTH, most)

    def _begin(self, stages: Ints, pattern: Pattern) -> None:
        state, layout = self._state, self._layout
        loads = layout.spread(self._work.loads(stages) * layout.parts + 1)
        table = timetable(self._clock, pattern, loads)
        assert table is not None
        state.stages[:], state.times[:], state.now.period = stages, table.times, table.period.numerator
        state.pattern.waves[:], state.pattern.laps[:] = pattern
        self._record.now.lowest, self._record.now.period, self._found = 2**62, math.inf, None

    def _cool(self, hot: float, rounds: float, pressure: float, budget: Budget) -> Iterator[None]:
        """It hurries where the budget would end first."""
        done, began, record = 0.0, budget.spent, float(self._best.period * self._layout.parts)
        while done < 1:
            count = math.ceil(min(self._slice - self._rounds, (1 - done) * rounds, max(20, rounds / 16)))
            done = max(done, min(0.98, (budget.spent - began) / max(0.97 - began, 1e-3)))
            until = min(1.0, done + count / rounds + 1e-9)
            aim = self._floor + (min(record, 2.0**61) - self._floor) * (1 - pressure * (1 - until**3))
            aim = math.ceil(aim - 1e-6) - 1
            self._walk(hot * (_COLD / hot) ** done, hot * (_COLD / hot) ** until, count, aim)
            done, self._rounds = until, self._rounds + count + 2
            if self._rounds >= self._slice or self._best.done():
                self._rounds = 0
                yield

    def _walk(self, hot: float, cold: float, rounds: int, aim: int) -> None:
        parts, record, best = self._layout.parts, self._record, self._best
        record.now.height = 0
        alone = len(self._work.kinds) == 1
        climate = Climate(
            hot * self._task_time,
            cold * self._task_time,
            self._price,
            self._task_time,
            0 if alone and self._layout.sizes[1::2].max(initial=-1) < 0 else _TIMING,
            0 if alone else _PATTERNS,
            self._floor,
            aim,
        )
        walk(self._rules, self._state, self._clock, record, climate, rounds)
        if record.now.height:
            period = Fraction(int(record.now.length), int(record.now.height) * parts)
            if self._found is None or period <= self._found.period:
                self._found = Plan(
                    period, record.stages.copy(), Pattern(*(part.copy() for part in record.pattern))
                )
                best.offer(self._found)
