"""`--method mip`: the model of Lopes and others (2019) with its appendix, on CP-SAT.

The paper's models are our units, and a buffer is a stage without work. Its big-M pairs are enforced by
their literals, and its times count `Layout.parts` of a tick.
"""

import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from taktline.line_design.arrays import BUFFER, Layout, Work
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods.cpsat.choices import Choices, model_tick
from taktline.line_design.methods.cpsat.relaxation import relax
from taktline.line_design.pattern import Pattern, from_handovers, on_rings
from taktline.plant.errors import InputError
from taktline.plant.values import Number
from taktline.scheduling.flow import UNLIMITED
from taktline.solving import cpsat
from taktline.solving.kernels.compiling import Ints

_MOST_TRIPLES = 150_000
_MOST_CHOICES = 60_000
"""Units³ times cells, and steps times stages. Beyond either, the model takes too long to build."""
_RELAXING = 0.1
"""The share of the budget for the relaxation, which gives the model a bound to stop at."""


def minimise(best: BestPlan) -> None:
    work, layout, budget = best.work, best.layout, best.budget
    if len(work.kinds) ** 3 * len(layout.sizes) > _MOST_TRIPLES or work.times.size > _MOST_CHOICES:
        raise InputError("This design is too large for --method mip. Use --method auto.")
    relax(best, budget.share(_RELAXING))
    if best.done() or budget.expired:
        return
    built = LopesModel(work, layout, best.bound)
    if best.plan is not None:
        built.choices.hint(best.plan.stages)
    answer = cpsat.solve(
        built.model,
        budget,
        on_solution=lambda at: best.offer(*built.plan(at)),
        done=best.done,
        **built.choices.settings,
    )
    if answer.found:
        best.offer(*built.plan(answer.solver))
    if answer.infeasible:
        best.prove_none()
    # With overtaking there are schedules that the model cannot state, so its bound is not theirs.
    if answer.bound is not None and layout.in_order:
        best.prove(Fraction(answer.bound - (not layout.single_file), layout.parts) * built.choices.tick)


