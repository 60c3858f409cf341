"""Cooling again and again: from new patterns, and from the best plans that coolings have ended with."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from taktline.line_design.arrays import BARRED, Layout, Work
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods.annealing.launches import new_pattern
from taktline.line_design.methods.annealing.state import new_rules, new_state
from taktline.line_design.methods.annealing.walk import NEVER, ROUND, Cooling, Figures, Record, walk
from taktline.line_design.pattern import Pattern, new_clock, timetable
from taktline.line_design.plan import Plan
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.kernels.annealing import cooled, cooling_factor
from taktline.solving.kernels.compiling import Ints
from taktline.solving.kernels.rng import stream
from taktline.solving.race import race

_HOT, _WARM, _COLD = 0.3, 0.15, 0.04
"""Temperatures, in mean task times: to start from a new pattern, to start from a plan, and to end."""
_THRIFT = 0.3
"""The cost of work itself, which leads tasks to the stages where they are quick."""
_TIMING, _PATTERNS = 16, 4
"""Of 64 moves, those that change the times and the pattern. The rest move tasks."""
_PRESSURE = 0.6
"""How far a cooling first aims from the record towards the bound, at most. That presses on all windows."""
_FIRST_SWEEPS, _GROWTH = 50, 1.3
"""The first cooling is short, for a plan at once, and each is so much longer than the last."""
_MOST_SWEEPS = 20
"""In one cooling, for each step."""
_SAMPLE = 0.08
"""The share of the budget after which the speed is known well enough to tell how long a cooling takes."""
_FINISH = 0.97
"""The share of the budget by which the last cooling is cold, so that it still has time to settle."""
_FRESH = 0.5
"""The share of coolings that start from a new pattern."""
_SMOOTH = 0.5
"""The share of those whose launch order is first fitted to the products' work."""
_POOL = 6
"""The best plans that are kept to start from: several, so that one local optimum does not get all the time."""
_SLICE = 150_000
"""Moves, where they are cheap."""


def search(best: BestPlan) -> list[Iterator[None]]:
    """One annealer for each thread, on other random numbers than the opening's."""
    threads = best.budget.threads
    return [Annealer(best, key).search(best.budget) for key in range(threads, 2 * threads)]


def anneal(work: Work, layout: Layout, goal: Number, budget: Budget) -> Plan | None:
    """Another question, until the goal is met: on all threads, and for one slice even where the budget has ended."""
    best = BestPlan(work, layout, budget, goal)
    searches = [Annealer(best, key).search(budget) for key in range(budget.threads)]
    next(searches[0])
    budget.charge(1)
    race(searches, budget, best.done)
    return best.plan


