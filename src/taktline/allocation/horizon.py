"""The days to plan, from the calendar, `--days` or a typed-in allocation."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from taktline.plant import values
from taktline.plant.calendar_shifts import available_hours
from taktline.plant.errors import refuse
from taktline.plant.plant import Plant
from taktline.plant.records import Day as Row
from taktline.plant.working_days import lists_the_days, shift_hours

MOST_DAYS = 1_000


@dataclass(frozen=True)
class Day:
    id: str
    hours: Fraction | None
    """Where the plant says."""
    share: Fraction
    """Its length over the longest day's. 0 is closed."""


def horizon(plant: Plant, count: int | None, time_unit: str | None, warnings: list[str]) -> tuple[Day, ...]:
    rows = rows_of(plant, count, warnings)
    usual = available_hours(plant, time_unit)
    hours = [usual or shift_hours(plant, row.id) if row.hours is None else row.hours for row in rows]
    if longest := max(length or 0 for length in hours):
        refuse_blank_hours(rows, hours)
    elif None not in hours:
        raise plant.error("every day of the calendar is closed.")
    return tuple(
        Day(row.id, length, Fraction(1) if length is None else length / (longest or 1))
        for row, length in zip(rows, hours, strict=True)
    )


def rows_of(plant: Plant, count: int | None, warnings: list[str]) -> tuple[Row, ...]:
    if (size := max(count or 0, len(plant.calendar))) > MOST_DAYS:
        raise plant.error(f"there are {size:,} days, and the limit is {MOST_DAYS:,}.")
    return _calendar(plant, count, warnings) if lists_the_days(plant) else _plain_days(plant, count)


def refuse_blank_hours(rows: Sequence[Row], hours: Sequence[Fraction | None]) -> None:
    refuse(
        row.place.says(f'day "{row.id}" has no hours, and other days do. Give them, or 0 if it is closed.')
        for row, length in zip(rows, hours, strict=True)
        if length is None
    )


def _calendar(plant: Plant, count: int | None, warnings: list[str]) -> tuple[Row, ...]:
    """The calendar overrules the setting `days`, and the flag cuts it short."""
    rows, place = plant.calendar, plant.calendar[0].place.whole()
    if count in (None, len(rows), sum(row.hours != 0 for row in rows)):
        return rows
    assert count is not None
    if count == (plant.setting("allocate.days", values.count) or plant.setting("days", values.count)):
        warnings.append(
            place.says(f'the calendar\'s {len(rows)} days were used, not the setting "days" ({count}).')
        )
        return rows
    if count > len(rows):
        refuse(
            [place.says(f"--days is {count}, but the calendar has only {len(rows)}. Add the missing days.")]
        )
    warnings.append(place.says(f"only the first {count} of the calendar's {len(rows)} days were used."))
    return rows[:count]


def _plain_days(plant: Plant, count: int | None) -> tuple[Row, ...]:
    """Days are numbered, unless a typed-in allocation has its own names for them."""
    typed = list(dict.fromkeys(row.day for row in plant.allocation))
    if not count and not typed:
        raise plant.error('over how many days? Give --days, the setting "days" or a "calendar" table.')
    if len(typed) > MOST_DAYS:
        raise plant.error(f"the allocation has {len(typed):,} days, and the limit is {MOST_DAYS:,}.")
    numbers = [str(number + 1) for number in range(count or len(typed))]
    if len(set(typed) & set(numbers)) * 2 > len(typed) and (count or set(typed) == set(numbers)):
        typed = []
    names = [*typed, *(number for number in numbers[len(typed) :] + numbers if number not in typed)]
    return tuple(Row(id=name) for name in names[: len(numbers)])
