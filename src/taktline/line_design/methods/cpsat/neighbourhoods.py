"""Placing some tasks anew on CP-SAT, for all products at once, within the best plan's pattern."""

import math
from fractions import Fraction

import numpy as np

from taktline.line_design.arrays import Layout, Work
from taktline.line_design.incumbent import Incumbent
from taktline.line_design.methods.cpsat.choices import Choices
from taktline.line_design.methods.cpsat.patterned import span, with_pattern
from taktline.line_design.methods.cpsat.periods import target_below
from taktline.line_design.plan import timed
from taktline.solving import cpsat
from taktline.solving.budget import Budget


class Neighbourhoods:
    """They grow while CP-SAT settles them, and shrink when it does not."""

    def __init__(self, work: Work, layout: Layout, best: Incumbent, seed: int) -> None:
        self._work, self._layout, self._best = work, layout, best
        self._random, self._size = np.random.default_rng(seed), 12.0

    def improve(self, budget: Budget) -> None:
        work, layout, plan = self._work, self._layout, self._best.plan
        assert plan is not None
        nearest = Fraction(math.ceil(plan.period * layout.parts) - 1, layout.parts)
        target = target_below(work, plan.period, nearest, span(plan.pattern))
        if target.period <= 0:
            return
        # Tasks near one place on the line can trade stages with each other.
        distances = np.abs(plan.stages - self._random.uniform(0, len(work.room) - 1))
        near = work.tasks[np.argsort(distances + self._random.uniform(0, 3, len(work.tasks))[work.tasks])]
        tasks = list(dict.fromkeys(near.tolist()))
        choices = Choices(work, target.tick, plan.stages, set(tasks[: round(self._size)]))
        choices.hint(plan.stages)
        answer = cpsat.solve(
            with_pattern(choices, layout, plan.pattern, target.period), budget, done=self._best.done
        )
        if answer.found:
            self._best.offer(timed(work, layout, choices.stages(answer.solver), plan.pattern))
        self._size = min(len(tasks), max(2, self._size * (1.2 if answer.found or answer.infeasible else 0.8)))
