"""A saved result with changes by hand, put through the checker."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from taktline.plant.errors import InputError
from taktline.report import outline
from taktline.report.balance import content as balance_report
from taktline.report.parts import Summary
from taktline.solving.result import Result, Status
from taktline.verbs import running
from taktline.web import pins, reports, stations, units
from taktline.web.shapes import Adjustment, Board


@dataclass(frozen=True)
class Saved:
    result: Result
    pins: dict[str, Any]
    """For each task that was pinned for the solve, the cells that its pin replaced."""

    def checked(self, adjustment: Adjustment) -> Result:
        """The result of `check` for the adjusted plan."""
        if self._is_balance(adjustment):
            result, solution = self._line.result, self._line.moved(adjustment.stations)[0].to_json()
        elif adjustment.sequence is None:
            result, solution = self.result, dict(self.result.solution)
        else:
            result, solution = self.result, {"sequence": adjustment.sequence}
        return running.check(replace(result, solution=solution, front=None), {})

    def board(self, adjustment: Adjustment) -> Board:
        if self._is_balance(adjustment):
            # What `check` does, without parsing the plant and the plan again for every drag.
            plan, numbers = self._line.moved(adjustment.stations)
            violations = tuple(plan.violations())
            status: Status = "infeasible" if violations else "feasible"
            result = replace(self._line.result, status=status, violations=violations, objectives=())
            summary = Summary("", balance_report.headline(result, plan), list(balance_report.figures(plan)))
            own = self._line.board(plan, numbers, violations)
        else:
            result = self.checked(adjustment)
            summary, own = outline.summary(result), units.board(result)
        outcome = reports.outcome(result, summary)
        return Board(outcome=outcome, figures=reports.figures(summary), pinned=list(self.pins), **own)

    def _is_balance(self, adjustment: Adjustment) -> bool:
        """Refuses an adjustment that does not suit the result."""
        if self.result.kind not in reports.ADJUSTABLE or not self.result.solution:
            raise InputError("Only a balance or a sequence can be adjusted, and only where there is a plan.")
        if self.result.kind == "balance" and adjustment.sequence is not None:
            raise InputError('A balance is adjusted by "stations", and has no "sequence".')
        if self.result.kind == "sequence" and (adjustment.stations or adjustment.pinned):
            raise InputError('A sequence is adjusted by "sequence", and has no stations to move or pin to.')
        return self.result.kind == "balance"

    @cached_property
    def _line(self) -> stations.Line:
        """Without its pins, which bind the solver and never the planner."""
        return stations.Line(replace(self.result, plant=pins.with_cells(self.result.plant, self.pins)))
