"""Proof for small lines with overtaking: every pattern that repeats with a given period, in one model.

With the period fixed, the runs that a stay spans enter linearly, as in periodic event scheduling (Serafini and
Ukovich, 1989). The model is asked to beat the record until it cannot. It needs a plan to beat.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from taktline.line_design.arrays import BUFFER, Layout, Work
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods.cpsat.choices import Choices
from taktline.line_design.methods.cpsat.periods import Target, refute
from taktline.line_design.pattern import Pattern, from_handovers
from taktline.scheduling.flow import UNLIMITED
from taktline.solving import cpsat
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints

_SHARE = 0.3
"""Of the budget. One model shows no progress on the way, so it gets a trial and no more."""


def search(best: BestPlan) -> list[Iterator[None]]:
    def turn() -> None:
        budget = best.exact_share(_SHARE)
        # A stay, or the work of a stage, spans as many periods as the cell has places.
        multiple = int(best.layout.sizes.max()) + 2
        if (
            bound := refute(best, multiple, lambda target: _is_infeasible(best, target, budget), budget)
        ) is not None:
            best.conclude(bound)

    return [best.in_turns(turn)]


def _is_infeasible(best: BestPlan, target: Target, budget: Budget) -> bool:
    """A design that reaches the target is offered. A period of 0 has no moments, and cannot be modelled."""
    if not target.period:
        budget.stop()
        return False
    run, goal = _Run(best.work, best.layout, target), target.period * target.tick
    answer = cpsat.solve(
        run.model, budget, done=lambda: best.done() or best.period <= goal, **run.choices.settings
    )
    if answer.found:
        best.offer(*run.plan(answer.solver))
    return answer.infeasible


class _Run:
    """A crossing is a moment within the period. A stay, and the gap until the heir enters, span whole runs more.

    The runs that stays and gaps span add up to the cell's size. Every arc also holds for a second set of
    times, *turns*, in which each visit to a stage takes 1: that rules out a deadlock among visits of no length.
    """

    def __init__(self, work: Work, layout: Layout, target: Target) -> None:
        self._work, self._layout, self._period = work, layout, target.period
        self.choices = Choices(work, target.tick)
        self.model = model = self.choices.model
        self._units, boundaries = range(len(work.kinds)), range(len(layout.sizes) + 1)
        self._round = len(self._units) * len(layout.cells)
        self._moments, self._turns = (
            [[model.new_int_var(0, most, "") for _ in boundaries] for _ in self._units]
            for most in (target.period.numerator - 1, self._round)
        )
        self._handovers: dict[int, list[tuple[list[Any], Any]]] = {}
        """By cell and unit: a literal for each possible heir, and the runs that the gap spans."""
        self._stays: dict[int, list[Any]] = {}
        model.add(self._moments[0][0] == 0)
        for one, other in itertools.pairwise(self._units):
            if work.kinds[one] == work.kinds[other]:
                model.add(self._moments[one][0] <= self._moments[other][0])
        for cell in np.flatnonzero(layout.sizes != UNLIMITED).tolist():
            self._add_cell(cell, int(layout.stages[cell]), int(layout.sizes[cell]))

    def _add_cell(self, cell: int, stage: int, size: int) -> None:
        model, fixed = self.model, self._layout.routing == "fixed" and stage != BUFFER
        stays, gaps = ([model.new_int_var(0, size, "") for _ in self._units] for _ in range(2))
        heirs = [[model.new_bool_var("") for _ in self._units] for _ in self._units]
        for line in [*heirs, *zip(*heirs, strict=True)]:
            model.add_exactly_one(line)
        for unit, kind in enumerate(self._work.kinds):
            load = 0 if stage == BUFFER else self._period.denominator * self.choices.loads[kind][stage]
            self._arc((unit, cell), (unit, cell + 1), stays[unit], load, int(stage != BUFFER), [])
            for heir in self._units:
                self._arc((unit, cell + 1), (heir, cell), gaps[unit], 0, 0, [heirs[unit][heir]])
        if stage != BUFFER:
            model.add(self.choices.total(stage) <= math.floor(size * self._period))
        spans = [stay + gap for stay, gap in zip(stays, gaps, strict=True)]
        model.add_linear_constraint(sum(spans), 1 if fixed else size, size)
        if fixed:
            self._add_machines(heirs, spans, size)
        self._stays[cell], self._handovers[cell] = stays, list(zip(heirs, gaps, strict=True))

    def _arc(
        self,
        first: tuple[int, int],
        then: tuple[int, int],
        runs: Any,
        time: Any,
        turns: int,
        literals: list[Any],
    ) -> None:
        for table, period, least in (
            (self._moments, self._period.numerator, time),
            (self._turns, self._round, turns),
        ):
            lead = table[then[0]][then[1]] - table[first[0]][first[1]]
            self.model.add(lead + period * runs >= least).only_enforce_if(literals)

    def _add_machines(self, heirs: list[list[Any]], spans: list[Any], size: int) -> None:
        """Those who hand a place round among them span one run in all."""
        model = self.model
        machines = [model.new_int_var(0, min(unit, size - 1), "") for unit in self._units]
        for one, other in itertools.product(self._units, repeat=2):
            together = model.new_bool_var("")
            model.add(machines[one] == machines[other]).only_enforce_if(heirs[one][other])
            model.add(machines[one] != machines[other]).only_enforce_if(~together)
            model.add(spans[one] + (spans[other] if one != other else 0) <= 1).only_enforce_if(together)

    def plan(self, values: Any) -> tuple[Ints, Pattern]:
        units = np.arange(len(self._units))
        heirs = np.tile(units[:, None], len(self._layout.sizes))
        runs, laps = np.zeros_like(heirs), np.zeros_like(units)
        for cell, handovers in self._handovers.items():
            heirs[:, cell] = [np.argmax(list(map(values.value, own))) for own, _ in handovers]
            entered, laps = laps, laps + [values.value(stay) for stay in self._stays[cell]]
            runs[:, cell] = laps - entered[heirs[:, cell]] + [values.value(gap) for _, gap in handovers]
        return self.choices.stages(values), from_handovers(units, heirs, runs)
