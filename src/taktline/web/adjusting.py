"""A saved result with changes by hand, put through `check`."""

from dataclasses import replace
from typing import Any, NamedTuple

from taktline.plant.errors import InputError
from taktline.report import outline
from taktline.solving.result import Result
from taktline.verbs import running
from taktline.web import reports, stations, units
from taktline.web.shapes import Adjustment, Board


class Saved(NamedTuple):
    result: Result
    pins: dict[str, Any]
    """For each task that was pinned for the solve, the cells that its pin replaced."""


class Adjusted:
    def __init__(self, saved: Saved, adjustment: Adjustment) -> None:
        result, self._pins = saved
        if result.kind not in reports.ADJUSTABLE or not result.solution:
            raise InputError("Only a balance or a sequence can be adjusted, and only where there is a plan.")
        self._line = None
        if result.kind == "balance":
            if adjustment.sequence is not None:
                raise InputError('A balance is adjusted by "stations", and has no "sequence".')
            # A pin binds the solver, and never the planner.
            result = replace(result, plant=stations.with_cells(result.plant, saved.pins))
            self._line = stations.Line(result)
            solution, self._numbers = self._line.solution(adjustment.stations)
        elif adjustment.stations or adjustment.pinned:
            raise InputError('A sequence is adjusted by "sequence", and has no stations to move or pin to.')
        else:
            solution = (
                dict(result.solution) if adjustment.sequence is None else {"sequence": adjustment.sequence}
            )
        self.result = running.check(replace(result, solution=solution, front=None), {})

    def board(self) -> Board:
        summary = outline.summary(self.result)
        own = self._line.board(self.result, self._numbers) if self._line else units.board(self.result)
        outcome = reports.outcome(self.result, summary)
        return Board(outcome=outcome, figures=reports.figures(summary), pinned=list(self._pins), **own)
