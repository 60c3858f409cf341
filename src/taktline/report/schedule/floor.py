"""A schedule as the shop floor sees it: orders on machines and a clock, in place of units and numbers."""

import functools
import itertools
import weakref
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import Any, NamedTuple

from taktline.plant import moments
from taktline.plant.clock import Clock
from taktline.plant.line import Line
from taktline.plant.records import Machine
from taktline.plant.shifts import Shifts
from taktline.plant.working_time import Span, WorkingTime
from taktline.report import words
from taktline.report.words import time_unit as time_unit
from taktline.solving.result import Result

_FURTHEST = 20 * 366 * moments.DAY
"""Seconds. An edited plan may hold times that no calendar can show, and is then reported without dates."""


class Lot(NamedTuple):
    """The units of one order, or else of one product, that follow one another on a machine."""

    order: str | None
    product: str
    operations: Sequence[Mapping[str, Any]]
    changeover: tuple[float, float] | None
    """Its start and end."""

    @property
    def name(self) -> str:
        return self.order or self.product

    @property
    def start(self) -> float:
        return self.operations[0]["start"]  # type: ignore[no-any-return]

    @property
    def end(self) -> float:
        return self.operations[-1]["end"]  # type: ignore[no-any-return]


class Outcome(NamedTuple):
    """How an order fares or, where there are none, all the units of a product."""

    order: str | None
    product: str
    quantity: int
    start: float
    finish: float
    due: float | None
    late: bool

    @property
    def name(self) -> str:
        return self.order or self.product

    @property
    def slack(self) -> float | None:
        """From its finish to its due, and so below 0 if it is late."""
        return None if self.due is None else self.due - self.finish


def quantity(operations: Sequence[Mapping[str, Any]]) -> int:
    return sum(row.get("quantity") or 1 for row in operations)


_floors: dict[int, "Floor"] = {}
"""By the result's `id`, while it lives: one command prints it, and writes its page and its workbook."""


