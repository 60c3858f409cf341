"""A shift's hours within its day, and what can be wrong with the table of shifts."""

import datetime as dt
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from taktline.plant import moments
from taktline.plant.floor_records import Shift
from taktline.plant.moments import DAY, Days
from taktline.plant.working_time import without

EVERY_DAY = Days(frozenset(range(7)), frozenset())
_A_MONDAY = dt.date(2001, 1, 1)


class Hours(NamedTuple):
    """In seconds since the midnight before the shift starts."""

    start: int
    end: int
    breaks: tuple[tuple[int, int], ...]

    @property
    def worked(self) -> int:
        return sum(end - start for start, end in without([(self.start, self.end)], self.breaks))


def hours_of(shift: Shift) -> Hours:
    """An end at or before the start is on the next day."""
    start, end = _span(shift.start, shift.end, 0)
    breaks = (_span(first, last, start) for first, last in moments.breaks_in(shift.breaks or ""))
    return Hours(start, end, tuple(breaks))


def _span(first: str, last: str, earliest: int) -> tuple[int, int]:
    start = earliest + (moments.seconds_of_day(first) - earliest) % DAY
    return start, start + ((moments.seconds_of_day(last) - start) % DAY or DAY)


def faults(shifts: Sequence[Shift]) -> Iterator[str]:
    together: dict[tuple[str | None, str | None], list[Shift]] = {}
    for shift in shifts:
        hours = hours_of(shift)
        if any(end > hours.end for _, end in hours.breaks):
            yield shift.place.says(
                f"{shift.name} has a break that is empty, or not within its hours.", "breaks"
            )
        elif not hours.worked:
            yield shift.place.says(f"{shift.name} is empty: its breaks take all of it.", "breaks")
        together.setdefault((shift.machine, None if shift.machine else shift.stage), []).append(shift)
    for rows in together.values():
        yield from _overlaps(rows)


def _overlaps(shifts: Sequence[Shift]) -> Iterator[str]:
    """Tried on eight days in a row, and around each date that a shift names."""
    rota = [(moments.days_in(row.days) if row.days else EVERY_DAY, hours_of(row)) for row in shifts]
    named = {date.toordinal() + near for days, _ in rota for date in days.dates for near in (-1, 0, 1)}
    tried = named | set(range(_A_MONDAY.toordinal(), _A_MONDAY.toordinal() + 8))
    on_weekday = [[at for at, (days, _) in enumerate(rota) if day in days.weekdays] for day in range(7)]
    worked = {(day, at) for day in tried for at in on_weekday[(day - 1) % 7]}
    worked |= {(date.toordinal(), at) for at, (days, _) in enumerate(rota) for date in days.dates}
    turns = sorted((day * DAY + rota[at][1].start, day * DAY + rota[at][1].end, at) for day, at in worked)
    clashes = {(one[2], two[2]) for one, two in itertools.pairwise(turns) if two[0] < one[1]}
    for first, second in sorted(clashes):
        earlier, later = shifts[first], shifts[second]
        yield later.place.says(
            f"{later.name} starts at {later.start}, but {earlier.name} runs until {earlier.end}. "
            "Shifts of the same machines cannot overlap."
        )
