"""Dispatch lists: what each machine does in each shift, one row an order."""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import attrgetter, itemgetter
from typing import NamedTuple

from taktline.plant.floor_records import Shift
from taktline.plant.shifts import Shifts
from taktline.plant.table import Table
from taktline.plant.working_time import WorkingTime
from taktline.report import words
from taktline.report.parts import Section, Sheet, without_blank_columns
from taktline.report.schedule.floor import Floor, Lot, quantity
from taktline.report.schedule.notation import ForReading, ForSheets
from taktline.solving.result import Result

_MOST_ROWS = 2_400
"""On the page, which opens slowly with more."""
_HEADER = ("Order", "Product", "Quantity", "Changeover", "Start", "End", "Due", "Note")
_WHOLE_DAY = Shift(start="00:00", end="00:00")
"""A machine that has a clock but no shifts gets a list for each day."""


class Period(NamedTuple):
    """What one list covers: a shift, else a day, else the whole plan."""

    start: float
    end: float
    shift: str | None = None


class Entry(NamedTuple):
    """The part of a lot that falls into one period. Where that is only its changeover, it has no start and end."""

    period: Period
    machine: str
    lot: Lot
    finished: int
    changeover: float | None
    start: float | None
    end: float | None
    is_begun: bool
    goes_on: bool


def table(floor: Floor, notation: ForReading) -> Table:
    header = [
        *map(notation.heading, ("Machine", "Shift")),
        notation.over_moments("Shift start"),
        *map(notation.heading, ("Order", "Product", "Quantity")),
        *map(notation.over_moments, ("Changeover", "Start", "End", "Due")),
        notation.heading("Note"),
    ]
    rows = [
        [
            entry.machine,
            entry.period.shift,
            notation.moment(entry.period.start) if floor.clock.begin else None,
            entry.lot.order,
            entry.lot.product,
            entry.finished,
            *map(notation.moment, (entry.changeover, entry.start, entry.end)),
            notation.moment(floor.outcomes[entry.lot.name].due),
            _note(floor, entry),
        ]
        for entry in _entries(floor)
    ]
    return Table("", header, rows)


def on_the_page(floor: Floor) -> Section:
    entries = _to_come(floor)
    shown = _first(floor, entries)
    text = "What each machine does, in order."
    if floor.clock.begin:
        each = "shift" if floor.plant.shifts else "day"
        text = f"What each machine does in each {each}. Quantity is what it finishes in that {each}."
    if floor.solution.get("changeovers"):
        text += " Changeover is when to begin setting the machine up."
    if len(entries) < len(_entries(floor)):
        text += " Lists that were over by now are left out."
    if len(shown) < len(entries):
        text += f" These are the first {len(shown):,} of {len(entries):,} rows: the workbook has them all."
    rows = [
        [" · ".join([floor.name(entry.machine), *_when(floor, entry.period)]), *_read(floor, entry)]
        for entry in shown
    ]
    listed = without_blank_columns(Table("", ["", *_HEADER], rows))
    return Section("Dispatch lists", text, table=listed, only="page", grouped=True, page_by=1)


def sheets(result: Result) -> Iterator[Sheet]:
    """One for each machine and period, however many there are."""
    floor = Floor.of(result)
    for (period, machine), entries in itertools.groupby(_to_come(floor), attrgetter("period", "machine")):
        when = _when(floor, period)
        listed = without_blank_columns(Table("", _HEADER, [_read(floor, entry) for entry in entries]))
        rows = [[*row, None, None] for row in listed.rows]
        table = Table(" · ".join(when) or "In order", [*listed.header, "Made", "Done"], rows)
        yield Sheet(
            floor.name(machine), [*zip(("Date", "Shift"), when, strict=False), ("Operator", "")], table
        )


def in_the_workbook(floor: Floor) -> Section:
    listed = without_blank_columns(table(floor, ForSheets(floor)))
    page_by = sum(heading in ("Machine", "Shift", "Shift start") for heading in listed.header)
    to_tick = Table("", [*listed.header, "Made", "Done"], [[*row, None, None] for row in listed.rows])
    return Section("Dispatch lists", table=to_tick, only="workbook", page_by=page_by)


def _to_come(floor: Floor) -> list[Entry]:
    return [entry for entry in _entries(floor) if not floor.now or entry.period.end > floor.now]


def _first(floor: Floor, entries: Sequence[Entry]) -> Sequence[Entry]:
    """The earliest, so that every machine has the beginning of its work."""
    if len(entries) <= _MOST_ROWS:
        return entries
    starts = sorted(range(len(entries)), key=lambda at: (entries[at].period.start, entries[at].lot.start))
    return [entries[at] for at in sorted(starts[:_MOST_ROWS])]


