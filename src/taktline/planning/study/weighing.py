"""A study with prices: each run's cost, output and payback, beside the first run, which is the plant as it is."""

import json
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from taktline.investing import options as investing
from taktline.investing.payback import WEEKS_A_MONTH, calendar_hours
from taktline.investing.problem import hours_in
from taktline.planning.study.experiment import Experiment
from taktline.planning.study.options import Options
from taktline.planning.study.targets import Target
from taktline.plant import units
from taktline.plant.plant import Plant
from taktline.solving.result import Result

Row = Mapping[str, Any]


class Change(NamedTuple):
    target: Target
    today: Any
    value: Any


class Output(NamedTuple):
    hourly: float
    """Good units a working hour, or per time unit where we do not know its length."""
    doubt: float
    """Half the width of its 95% interval."""
    hours: float | None
    """Those that are really worked in a week."""

    @property
    def weekly(self) -> float | None:
        return self.hourly * self.hours if self.hours else None


class Case(NamedTuple):
    """One run. Its money and its gain are counted from today's."""

    row: Row
    changes: list[Change]
    price: float
    running_cost: float
    output: Output | None
    gain: float | None = None
    """In output, as a share. It is 0 where chance could explain the difference."""
    earned: float | None = None
    """A month, less the running cost."""

    @property
    def months(self) -> float | None:
        """Until it is paid back. None is never, or not known."""
        return self.price / self.earned if self.earned and self.earned > 0 else None


class _Week(NamedTuple):
    """Today's hours: as the setting gives them, and as the shifts do."""

    given: Fraction | None
    in_shifts: float | None

    def hours(self, in_shifts: float | None) -> Fraction | float | None:
        """A case with longer shifts has a longer week, also where the setting counts only a part of them."""
        if self.given and self.in_shifts and in_shifts:
            return float(self.given) * in_shifts / self.in_shifts
        return self.given or in_shifts


def weighed(result: Result) -> list[Case]:
    """Today's first. There are none without prices, or where the study was stopped before today's run."""
    if not result.options.keys() & {"price", "running_cost"}:
        return []
    experiment = Experiment.of(result.plant, Options.resolve("study", result.plant, result.options))
    money = {name: result.options.get(name) for name in ("margin", "working_week")}
    terms = investing.Options.resolve("invest", result.plant, money)
    rows = {_key(row["values"]): row for row in result.solution["runs"]}
    if not (first := rows.get(_key(experiment.values(0)))):
        return []
    week = _Week(terms.working_week, first["measures"].get("shift_hours"))
    runs = sorted(range(len(experiment)), key=lambda run: _rank(experiment.places(run)))
    today, *others = [
        _case(experiment, run, row, week) for run in runs if (row := rows.get(_key(experiment.values(run))))
    ]
    return [today, *(_compared(case, today.output, terms.margin) for case in others)]


def _rank(places: list[int]) -> tuple[int, list[tuple[int, int]]]:
    """Single changes first, in the order in which they were given."""
    changed = [(axis, place) for axis, place in enumerate(places) if place]
    return len(changed), changed


def _key(chosen: Row) -> str:
    return json.dumps(chosen, sort_keys=True)


def _case(experiment: Experiment, run: int, row: Row, week: _Week) -> Case:
    changed = [(axis, at) for axis, at in zip(experiment.axes, experiment.places(run), strict=True) if at]
    price = sum(axis.prices[at] - axis.prices[0] for axis, at in changed if axis.prices)
    monthly = sum(
        axis.running_costs[at] - axis.running_costs[0] for axis, at in changed if axis.running_costs
    )
    changes = [Change(axis.target, axis.values[0], axis.values[at]) for axis, at in changed]
    output = None if row["reason"] else _output(experiment, run, row["measures"], week)
    return Case(row, changes, float(price), float(monthly), output)


def _output(experiment: Experiment, run: int, measures: Row, week: _Week) -> Output | None:
    """Only a balance and `invest` tell what a line can make in the long run."""
    if experiment.verb not in ("balance", "invest"):
        return None
    source, _ = experiment.question(run)
    plant = source if isinstance(source, Plant) else source.plant
    unit = measures.get("time_unit") or plant.time_unit
    hours = week.hours(measures.get("shift_hours")) or calendar_hours(plant, unit, [])
    weekly = float(hours) if hours and units.seconds_in(unit) else None
    if experiment.verb == "balance":
        hourly = measures.get("output_per_hour")
        return Output(hourly, 0, weekly and weekly * float(plant.efficiency)) if hourly else None
    hourly = measures["throughput_today"] / float(hours_in(unit))
    low, high = measures["throughput_interval"]
    return Output(hourly, hourly * (high - low) / (high + low), weekly)


def _compared(case: Case, today: Output | None, margin: Fraction | None) -> Case:
    if not (today and case.output):
        return case
    gain = (case.output.weekly or case.output.hourly) / (today.weekly or today.hourly) - 1
    # The runs meet the same failures, so their difference is surer than this takes it to be.
    doubt = math.hypot(today.doubt / today.hourly, case.output.doubt / case.output.hourly)
    if abs(gain) <= max(doubt, 1e-9):
        gain = 0
    if not (margin and today.weekly):
        return case._replace(gain=gain)
    earned = gain * today.weekly * WEEKS_A_MONTH * float(margin)
    return case._replace(gain=gain, earned=earned - case.running_cost)
