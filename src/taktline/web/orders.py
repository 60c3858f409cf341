"""A schedule on the planning board: what stays as it is, and what each move makes of the orders."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from taktline.plant import units
from taktline.plant.errors import refuse
from taktline.plant.working_time import Span, without
from taktline.report.schedule.changes import Changes
from taktline.report.schedule.floor import Floor
from taktline.scheduling.moving.movable import Movable
from taktline.scheduling.moving.move import Move
from taktline.scheduling.objectives import objectives_of
from taktline.scheduling.replanning import opened
from taktline.scheduling.solution import Schedule
from taktline.solving.result import Result
from taktline.web import shapes
from taktline.web.broken_rules import about_orders, machine_labels

_ROOM = 2
"""Time off is listed for so many times the plan's length, since moves may make it longer."""


class MovableSchedule:
    def __init__(self, result: Result) -> None:
        self._result = result
        self._job, self.plan = opened(result)

    @functools.cached_property
    def _movable(self) -> Movable:
        return Movable(self.plan)

    def moved(self, adjustment: shapes.Adjustment) -> Result:
        """The saved result with the moves in its plan and the pins in its options. It is not yet checked."""
        options = {name: value for name, value in self._result.options.items() if name != "pin"}
        if adjustment.pinned:
            options["pin"] = list(dict.fromkeys(adjustment.pinned))
        solution = self.timed(adjustment).to_json() if adjustment.moves else self._result.solution
        refuse(self._unknown(adjustment.pinned))
        return replace(self._result, options=options, solution=solution, front=None)

    def checked(self, adjustment: shapes.Adjustment) -> tuple[Result, dict[str, Any]]:
        """What `check` does, without posing the problem again; and a schedule's part of `shapes.Board`."""
        plan = self.timed(adjustment)
        values = {name: plan.value(name) for name in objectives_of(plan.problem, self._job.options)}
        result = self._job.checked(plan, values)
        floor = Floor.of(result)
        return result, {
            "bars": [
                {
                    "order": lot.name,
                    "machine": name,
                    "start": lot.start,
                    "end": lot.end,
                    "changeover": lot.changeover,
                }
                for name, lots in floor.lots.items()
                for lot in lots
            ],
            "orders": [
                {"id": each.name, "finish": each.finish, "late": each.late}
                for each in floor.outcomes.values()
            ],
            "violations": about_orders(result.violations or (), plan),
            "refused_pins": list(self._unknown(adjustment.pinned)),
            "retimed": bool(adjustment.moves) and self._movable.is_delayed_by_any_move,
        }

    def timed(self, adjustment: shapes.Adjustment) -> Schedule:
        moves = [Move(**dict(move)) for move in adjustment.moves]
        return self._movable.moved(moves) if moves else self.plan

    def _unknown(self, pinned: Sequence[str]) -> Iterator[str]:
        orders = self.plan.problem.orders
        return (
            f'"{name}" is not an order of this plan, and cannot be pinned.'
            for name in pinned
            if name not in orders
        )

    def layout(self) -> shapes.Layout:
        floor = Floor.of(self._result)
        seconds = units.seconds_in(floor.unit)
        return shapes.Layout(
            begin=floor.clock.begin.isoformat() if floor.clock.begin else None,
            time_unit=floor.unit,
            seconds=float(seconds) if seconds else None,
            now=floor.now,
            machines=list(self._lanes(floor)),
            orders=list(self._orders(floor)),
            products=[product.id for product in floor.line.products if product.times],
        )

    def _lanes(self, floor: Floor) -> Iterator[shapes.Lane]:
        end, labels = _ROOM * float(self.plan.makespan), machine_labels(self.plan)
        stages = {name: bank.name for bank in self.plan.problem.banks for name in bank.machines}
        for name, working in zip(floor.machines, floor.spans(0, end), strict=True):
            off, down = without([(0, end)], working), list(_outages(floor, name))
            yield shapes.Lane(name=name, label=labels[name], stage=stages[name], off=off, down=down)

    def _orders(self, floor: Floor) -> Iterator[shapes.PlannedOrder]:
        problem, changes = self.plan.problem, Changes.of(floor)
        ordered = {order.id: order.units for order in floor.plant.orders}
        for order in (order for order in problem.orders.values() if order.id in floor.outcomes):
            yield shapes.PlannedOrder(
                id=order.id,
                product=order.product,
                family=floor.families[order.product],
                quantity=ordered[order.id],
                release=float(order.release),
                due=None if order.due is None else float(order.due),
                old_finish=changes.finishes.get(order.id) if changes else None,
                barred=[
                    bank.machines[at]
                    for bank in problem.banks
                    for at in problem.barred.get((order.product, bank.name), ())
                ],
            )


def _outages(floor: Floor, machine: str) -> Iterator[Span]:
    for row in floor.shifts.outages:
        if row.machine == machine:
            yield float(floor.clock.time(row.start)), float(floor.clock.time(row.end, closing=True))
