"""A balance as a line of its stations."""

import math
import re
import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from taktline.plant import records, values
from taktline.plant.errors import refuse
from taktline.plant.plant import Plant
from taktline.simulation.problem import Machine, Stage
from taktline.simulation.sources.equipment import stage_from
from taktline.simulation.sources.variation import work_at
from taktline.solving.entries import entries, entry
from taktline.solving.result import Result


class Assignment(NamedTuple):
    task: str
    station: int
    position: int | None = None
    start: Fraction | None = None
    label: str | None = None
    operators: int | None = None


class Timing(NamedTuple):
    mean: Fraction
    deviation: float
    predecessors: tuple[str, ...]


def timings(plant: Plant, product: str, stages: Mapping[str, str] | None = None) -> dict[str, Timing]:
    """The tasks that a product has. A row for that product, or for the task's stage, beats a general one."""
    found = {}
    for row in sorted(plant.tasks, key=lambda row: (row.product is not None, row.stage is not None)):
        if row.stage in (None, (stages or {}).get(row.id)) and (time := row.time_for(product)) is not None:
            found[row.id] = Timing(
                time, float((row.deviation or 0) * row.factor) if time else 0, row.predecessors
            )
    return found


@dataclass(frozen=True)
class Stations:
    plant: Plant
    assignments: Sequence[Assignment]
    mix: Mapping[str, int]
    cycle_time: Fraction

    @cached_property
    def work(self) -> dict[int, list[Assignment]]:
        """By station, along the line."""
        stations: dict[int, list[Assignment]] = {}
        for assignment in sorted(self.assignments, key=lambda own: (own.station, own.start or 0)):
            stations.setdefault(assignment.station, []).append(assignment)
        return stations

    @cached_property
    def tasks(self) -> dict[str, dict[str, Timing]]:
        return {product: timings(self.plant, product) for product in self.mix}

    @cached_property
    def names(self) -> dict[int, str]:
        labels = {station: own[0].label or "" for station, own in self.work.items()}
        names = {
            station: f"Station {label or station}" if label.isdigit() or not label else label
            for station, label in labels.items()
        }
        if len(set(names.values())) < len(names):
            names |= {station: f"New station {station}" for station, label in labels.items() if not label}
        return names

    @cached_property
    def waits(self) -> dict[str, list[str]]:
        """The tasks of another station at the same position that a task waits for."""
        placed = {assignment.task: assignment for assignment in self.assignments}
        waits: dict[str, list[str]] = {}
        for row in (row for row in self.plant.tasks if row.id in placed):
            own = placed[row.id]
            for other in (placed[name] for name in row.predecessors if name in placed):
                if (
                    own.position is not None
                    and other.position == own.position
                    and other.station != own.station
                ):
                    waits.setdefault(row.id, []).append(other.task)
        return waits

    def finishes(self, times: Mapping[str, Any]) -> dict[int, Any]:
        """When each station's last task ends, for task times that are numbers or arrays of draws."""
        stations: dict[int, Any] = dict.fromkeys(self.work, 0)
        ends: dict[str, Any] = {}
        for assignment in sorted(self.assignments, key=lambda own: own.start or 0):
            if assignment.task in times:
                start = stations[assignment.station]
                for name in self.waits.get(assignment.task, ()):
                    end = ends.get(name, 0)
                    start = np.maximum(start, end) if np.ndim(start) or np.ndim(end) else max(start, end)
                stations[assignment.station] = start + times[assignment.task]
                if assignment.task in self._awaited:
                    ends[assignment.task] = stations[assignment.station]
        return stations

    @cached_property
    def _awaited(self) -> set[str]:
        return {name for names in self.waits.values() for name in names}

    @cached_property
    def moments(self) -> dict[str, dict[int, tuple[Fraction, float]]]:
        """By product and station: the mean time, waits included, and its standard deviation."""
        moments = {}
        for product, tasks in self.tasks.items():
            means = self.finishes({name: timing.mean for name, timing in tasks.items()})
            moments[product] = {
                station: (
                    Fraction(means[station]),
                    math.hypot(*(tasks[a.task].deviation for a in own if a.task in tasks)),
                )
                for station, own in self.work.items()
            }
        return moments

    def stages(self, buffer: int | None, warnings: list[str]) -> tuple[Stage, ...]:
        """A row of the stages table that is named after a station gives it a buffer, failures or a distribution."""
        rows, carrier = {row.id: row for row in self.plant.stages}, self.plant.carrier
        stages = []
        for station, own in self.work.items():
            name, operators = self.names[station], own[0].operators or 1
            row = (
                rows.get(name) or rows.get(name.removeprefix("Station ")) or records.Stage(id=name, buffer=0)
            )
            work = {
                product: work_at(row, by[station][0] * carrier, warnings, by[station][1] * math.sqrt(carrier))
                for product, by in self.moments.items()
            }
            letters = [string.ascii_lowercase[at] if at < 26 else f"-{at + 1}" for at in range(operators)]
            machines = [Machine(name + letter * (operators > 1)) for letter in letters]
            stages.append(stage_from(replace(row, id=name), machines, work, buffer))
        return tuple(stages)


def of_result(saved: Result, mix: Mapping[str, int]) -> Stations:
    parsers = {"task": values.text, "station": values.count, "position": values.count, "start": values.amount}
    rows = entries(
        saved,
        "assignments",
        parsers | {"label": values.text, "operators": values.count},
        Assignment._fields[2:],
    )
    assignments = [Assignment(**row) for row in rows]
    known, placed = {task.id for task in saved.plant.tasks}, {own.task for own in assignments}
    refuse(
        str(saved.plant.error(f'the balance places "{name}", which is not a task.'))
        for name in sorted(placed - known)
    )
    return _completed(saved.plant, assignments, mix, entry(saved, "cycle_time", values.amount))


def of_plant(plant: Plant, mix: Mapping[str, int]) -> Stations:
    """Today's line, from the tasks' `station` column."""
    rows = {task.id: task for task in plant.tasks if task.station}
    labels = sorted({task.station or "" for task in rows.values()}, key=_natural)
    number = {label: index for index, label in enumerate(labels, 1)}
    assignments = [
        Assignment(task.id, number[task.station or ""], task.position, task.start, task.station)
        for task in rows.values()
    ]
    return _completed(plant, assignments, mix, plant.setting("cycle time", values.positive))


def _completed(
    plant: Plant, assignments: list[Assignment], mix: Mapping[str, int], cycle_time: Fraction | None
) -> Stations:
    placed = {assignment.task for assignment in assignments}
    refuse(
        task.place.says(f'task "{task.id}" has no station.') for task in plant.tasks if task.id not in placed
    )
    return Stations(plant, assignments, mix, cycle_time or Fraction(0))


def _natural(label: str) -> list[object]:
    return [
        int(part) if index % 2 else part.casefold() for index, part in enumerate(re.split(r"(\d+)", label))
    ]
