"""Proof for a line without overtaking: each cyclic launch order is a small model of its own."""

import functools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from taktline.line_design.arrays import Layout, Work
from taktline.line_design.incumbent import Incumbent
from taktline.line_design.methods.cpsat.choices import Choices
from taktline.line_design.methods.cpsat.patterned import span, with_pattern
from taktline.line_design.methods.cpsat.periods import next_below, target_below
from taktline.line_design.pattern import in_turn
from taktline.line_design.plan import timed
from taktline.solving import cpsat
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints

_MOST_CYCLES = 500
_PLAIN_SEARCH: dict[str, Any] = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "linearization_level": 0,
    "symmetry_level": 0,
}
"""These models are settled before presolve and linear programming would pay."""


def count_orders(work: Work) -> int:
    """About how many there are."""
    units = len(work.kinds)
    return math.factorial(units - 1) // math.prod(map(math.factorial, work.counts.tolist())) or 1


def cyclic_orders(work: Work) -> Iterator[Ints]:
    """Every order of units that is not a rotation of an earlier one, or the same in its products."""

    def extend(order: tuple[int, ...], left: list[int]) -> Iterator[tuple[int, ...]]:
        if not any(left):
            yield order
        for kind in (kind for kind, count in enumerate(left) if count):
            yield from extend((*order, kind), [count - (other == kind) for other, count in enumerate(left)])

    for order in extend((0,), [int(work.counts[0]) - 1, *work.counts[1:].tolist()]):
        if all(order <= order[at:] + order[:at] for at in range(len(order))):
            yield np.argsort(np.argsort(order, kind="stable"))


class OrderProof:
    """An order that cannot beat one period cannot beat a shorter one, so the proof survives new records."""

    def __init__(self, work: Work, layout: Layout, best: Incumbent) -> None:
        self._work, self._layout, self._best = work, layout, best
        self._choices = functools.cache(lambda tick: Choices(work, tick))
        self._open = list(cyclic_orders(work))
        self._bound = Fraction(work.most)
        """It holds for the orders that are no longer open."""
        self._all, self._cycles = len(self._open), _cycles(work, layout)

    @property
    def progress(self) -> float:
        return 1 - len(self._open) / self._all

    def advance(self, budget: Budget) -> None:
        work, layout, best = self._work, self._layout, self._best
        while self._open and not best.done() and not budget.expired:
            pattern, record = in_turn(layout, self._open[-1]), Fraction(best.period)
            target = target_below(work, record, next_below(work, layout, record, best.bound), span(pattern))
            choices = self._choices(target.tick)
            if target.period * target.tick < best.bound:
                answer = None
            elif self._cycles:
                model = self._with_cycles(choices, self._open[-1], int(target.period))
                answer = cpsat.solve(model, budget, done=best.done, **_PLAIN_SEARCH)
            else:
                answer = cpsat.solve(
                    with_pattern(choices, layout, pattern, target.period), budget, done=best.done
                )
            if answer is None or answer.infeasible:
                self._open.pop()
                self._bound = min(self._bound, target.bound)
            elif answer.found:
                best.offer(timed(work, layout, choices.stages(answer.solver), pattern))
        if not self._open:
            best.conclude(self._bound)

    def _with_cycles(self, choices: Choices, order: Ints, target: int) -> cp_model.CpModel:
        model, loads = choices.model.clone(), [choices.loads[kind] for kind in self._work.kinds[order]]
        for cycle in self._cycles:
            model.add(
                sum(loads[(wave - stage) % len(loads)][stage] for wave, stage in enumerate(cycle)) <= target
            )
        return model


def _cycles(work: Work, layout: Layout) -> list[tuple[int, ...]]:
    """In single file, the stage whose work holds up each wave in turn; none where they are too many to list.

    The next wave is held up one stage further on, or anywhere before. A sum of loads for each such cycle
    propagates far better than times do.
    """
    stages = len(work.room)
    if not layout.single_file or len(layout.sizes) > stages:
        return []
    paths: list[tuple[int, ...]] = [(stage,) for stage in range(stages)]
    for _ in work.kinds[1:]:
        paths = [(*path, stage) for path in paths for stage in range(min(path[-1] + 2, stages))]
        if len(paths) > 4 * _MOST_CYCLES:
            return []
    cycles = [path for path in paths if path[0] <= path[-1] + 1]
    return cycles if len(cycles) <= _MOST_CYCLES else []
