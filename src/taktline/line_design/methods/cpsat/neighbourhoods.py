"""Large neighbourhood search (Shaw, 1998) on CP-SAT. It needs a plan to improve.

Some tasks are placed anew, for all products at once, within the best plan's pattern and just below its period.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods.cpsat.choices import Choices
from taktline.line_design.methods.cpsat.patterned import span, with_pattern
from taktline.line_design.methods.cpsat.periods import target_below
from taktline.solving import cpsat

_SECONDS = 0.3
"""For one neighbourhood. Its size follows from that."""
_FIRST_SIZE, _GROWTH, _SHRINKAGE = 12.0, 1.2, 0.8
"""In tasks. It grows while CP-SAT settles the neighbourhoods, and shrinks when it does not."""
_SCATTER = 3
"""Stages, by which a task's distance is blurred so that neighbourhoods differ."""


def search(best: BestPlan) -> list[Iterator[None]]:
    work, layout, size = best.work, best.layout, _FIRST_SIZE
    rng = np.random.default_rng(best.budget.seed)

    def turn() -> None:
        nonlocal size
        plan, budget = best.plan, best.budget.share(most_seconds=_SECONDS, threads=1)
        assert plan is not None
        nearest = Fraction(math.ceil(plan.period * layout.parts) - 1, layout.parts)
        target = target_below(work, plan.period, nearest, span(plan.pattern))
        if target.period <= 0:
            return
        # Tasks near one point of the line can trade stages with each other.
        distances = np.abs(plan.stages - rng.uniform(0, len(work.room) - 1))
        near = work.tasks[np.argsort(distances + rng.uniform(0, _SCATTER, len(work.tasks))[work.tasks])]
        tasks = list(dict.fromkeys(near.tolist()))
        choices = Choices(work, target.tick, plan.stages, set(tasks[: round(size)]))
        choices.hint(plan.stages)
        answer = cpsat.solve(
            with_pattern(choices, layout, plan.pattern, target.period), budget, done=best.done
        )
        if answer.found:
            best.offer(choices.stages(answer.solver), plan.pattern)
        size = min(len(tasks), max(2, size * (_GROWTH if answer.found or answer.infeasible else _SHRINKAGE)))

    return [best.in_turns(turn)]