class Floor:
    def __init__(self, result: Result) -> None:
        self.plant, self.options = result.plant, result.options
        self.solution, self.measures = result.solution, result.measures
        self.is_valid = not result.violations
        self.unit = time_unit(result.plant)
        self._names = words.machine_names(result.measures["machines"])
        self.findings: dict[str, Any] = {}
        """What took long to find out, kept for the next report."""

    @staticmethod
    def of(result: Result) -> "Floor":
        if id(result) not in _floors:
            _floors[id(result)] = Floor(result)
            weakref.finalize(result, _floors.pop, id(result))
        return _floors[id(result)]

    @property
    def is_replanned(self) -> bool:
        """Whether part of the plan has happened already, so that it cannot be timed afresh."""
        return self.options.get("now") is not None or bool(self.plant.progress)

    @functools.cached_property
    def now(self) -> float:
        """The moment from which the plan was made. 0 where a date cannot be placed."""
        if (given := self.options.get("now")) is None:
            return 0
        moment = moments.moment(given)
        return float(self.clock.time(moment)) if self.clock.begin or isinstance(moment, Fraction) else 0

    @functools.cached_property
    def clock(self) -> Clock:
        if not (begin := self.options.get("begin")):
            return Clock()
        clock = Clock.of(self.plant, moments.date(begin), self.unit, [])
        rows = [*self.solution["operations"], *self.solution.get("changeovers", ())]
        times = [
            extreme(map(itemgetter(key), rows), default=0)
            for key in ("start", "end")
            for extreme in (min, max)
        ]
        times += [row["due"] or 0 for row in self.solution.get("orders", ())]
        return clock if max(map(abs, times)) * clock.unit < _FURTHEST else Clock()

    def moment(self, time: float, *, closing: bool = False) -> str:
        return words.moment(time, self.clock, self.unit, closing=closing)

    def name(self, machine: str) -> str:
        """What people call it."""
        return self._names.get(machine, machine)

    def length(self, time: float) -> str:
        return words.duration(time, self.unit)

    @functools.cached_property
    def line(self) -> Line:
        return Line.of(self.plant)

    @functools.cached_property
    def machines(self) -> Mapping[str, Machine]:
        """By name, in flow order."""
        return {machine.id: machine for stage in self.line.machines for machine in stage}

    @functools.cached_property
    def families(self) -> Mapping[str, str]:
        return self.line.changeovers.families

    @functools.cached_property
    def shifts(self) -> Shifts:
        """Without a clock, only outages that are given as numbers can be placed."""
        has_dates = self.options.get("begin") and not self.clock.begin
        is_first_edition = "changeovers" not in self.solution
        return Shifts() if has_dates or is_first_edition else self.line.shifts(self.clock)

    @functools.cached_property
    def working(self) -> Mapping[str, WorkingTime]:
        """By machine, in floats as the result's times are."""
        exact = self._exactly_working
        distinct = {id(each): each for each in exact}
        converted = {key: each.converted(float) for key, each in distinct.items()}
        return {name: converted[id(each)] for name, each in zip(self.machines, exact, strict=True)}

    def spans(self, start: float, end: float) -> list[list[Span]]:
        """For each machine, when it works between two moments. In floats, stepping from one to the next can stall."""
        distinct = {id(each): each for each in self._exactly_working}
        listed = {
            key: [
                (float(opens), float(closes))
                for opens, closes in each.between(Fraction(start), Fraction(end))
            ]
            for key, each in distinct.items()
        }
        return [listed[id(each)] for each in self._exactly_working]

    @functools.cached_property
    def _exactly_working(self) -> Sequence[WorkingTime]:
        return self.shifts.working_times(list(self.machines.values()))

    @functools.cached_property
    def lots(self) -> Mapping[str, Sequence[Lot]]:
        """By machine, by start. What an edited plan puts on a machine that does not exist is left to its violations."""
        changes = {
            (row["stage"], row["unit"]): (row["start"], row["end"])
            for row in self.solution.get("changeovers", ())
        }
        turns = defaultdict(list)
        for row in self.solution["operations"]:
            turns[row["stage"], row["machine"]].append(row)
        return {
            machine.id: _lots(sorted(turns[stage.id, number], key=itemgetter("start", "end")), changes)
            for stage, machines in zip(self.line.stages, self.line.machines, strict=True)
            for number, machine in enumerate(machines, 1)
        }

    @functools.cached_property
    def outcomes(self) -> Mapping[str, Outcome]:
        """By name, in the order of their starts."""
        dated = {row["order"]: row for row in self.solution.get("orders", ())}
        operations = defaultdict(list)
        for row in self.solution["operations"]:
            operations[row.get("order") or row["product"]].append(row)
        found = [_outcome(rows, dated.get(rows[0].get("order"), {})) for rows in operations.values()]
        return {each.name: each for each in sorted(found, key=lambda each: each.start)}

    @functools.cached_property
    def late(self) -> Sequence[Outcome]:
        """The latest first."""
        return sorted(
            (each for each in self.outcomes.values() if each.late), key=lambda each: each.slack or 0
        )

    @functools.cached_property
    def has_orders(self) -> bool:
        return any(each.order for each in self.outcomes.values())

    @functools.cached_property
    def has_dues(self) -> bool:
        return any(each.due is not None for each in self.outcomes.values())


def _lots(
    rows: Sequence[Mapping[str, Any]], changes: Mapping[tuple[str, int], tuple[float, float]]
) -> list[Lot]:
    runs = itertools.groupby(rows, lambda row: (row.get("order"), row["product"]))
    listed = ((order, product, list(own)) for (order, product), own in runs)
    return [
        Lot(order, product, own, changes.get((own[0]["stage"], own[0]["unit"])))
        for order, product, own in listed
    ]


def _outcome(rows: Sequence[Mapping[str, Any]], dated: Mapping[str, Any]) -> Outcome:
    carriers = {row["unit"]: row for row in rows}
    return Outcome(
        rows[0].get("order"),
        rows[0]["product"],
        quantity(list(carriers.values())),
        min(map(itemgetter("start"), rows)),
        max(map(itemgetter("end"), rows)),
        dated.get("due"),
        bool(dated.get("late")),
    )
