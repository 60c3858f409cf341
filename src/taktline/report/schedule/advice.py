"""What a planner asks next: why an order is late, what would mend it, and what the plan gains over a spreadsheet's."""

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from taktline.plant.values import jsonable
from taktline.report import words
from taktline.report.schedule.floor import Floor, Outcome
from taktline.report.schedule.lateness import Causes
from taktline.scheduling.options import Options
from taktline.scheduling.posing import problem_of
from taktline.scheduling.problem import Problem

if TYPE_CHECKING:
    from taktline.scheduling.builder.lots.day import Day
    from taktline.scheduling.extra_shifts import Mend

_POSING = ("mode", "routing", "runs", "buffer", "sequence", "carrier", "begin")
"""The options that say what the problem is. Others may name files that are gone."""


class Verdict(NamedTuple):
    """On a late order."""

    why: str
    mend: str


class Advice:
    """The builder is loaded only when it is needed, and never for a plan that breaks the rules."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._verdicts: dict[str, Verdict] = {}
        self.may_build = floor.is_valid and not floor.is_replanned and not floor.options.get("promise")
        """Whether the plan can be timed afresh: it has no past, and no dates that it must keep."""

    @staticmethod
    def of(floor: Floor) -> "Advice":
        return floor.findings.setdefault("advice", Advice(floor))  # type: ignore[no-any-return]

    def on(self, late: Outcome) -> Verdict | None:
        if self._floor.is_valid and late.name not in self._verdicts:
            self._verdicts[late.name] = Verdict(self._causes.of(late), self._mend(late))
        return self._verdicts.get(late.name)

    @property
    def has_rival(self) -> bool:
        """Whether there is a spreadsheet way to compare with. A changed plan is compared with the old one."""
        floor = self._floor
        if "baseline" in floor.solution or floor.options.get("promise"):
            return False
        return floor.has_dues and ("due_first" in floor.measures or self.may_build)

    @functools.cached_property
    def due_first(self) -> Mapping[str, Any] | None:
        """Its values, or None where it breaks a rule. A result of `check` does not hold them."""
        if "due_first" in self._floor.measures:
            return self._floor.measures["due_first"]  # type: ignore[no-any-return]
        from taktline.scheduling.builder.lots import priorities

        built = priorities.due_first(self._day)
        return jsonable(built.values()) if built.is_valid else None

    def _mend(self, late: Outcome) -> str:
        finish = self._floor.moment(late.finish, closing=True)
        if late.finish <= self._floor.now:
            return ""
        if self._mends is None:
            return f"Promise it for {finish}."
        if mend := next((mend for mend in self._mends if late.name in mend.orders), None):
            return _in_words(mend)
        return f"No extra shift that was tried brings it in on time. Promise it for {finish}."

    @functools.cached_property
    def _problem(self) -> Problem:
        floor = self._floor
        flags = {
            name: floor.options[name] for name in _POSING if floor.options.get(name) not in (None, [], ())
        }
        return problem_of(floor.plant, Options.resolve("schedule", floor.plant, flags), [])

    @functools.cached_property
    def _causes(self) -> Causes:
        return Causes(self._floor, self._problem)

    @functools.cached_property
    def _day(self) -> "Day":
        from taktline.scheduling.builder.lots.day import Day

        return Day(self._problem)

    @functools.cached_property
    def _mends(self) -> "Sequence[Mend] | None":
        floor = self._floor
        if not (self.may_build and floor.shifts.rows and self._problem.mode == "free"):
            return None
        if len(self._day.lots.first) != len(self._problem.orders):
            return None
        from taktline.scheduling.extra_shifts import Trials

        turns = [[(lot.name, lot.start) for lot in lots] for lots in floor.lots.values()]
        late = frozenset(each.name for each in floor.late)
        return Trials(self._day, floor.shifts, list(floor.machines.values()), turns, late).mends()


def _in_words(mend: "Mend") -> str:
    if not mend.shifts:
        return "Starting all work as early as it can would bring it in on time."
    when = words.series([f"{words.date(start)} {start:%H:%M}–{end:%H:%M}" for start, end in mend.shifts])
    what = "An extra shift" if len(mend.shifts) == 1 else f"{len(mend.shifts)} extra shifts"
    where = f"at {mend.stage} alone" if mend.stage else "on the whole line"
    others = f", and {words.counted(len(mend.orders) - 1, 'other order')}" if len(mend.orders) > 1 else ""
    return f"{what} {where}, {when}, would bring it in on time{others}."