def _time_of_day(floor: Floor, when: float | None, *, closing: bool = False) -> object:
    if when is None or not floor.clock.begin:
        return ForReading(floor).moment(when)
    return floor.moment(when, closing=closing).rpartition(" ")[2]


def _when(floor: Floor, period: Period) -> list[str]:
    """The date, and the shift with its hours. Nothing without a clock."""
    if not floor.clock.begin:
        return []
    hours = f"{_time_of_day(floor, period.start)}–{_time_of_day(floor, period.end, closing=True)}"
    return [words.date(floor.clock.at(period.start)), f"{period.shift or ''} {hours}".lstrip()]


def _read(floor: Floor, entry: Entry) -> list[object]:
    return [
        entry.lot.order,
        entry.lot.product,
        entry.finished,
        _time_of_day(floor, entry.changeover),
        _time_of_day(floor, entry.start),
        _time_of_day(floor, entry.end, closing=True),
        ForReading(floor).moment(floor.outcomes[entry.lot.name].due, closing=True),
        _note(floor, entry),
    ]


def _note(floor: Floor, entry: Entry) -> str | None:
    if entry.start is not None and not (entry.is_begun or entry.goes_on):
        return "LATE" if floor.outcomes[entry.lot.name].late else None
    notes = {
        "LATE": floor.outcomes[entry.lot.name].late,
        "changeover only": entry.start is None,
        "carried over": entry.is_begun,
        "to be continued": entry.goes_on and entry.start is not None,
        f"{quantity(entry.lot.operations):,} in all": True,
    }
    return ", ".join(note for note, holds in notes.items() if holds)


def _entries(floor: Floor) -> list[Entry]:
    if "dispatch" not in floor.findings:
        floor.findings["dispatch"] = _dispatched(floor)
    return floor.findings["dispatch"]  # type: ignore[no-any-return]


def _dispatched(floor: Floor) -> list[Entry]:
    """Shift by shift, as they are handed out, and within a shift in flow order."""
    entries: list[Entry] = []
    by_rota: dict[tuple[Shift, ...], list[Period]] = {}
    for name, lots in floor.lots.items():
        if (shifts := floor.shifts.of(floor.machines[name])) not in by_rota:
            by_rota[shifts] = _periods(floor, shifts)
        periods = by_rota[shifts]
        starts = [-math.inf, *(period.start for period in periods[1:]), math.inf]
        for lot in lots:
            entries += _parts(lot, name, periods, starts, floor.working[name])
    return sorted(entries, key=lambda entry: entry.period.start)


def _periods(floor: Floor, shifts: Sequence[Shift]) -> list[Period]:
    whole = [Period(0, floor.measures["makespan"])]
    if not floor.clock.begin:
        return whole
    rota = floor.shifts if shifts else Shifts(clock=floor.clock)
    turns = rota.turns(shifts or [_WHOLE_DAY], Fraction(floor.measures["makespan"]) + 1)
    return [Period(float(turn.start), float(turn.end), turn.shift.id) for turn in turns] or whole


def _parts(
    lot: Lot, machine: str, periods: Sequence[Period], starts: Sequence[float], working: WorkingTime
) -> Iterator[Entry]:
    """Each period takes all until the next one starts, so that nothing is lost of a plan that ignores the shifts."""
    rows, change = lot.operations, lot.changeover
    first = bisect_right(starts, min(lot.start, change[0]) if change else lot.start) - 1
    last = max(bisect_right(starts, lot.start), bisect_left(starts, lot.end)) - 1
    if first == last:
        times = change and change[0], lot.start, lot.end
        yield Entry(periods[first], machine, lot, quantity(rows), *times, False, False)
        return
    done = 0
    for at, (since, until) in enumerate(itertools.pairwise(starts[first : last + 2]), first):
        period = periods[at]
        opens = working.resume(period.start)
        ended = len(rows) if at == last else bisect_right(rows, until, done, key=itemgetter("end"))
        runs_over = ended < len(rows) and rows[ended]["start"] < until and opens < period.end
        changes = change and change[0] < until and (change[0] >= since or change[1] > opens) and opens < until
        changeover = None if not (change and changes) else change[0] if change[0] >= since else opens
        if ended > done or runs_over:
            start = rows[done]["start"] if rows[done]["start"] >= since else opens
            end = period.end if runs_over else rows[ended - 1]["end"]
            flags = lot.start < since, ended < len(rows)
            yield Entry(period, machine, lot, quantity(rows[done:ended]), changeover, start, end, *flags)
        elif changeover is not None:
            yield Entry(period, machine, lot, 0, changeover, None, None, False, True)
        done = ended