class LopesModel:
    def __init__(self, work: Work, layout: Layout, bound: Number) -> None:
        self._work, self._layout = work, layout
        self._units, boundaries = range(len(work.kinds)), range(len(layout.sizes) + 1)
        runs = 2 + len(boundaries) * layout.in_order
        self.choices = choices = Choices(work, model_tick(work, layout.parts * runs))
        self.model = model = choices.model
        longest = choices.most * layout.parts
        self._period = model.new_int_var(math.ceil(bound * layout.parts) // choices.tick, longest, "")
        horizon = longest * runs
        self._times = [[model.new_int_var(0, horizon, "") for _ in boundaries] for _ in self._units]
        first = self._new_order()
        self._orders = [first if layout.in_order or not at else self._new_order() for at in boundaries]
        """The paper's y, by boundary, unit and position."""
        self._machines: dict[int, list[Any]] = {}
        self._turns = [
            [model.new_int_var(0, len(first) * len(boundaries), "") for _ in own] for own in self._times
        ]
        for cell, (stage, size) in enumerate(zip(layout.stages.tolist(), layout.sizes.tolist(), strict=True)):
            self._add_work(cell, stage, size)
            if layout.routing == "fixed" and stage != BUFFER:
                self._add_machines(cell, size)
            elif size != UNLIMITED:
                self._add_blockages(cell, size)
            if layout.in_order and stage != BUFFER and size > 1:
                self._add_following(cell, cell, 1)
        model.minimize(self._period)

    def _new_order(self) -> list[list[Any]]:
        """Constraints 7 and 8."""
        order = [[self.model.new_bool_var("") for _ in self._units] for _ in self._units]
        for line in [*order, *zip(*order, strict=True)]:
            self.model.add_exactly_one(line)
        return order

    def _add_work(self, cell: int, stage: int, size: int) -> None:
        """Constraints 6, 12 and 13."""
        parts = self._layout.parts
        if stage != BUFFER:
            self.model.add(size * self._period >= parts * self.choices.total(stage))
        for own, turns, kind in zip(self._times, self._turns, self._work.kinds, strict=True):
            load = 0 if stage == BUFFER else parts * self.choices.loads[kind][stage]
            self.model.add(own[cell + 1] >= own[cell] + load)
            if self._layout.routing == "fixed":
                self.model.add(turns[cell + 1] > turns[cell])

    def _add_blockages(self, cell: int, size: int) -> None:
        """Constraint 9, and those for a unit that enters when the one so many places earlier has left."""
        entering, leaving = self._orders[cell : cell + 2]
        for unit, position in itertools.product(self._units, self._units if entering is not leaving else ()):
            self.model.add(leaving[unit][position] <= sum(entering[unit][: position + size]))
        self._add_following(cell + 1, cell, size)

    def _add_following(self, source: int, target: int, distance: int) -> None:
        """Constraints A.2 to A.5, which are 10, 11, 14 and 15 where the distance is within one run."""
        model, blocked = self.model, {}
        for one, other, position in itertools.product(self._units, repeat=3):
            runs, later = divmod(position + distance, len(self._units))
            if (one, other, runs) not in blocked:
                blocked[one, other, runs] = literal = model.new_bool_var("")
                self._after((one, source), (other, target), runs, [literal])
            pair = self._orders[source][one][position], self._orders[target][other][later]
            model.add_bool_or([~pair[0], ~pair[1], blocked[one, other, runs]])

    def _after(self, first: tuple[int, int], then: tuple[int, int], runs: int, literals: list[Any]) -> None:
        """Each is a unit at a boundary. Under fixed routing, turns keep visits of no length from a deadlock."""
        times, turns = self._times, self._turns
        late = times[then[0]][then[1]] + runs * self._period >= times[first[0]][first[1]]
        self.model.add(late).only_enforce_if(literals)
        if self._layout.routing == "fixed" and not runs:
            self.model.add(turns[then[0]][then[1]] >= turns[first[0]][first[1]]).only_enforce_if(literals)

    def _add_machines(self, cell: int, size: int) -> None:
        """Machine-wise cycles, which the paper describes and does not model."""
        model = self.model
        machines = self._machines[cell] = [
            model.new_int_var(0, min(unit, size - 1), "") for unit in self._units
        ]
        for unit in self._units:
            self._after((unit, cell + 1), (unit, cell), 1, [])
        for one, other in itertools.permutations(self._units, 2):
            together, ahead = model.new_bool_var(""), model.new_bool_var("")
            model.add(machines[one] != machines[other]).only_enforce_if(~together)
            model.add(self._position(one, cell) > self._position(other, cell)).only_enforce_if(~ahead)
            self._after((one, cell + 1), (other, cell), 0, [together, ahead])
            self._after((other, cell + 1), (one, cell), 1, [together, ahead])

    def _position(self, unit: int, boundary: int) -> Any:
        return sum(position * chosen for position, chosen in enumerate(self._orders[boundary][unit]))

    def plan(self, values: Any) -> tuple[Ints, Pattern]:
        """The model's balance, and its orders as a pattern."""
        units, sizes = len(self._units), self._layout.sizes
        positions = np.array(
            [[values.value(self._position(u, at)) for u in self._units] for at in range(len(sizes) + 1)]
        )
        orders = np.argsort(positions)
        heirs, runs = np.tile(np.arange(units)[:, None], len(sizes)), np.zeros((units, len(sizes)), np.int64)
        for cell in np.flatnonzero(sizes != UNLIMITED).tolist():
            runs[:, cell], later = np.divmod(positions[cell + 1] + sizes[cell], units)
            heirs[:, cell] = orders[cell, later]
            chosen = np.array([values.value(machine) for machine in self._machines.get(cell, ())])
            on_rings(heirs[:, cell], runs[:, cell], orders[cell], chosen)
        return self.choices.stages(values), from_handovers(orders[0], heirs, runs)
