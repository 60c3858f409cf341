"""A saved schedule or design as a timetable."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from taktline.plant import records, values
from taktline.plant.errors import refuse
from taktline.plant.line import Line
from taktline.scheduling.workload import Carrier
from taktline.simulation.problem import Booking, Stage, Timetable
from taktline.simulation.sources.equipment import line_of, stages_of
from taktline.simulation.sources.task_times import timings
from taktline.simulation.sources.variation import work_at
from taktline.solving.entries import entries, entry
from taktline.solving.result import Result

_FINEST = 10**6
"""The largest denominator of a design's time, which is an end less a start and so has floating point's noise."""


class Schedule(NamedTuple):
    saved: Result
    units: list[list[dict[str, Any]]]
    """Each unit's operations."""
    period: float | None

    @property
    def products(self) -> list[str]:
        return [operations[0]["product"] for operations in self.units]

    @property
    def demand(self) -> int:
        return len(self.units) * ((entry(self.saved, "runs", values.count) or 1) if self.period else 1)


def read(saved: Result) -> Schedule:
    parsers: dict[str, Callable[[object], object]] = {
        "unit": _count,
        "product": values.text,
        "stage": values.text,
        "machine": _count,
    }
    parsers |= {"order": values.text, "quantity": _count} | dict.fromkeys(("start", "end", "leave"), _time)
    rows = entries(saved, "operations", parsers, ("machine", "leave", "order", "quantity"))
    if not rows:
        raise saved.plant.error("this schedule has no operations.")
    changes = _changes(saved)
    for listed, row in enumerate(rows):
        row["change"], row["listed"] = changes.get((row["unit"], row["stage"])), listed
    rows.sort(key=lambda row: row["unit"])
    units = [list(operations) for _, operations in itertools.groupby(rows, lambda row: row["unit"])]
    return Schedule(saved, units, entry(saved, "period", _time))


def _changes(saved: Result) -> dict[tuple[int, str], float]:
    """When each changeover starts, by the unit and stage that it is for."""
    parsers = {"unit": _count, "stage": values.text, "start": _time}
    rows = entries(saved, "changeovers", parsers) if saved.solution.get("changeovers") else []
    return {(row["unit"], row["stage"]): row["start"] for row in rows}


def _count(cell: object) -> int:
    return cell if type(cell) is int and cell > 0 else values.count(cell)


def _time(cell: object) -> float:
    if (type(cell) is int or type(cell) is float) and abs(cell) < 1e18:
        return float(cell)
    return float(values.number(cell))


def timetable(schedule: Schedule, stages: Sequence[Stage], carrier: int) -> tuple[list[Carrier], Timetable]:
    """The launch order, by the start of each unit's first operation, and its timetable."""
    index = {stage.name: at for at, stage in enumerate(stages)}
    refuse(
        str(schedule.saved.plant.error(fault)) for fault in itertools.islice(_faults(schedule, stages), 100)
    )
    units = [
        sorted(_booking(row, index[row["stage"]]) for row in operations) for operations in schedule.units
    ]
    first = min(visits[0].start for visits in units)
    if period := schedule.period:
        # A unit that is launched a period or more after the first stands in for its twin of an earlier run.
        shifts = [first + period * math.floor((visits[0].start - first) / period) for visits in units]
    else:
        shifts = [min(first, 0)] * len(units)
    units = [
        [_moved(visit, -by) for visit in visits] if by else visits
        for visits, by in zip(units, shifts, strict=True)
    ]
    ranked = sorted(range(len(units)), key=lambda unit: units[unit][0].start)
    visits, firsts = (
        tuple(tuple(units[unit]) for unit in ranked),
        (schedule.units[unit][0] for unit in ranked),
    )
    lots = [Carrier(row["product"], row["quantity"] or carrier, row["order"]) for row in firsts]
    return lots, Timetable(visits, period or _repeat_after(visits))


def _booking(row: Mapping[str, Any], stage: int) -> Booking:
    leave = row["end"] if row["leave"] is None else row["leave"]
    return Booking(
        stage,
        row["machine"] and row["machine"] - 1,
        row["start"],
        row["end"],
        leave,
        row["change"],
        row["listed"],
    )


