"""The model's variables for one unit at one stage, and how work takes its time on a machine that pauses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from taktline.plant.working_time import WorkingTime
from taktline.scheduling.methods.day_model.grid import Grid
from taktline.solving.entries import TOLERANCE


class Work(NamedTuple):
    """An operation or a changeover."""

    start: Any
    end: Any
    takes: Any
    """In working time."""


@dataclass(frozen=True, eq=False)
class Visit:
    unit: int
    stage: int
    machines: Mapping[int, Any]
    """A literal for each that can make it, counted from 0."""
    work: Work
    leave: Any
    arrival: Any
    """In the buffer. None at the unit's first stage."""
    change: Work | None
    is_past: bool = False
    """Whether it started before now."""
    is_on_its_way: bool = False
    """Whether the unit left for it before now, and so cannot turn back where there is no room."""


class Clock:
    def __init__(self, model: cp_model.CpModel, grid: Grid) -> None:
        self._model, self._grid = model, grid
        self._spans: dict[int, list[tuple[int, int]]] = {}

    def moment(self) -> cp_model.IntVar:
        return self._model.new_int_var(0, self._grid.horizon, "")

    def pin(self, moment: Any, time: Fraction) -> None:
        """To a time of the past. A file holds that only so exactly."""
        scale = self._grid.scale
        give = 0 if scale.exact else time * TOLERANCE
        self._model.add_linear_constraint(moment, scale.down(time - give), scale.down(time + give))

    def interval(self, start: Any, end: Any, present: Any = True, least: int = 0) -> cp_model.IntervalVar:
        length = self._model.new_int_var(min(least, self._grid.horizon), self._grid.horizon, "")
        self._model.add(start + length == end)
        return self._model.new_optional_interval_var(start, length, end, present, "")

    def keep(self, work: Work, calendars: Sequence[tuple[WorkingTime, Any]]) -> None:
        """Give the work its time, in the calendar of whichever machine does it."""
        model = self._model
        model.add(work.end - work.start >= work.takes)
        distinct = {id(working): working for working, _ in calendars}
        for working in distinct.values():
            on = model.new_bool_var("")
            model.add(on == sum(literal for own, literal in calendars if own is working))
            if working.always:
                model.add(work.end - work.start <= work.takes + (not self._grid.scale.exact)).only_enforce_if(
                    on
                )
            else:
                self._with_pauses(work, working, on)

    def _with_pauses(self, work: Work, working: WorkingTime, on: Any) -> None:
        """Each end lies in one span, and the pauses between those two spans are added."""
        model, grid = self._model, self._grid
        if id(working) not in self._spans:
            self._spans[id(working)] = grid.spans(working)
        spans, exact = self._spans[id(working)], grid.scale.exact
        starts, ends = ([model.new_bool_var("") for _ in spans] for _ in range(2))
        model.add_exactly_one([~on, *starts])
        model.add_exactly_one([~on, *ends])
        pauses, worked = [], 0
        for (opens, closes), starts_in, ends_in in zip(spans, starts, ends, strict=True):
            model.add_linear_constraint(work.start, opens, closes - 1).only_enforce_if(starts_in)
            model.add_linear_constraint(work.end, opens, closes).only_enforce_if(ends_in)
            if exact and grid.strict:
                model.add(work.end > opens).only_enforce_if([ends_in, ~starts_in])
            pauses.append(opens - worked)
            worked += closes - opens
        before_start, before_end = (
            model.new_int_var_from_domain(cp_model.Domain.from_values([0, *pauses]), "") for _ in range(2)
        )
        for pause, starts_in, ends_in in zip(pauses, starts, ends, strict=True):
            model.add(before_start == pause).only_enforce_if(starts_in)
            model.add(before_end == pause).only_enforce_if(ends_in)
        given = work.end - before_end - work.start + before_start
        model.add(given >= work.takes).only_enforce_if(on)
        if not exact:
            return
        is_listed = model.new_bool_var("")
        model.add(given <= work.takes).only_enforce_if([on, is_listed])
        loose_from = grid.listed if grid.listed is not None and working.week else grid.horizon
        model.add(work.end > loose_from).only_enforce_if(~is_listed)
