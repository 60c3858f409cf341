"""How soon more output earns what it cost."""

import functools
from fractions import Fraction
from typing import NamedTuple

from taktline.investing.options import Options
from taktline.investing.problem import hours_in
from taktline.plant import units
from taktline.plant.plant import Plant
from taktline.plant.shifts import days_named
from taktline.plant.values import shown
from taktline.solving.job import Job

WEEKS_A_MONTH = 365.25 / 7 / 12
_WORKING_DAYS = 5
"""In a week, where the plant gives only a day's hours. A warning says so."""


class Earnings(NamedTuple):
    margin: Fraction
    weekly_time: Fraction
    """The working time in a week, in the plant's unit."""

    def a_month(self, more_throughput: float) -> float:
        return more_throughput * float(self.margin * self.weekly_time) * WEEKS_A_MONTH

    def months(self, cost: Fraction, more_throughput: float) -> float | None:
        """None is never."""
        return float(cost) / self.a_month(more_throughput) if more_throughput > 0 else None


def earnings(job: Job[Options], time_unit: str | None, in_shifts: Fraction) -> Earnings | None:
    """`in_shifts` is the working time that the shifts give a week, or 0."""
    plant, options, warnings = job.plant, job.options, job.warnings
    if options.margin is None:
        return None
    if not units.seconds_in(time_unit):
        warnings.append('There are no payback times: they need the setting "time unit", as s, min or h.')
        return None
    hours = (
        options.working_week or in_shifts * hours_in(time_unit) or calendar_hours(plant, time_unit, warnings)
    )
    if not hours:
        warnings.append(
            'There are no payback times: they need shifts, or the setting "working week", in hours.'
        )
        return None
    return Earnings(options.margin, hours / hours_in(time_unit))


def calendar_hours(plant: Plant, time_unit: str | None, warnings: list[str]) -> Fraction | None:
    """From a calendar of weekdays, or else from the hours of one day."""
    named = [(days_named(row.id), row.hours) for row in plant.calendar if row.hours]
    if by_weekday := {day: hours for days, hours in named if days for day in days.weekdays}:
        return sum(by_weekday.values(), Fraction())
    if available := plant.setting("available time", functools.partial(units.duration, unit=time_unit)):
        daily = available * hours_in(time_unit)
    elif named:
        daily = sum((hours for _, hours in named), Fraction()) / len(named)
    else:
        return None
    warnings.append(
        f"Payback times count {_WORKING_DAYS} days of {shown(daily, 3)} hours a week. "
        'The setting "working week" gives another figure.'
    )
    return _WORKING_DAYS * daily
