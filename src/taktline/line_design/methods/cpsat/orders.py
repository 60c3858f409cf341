"""Proof for a line without overtaking: each cyclic launch order is a small model of its own.

With the order known, only the balance is left to choose. Each order is asked to beat the record until it cannot.
The scheme is our own. It needs a plan to beat.
"""

import functools
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from taktline.line_design.arrays import Work
from taktline.line_design.features import PLACEMENT
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods.cpsat.choices import Choices
from taktline.line_design.methods.cpsat.patterned import span, with_pattern
from taktline.line_design.methods.cpsat.periods import Target, refute
from taktline.line_design.methods.proofs import attempts
from taktline.line_design.pattern import in_turn
from taktline.solving import cpsat
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints
from taktline.solving.method import Rule

_MOST_CYCLES = 500
"""Each is a row in the model of each order."""
_CYCLES_SUFFICE = Rule(keeps=PLACEMENT)
"""Where the listed cycles are all that decides the period: on single stations without buffers."""
_PLAIN_SEARCH: dict[str, Any] = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "linearization_level": 0,
    "symmetry_level": 0,
}
"""These models are settled before presolve and linear programming would pay."""


def search(best: BestPlan) -> list[Iterator[None]]:
    return [attempts(OrderProof(best), best)]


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

    def __init__(self, best: BestPlan) -> None:
        self._best, work = best, best.work
        self._choices = functools.cache(lambda tick: Choices(work, tick))
        self._open = list(cyclic_orders(work))
        self._bound = Fraction(work.most)
        """It holds for the orders that are no longer open."""
        self._all, self._cycles = len(self._open), _cycles(work)

    @property
    def progress(self) -> float:
        return 1 - len(self._open) / self._all

    def advance(self, budget: Budget) -> None:
        while self._open:
            multiple = span(in_turn(self._best.layout, self._open[-1]))
            bound = refute(self._best, multiple, lambda target: self._is_infeasible(target, budget), budget)
            if bound is None:
                return
            self._open.pop()
            self._bound = min(self._bound, bound)
        self._best.conclude(self._bound)

    def _is_infeasible(self, target: Target, budget: Budget) -> bool:
        """For the last open order. A design that reaches the target is offered."""
        best, order, choices = self._best, self._open[-1], self._choices(target.tick)
        if self._cycles:
            model, settings = self._with_cycles(choices, order, int(target.period)), _PLAIN_SEARCH
        else:
            model, settings = (
                with_pattern(choices, best.layout, in_turn(best.layout, order), target.period),
                {},
            )
        answer = cpsat.solve(model, budget, done=best.done, **settings)
        if answer.found:
            best.offer_order(choices.stages(answer.solver), order)
        return answer.infeasible

    def _with_cycles(self, choices: Choices, order: Ints, target: int) -> cp_model.CpModel:
        model, loads = choices.model.clone(), [choices.loads[kind] for kind in choices.work.kinds[order]]
        for cycle in self._cycles:
            model.add(
                sum(loads[(wave - stage) % len(loads)][stage] for wave, stage in enumerate(cycle)) <= target
            )
        return model


def _cycles(work: Work) -> list[tuple[int, ...]]:
    """In single file, the stage whose work holds up each wave in turn; none where they are too many to list.

    The next wave is held up one stage further on, or anywhere before. A sum of loads for each such cycle
    propagates far better than times do.
    """
    stages = len(work.room)
    if not _CYCLES_SUFFICE.holds_for(work.problem.features):
        return []
    paths: list[tuple[int, ...]] = [(stage,) for stage in range(stages)]
    for _ in work.kinds[1:]:
        paths = [(*path, stage) for path in paths for stage in range(min(path[-1] + 2, stages))]
        if len(paths) > 4 * _MOST_CYCLES:
            return []
    cycles = [path for path in paths if path[0] <= path[-1] + 1]
    return cycles if len(cycles) <= _MOST_CYCLES else []