class Annealer:
    def __init__(self, best: BestPlan, key: int) -> None:
        work, layout, seed = best.work, best.layout, best.budget.seed
        self._work, self._layout, self._best = work, layout, best
        self._rules = rules = new_rules(work, layout)
        self._state = new_state(rules, stream(seed, key))
        self._clock = new_clock(layout, work.kinds)
        self._rng = np.random.default_rng([seed, key])
        pattern = Pattern(*(np.zeros_like(part) for part in self._state.pattern))
        self._record = Record(np.zeros_like(work.tasks), pattern, Figures())
        self._task_time = max(float(rules.times[rules.times != BARRED].mean()), 1.0)
        self._price = self._task_time / max(float(work.spaces.mean()), 1e-9)
        self._state.stages[:] = work.earliest
        self._state.prices[:] = [self._price] * len(work.room) + [self._task_time]
        self._state.costs[:] = np.where(work.times == BARRED, np.inf, _THRIFT * rules.times)
        self._size = len(work.tasks) + self._state.times.size
        effort = len(work.tasks) / len(work.problem.ties) * (1 + len(work.kinds) / len(work.counts) / 8)
        self._slice = max(4, int(_SLICE / ROUND / (effort + self._state.times.size / 2000)))
        self._floor = math.floor((best.goal or best.bound) * layout.parts)
        self._rounds = 0
        self._pool: list[Plan] = []
        self._found: Plan | None = None

    def search(self, budget: Budget) -> Iterator[None]:
        """Each cooling is longer than the last, up to a limit. It yields after each slice."""
        sweeps, most = float(_FIRST_SWEEPS), _MOST_SWEEPS * max(_FIRST_SWEEPS, len(self._work.tasks))
        began, swept = budget.spent, 0.0
        while True:
            rng, plan, spent = self._rng, self._best.plan, budget.spent - began
            if plan and (not self._pool or plan.period < self._pool[0].period):
                self._pool.insert(0, plan)
            # Where the longest cooling would take half the budget, one cooling gets all the rest.
            last = spent > _SAMPLE and spent * most > 0.5 * swept
            length = math.inf if last else sweeps
            if not self._pool or last or rng.random() < _FRESH:
                smooth = last or rng.random() < _SMOOTH
                self._begin(self._state.stages, new_pattern(self._work, self._layout, rng, smooth))
                hot = _HOT
            else:
                plan = self._pool.pop(int(len(self._pool) * rng.random() ** 2))
                self._begin(plan.stages, plan.pattern)
                hot = _WARM * rng.uniform(0.6, 1.4)
                self._found = plan
            pressure = _PRESSURE * (1 if last else rng.random())
            yield from self._cool(hot, length * self._size / ROUND, pressure, budget)
            if self._found:
                self._pool = sorted([self._found, *self._pool], key=lambda plan: plan.period)[:_POOL]
            swept, sweeps = swept + length, min(sweeps * _GROWTH, most)

    def _begin(self, stages: Ints, pattern: Pattern) -> None:
        state, layout = self._state, self._layout
        loads = layout.spread(self._work.loads(stages) * layout.parts + 1)
        table = timetable(self._clock, pattern, loads)
        assert table is not None
        state.stages[:], state.times[:], state.totals.period = stages, table.times, table.period.numerator
        state.pattern.waves[:], state.pattern.laps[:] = pattern
        self._record.figures.lowest, self._record.figures.period, self._found = NEVER, math.inf, None

    def _cool(self, hot: float, rounds: float, pressure: float, budget: Budget) -> Iterator[None]:
        """It hurries where the budget would end first."""
        done, began, record = 0.0, budget.spent, float(self._best.period * self._layout.parts)
        while done < 1:
            count = math.ceil(min(self._slice - self._rounds, (1 - done) * rounds, max(20, rounds / 16)))
            done = max(done, min(0.98, (budget.spent - began) / max(_FINISH - began, 1e-3)))
            until = min(1.0, done + count / rounds + 1e-9)
            aim = self._floor + (min(record, 2.0**61) - self._floor) * (1 - pressure * (1 - until**3))
            aim = math.ceil(aim - 1e-6) - 1
            self._walk(cooled(hot, _COLD, done), cooled(hot, _COLD, until), count, aim)
            done, self._rounds = until, self._rounds + count + 2
            if self._rounds >= self._slice or self._best.done():
                self._rounds = 0
                yield

    def _walk(self, hot: float, cold: float, rounds: int, aim: int) -> None:
        parts, record, best = self._layout.parts, self._record, self._best
        record.figures.height = 0
        alone = len(self._work.kinds) == 1
        cooling = Cooling(
            hot * self._task_time,
            cooling_factor(hot, cold, max(rounds, 1)),
            self._price,
            self._task_time,
            0 if alone and self._layout.sizes[1::2].max(initial=-1) < 0 else _TIMING,
            0 if alone else _PATTERNS,
            self._floor,
            aim,
        )
        walk(self._rules, self._state, self._clock, record, cooling, rounds)
        if record.figures.height:
            period = Fraction(int(record.figures.length), int(record.figures.height) * parts)
            if self._found is None or period <= self._found.period:
                self._found = Plan(
                    period, record.stages.copy(), Pattern(*(part.copy() for part in record.pattern))
                )
                best.keep(self._found, period)