def _moved(visit: Booking, by: float) -> Booking:
    change = None if visit.change is None else visit.change + by
    return visit._replace(start=visit.start + by, end=visit.end + by, leave=visit.leave + by, change=change)


def _faults(schedule: Schedule, stages: Sequence[Stage]) -> Iterator[str]:
    machines = {stage.name: len(stage.machines) for stage in stages}
    routes = {
        name: sorted(stage.name for stage in stages if name in stage.work) for name in set(schedule.products)
    }
    barred: dict[tuple[str, str], set[int]] = {}
    for stage in stages:
        for number, machine in enumerate(stage.machines, 1):
            for name in (name for name, time in (machine.times or {}).items() if time is None):
                barred.setdefault((name, stage.name), set()).add(number)
    if schedule.period is not None and schedule.period < 0:
        yield "the schedule's period is negative."
    for operations in schedule.units:
        unit, product = operations[0]["unit"], operations[0]["product"]
        if sorted(row["stage"] for row in operations) != routes[product]:
            yield f'unit {unit} of the schedule does not have one operation at each stage that "{product}" visits.'
            continue
        for row in (row for row in operations if (row["machine"] or 1) > machines[row["stage"]]):
            yield f'unit {unit} is on machine {row["machine"]} of "{row["stage"]}", which does not exist.'
        for row in (
            row for row in operations if (row["machine"] or 0) in barred.get((product, row["stage"]), ())
        ):
            yield f'unit {unit} is on machine {row["machine"]} of "{row["stage"]}", which cannot make "{product}".'


def _repeat_after(units: Sequence[Sequence[Booking]]) -> float:
    """The least shift at which a second copy of the schedule needs no stage before the first has left it."""
    first: dict[int, float] = {}
    last: dict[int, float] = {}
    for visits in units:
        arrival = visits[0].start
        for visit in visits:
            first[visit.stage] = min(first.get(visit.stage, math.inf), arrival)
            arrival = visit.leave
            last[visit.stage] = max(last.get(visit.stage, -math.inf), arrival)
    return max(units[-1][0].start - units[0][0].start, *(last[stage] - first[stage] for stage in first))


def design_stages(schedule: Schedule, buffer: int | None, warnings: list[str]) -> tuple[Stage, ...]:
    """A design's operations carry each product's time at each stage, and its assignments the deviations."""
    plant = schedule.saved.plant
    if plant.stages:
        rows, machines = plant.stages, [bank.machines for bank in Line.of(plant).banks()]
    else:
        names = dict.fromkeys(row["stage"] for row in schedule.units[0])
        rows, machines = (
            tuple(records.Stage(id=name, buffer=0) for name in names),
            [(f"{name} 1",) for name in names],
        )
    times = {
        (row["product"], row["stage"]): Fraction(row["end"] - row["start"]).limit_denominator(_FINEST)
        for operations in schedule.units
        for row in operations
    }
    deviations = _deviations(schedule)
    work = [
        {
            product: work_at(row, max(time, Fraction(0)), warnings, deviations.get((product, stage), 0))
            for (product, stage), time in times.items()
            if stage == row.id
        }
        for row in rows
    ]
    return stages_of(line_of(plant, rows, machines), work, buffer)


def _deviations(schedule: Schedule) -> dict[tuple[str, str], float]:
    plant = schedule.saved.plant
    if not any(task.deviation for task in plant.tasks):
        return {}
    rows = entries(schedule.saved, "assignments", dict.fromkeys(("product", "task", "stage"), values.text))
    deviations: dict[tuple[str, str], float] = {}
    for product in dict.fromkeys(schedule.products):
        stages = {row["task"]: row["stage"] for row in rows if row["product"] == product}
        for task, timing in timings(plant, product, stages).items():
            key = (product, stages.get(task, ""))
            deviations[key] = math.hypot(deviations.get(key, 0), timing.deviation)
    return deviations
