"""A saved result with changes by hand, put through the checker."""

from dataclasses import dataclass, replace
from functools import cached_property

from taktline.plant.errors import InputError
from taktline.plant.garbage import collected_rarely
from taktline.report import outline
from taktline.report.balance import content as balance_report
from taktline.report.parts import Summary
from taktline.solving.result import Result, Status
from taktline.verbs import running
from taktline.web import orders, pins, reports, stations, units
from taktline.web.pins import Cells
from taktline.web.shapes import Adjustment, Board


@dataclass(frozen=True)
class Saved:
    """A finished job's result, opened for adjusting."""

    result: Result
    pins: Cells
    """For each task that was pinned for the solve, the cells that its pin replaced."""

    def checked(self, adjustment: Adjustment) -> Result:
        """The result of `check` for the adjusted plan."""
        if self._kind(adjustment) == "schedule":
            return running.check(self.schedule.moved(adjustment), {})
        if self.result.kind == "balance":
            plan, _ = self._balance.moved(adjustment.stations, keep_places=bool(adjustment.pinned))
            result, solution = self._balance.result, plan.to_json()
        else:
            changed = {} if adjustment.sequence is None else {"sequence": adjustment.sequence}
            result, solution = self.result, changed or dict(self.result.solution)
        return running.check(replace(result, solution=solution, front=None), {})

    def board(self, adjustment: Adjustment) -> Board:
        """What the page draws after a move. Nothing is saved."""
        if self._kind(adjustment) == "schedule":
            with collected_rarely():
                result, own = self.schedule.checked(adjustment)
                summary = outline.summary(result)
        elif self.result.kind == "balance":
            # What `check` does, without parsing the plant and the plan again for every drag.
            plan, numbers = self._balance.moved(adjustment.stations, keep_places=bool(adjustment.pinned))
            violations = tuple(plan.violations())
            status: Status = "infeasible" if violations else "feasible"
            result = replace(self._balance.result, status=status, violations=violations, objectives=())
            summary = Summary("", balance_report.headline(result, plan), list(balance_report.figures(plan)))
            own = self._balance.board(plan, numbers, violations)
            own["refused_pins"] = list(pins.faults(plan, adjustment.pinned))
        else:
            result = self.checked(adjustment)
            summary, own = outline.summary(result), units.board(result)
        outcome = reports.outcome(result, summary)
        pinned = list(self.pins or self.result.options.get("pin", ()))
        return Board(outcome=outcome, figures=reports.figures(summary), pinned=pinned, **own)

    def _kind(self, adjustment: Adjustment) -> str:
        """Refuses an adjustment that does not suit the result."""
        if not reports.is_adjustable(self.result):
            raise InputError(
                "Only a balance, a sequence or a schedule of orders can be adjusted, and only where there is a plan."
            )
        if self.result.kind != "schedule" and adjustment.moves:
            raise InputError('Only a schedule is adjusted by "moves".')
        if self.result.kind == "schedule" and (adjustment.stations or adjustment.sequence is not None):
            raise InputError('A schedule is adjusted by "moves", and has no "stations" or "sequence".')
        if self.result.kind == "balance" and adjustment.sequence is not None:
            raise InputError('A balance is adjusted by "stations", and has no "sequence".')
        if self.result.kind == "sequence" and (adjustment.stations or adjustment.pinned):
            raise InputError('A sequence is adjusted by "sequence", and has no stations to move or pin to.')
        return self.result.kind

    @cached_property
    def schedule(self) -> orders.MovableSchedule:
        if self.result.kind != "schedule" or not reports.is_adjustable(self.result):
            raise InputError("Only a schedule of orders has a planning board.")
        return orders.MovableSchedule(self.result)

    @cached_property
    def _balance(self) -> stations.MovableBalance:
        """Without its pins, which bind the solver and never the planner."""
        return stations.MovableBalance(
            replace(self.result, plant=pins.with_cells(self.result.plant, self.pins))
        )
