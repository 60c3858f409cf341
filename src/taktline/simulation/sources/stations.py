"""A balance as a line of its stations."""

import math
import string
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from taktline.balancing import check, entered, options, problem
from taktline.balancing.solution import Solution
from taktline.balancing.station import Assignment
from taktline.plant import records
from taktline.plant.errors import refuse
from taktline.plant.plant import Plant
from taktline.simulation.problem import Stage
from taktline.simulation.sources.equipment import line_of, stages_of
from taktline.simulation.sources.task_times import Timing, timings
from taktline.simulation.sources.variation import work_at
from taktline.solving.result import Result


@dataclass(frozen=True)
class Stations:
    """Tasks are known by their index in the balance's problem, and stations by their number."""

    plant: Plant
    balance: Solution
    mix: Mapping[str, int]

    @classmethod
    def of(cls, plant: Plant, saved: Result | None, mix: Mapping[str, int]) -> Self:
        """A saved balance, or else today's line."""
        if saved is None:
            question = problem.Problem.of(plant, options.Options.resolve("balance", plant, {}), [])
            balance = entered.todays_plan(question, plant)
        else:
            balance = check.solution_of(saved)
        placed = {balance.problem.tasks[assignment.task].id for assignment in balance.assignments}
        refuse(str(plant.error(fault)) for fault in balance.faults)
        refuse(
            row.place.says(f'task "{row.id}" has no station.') for row in plant.tasks if row.id not in placed
        )
        return cls(plant, balance, mix)

    @cached_property
    def tasks(self) -> dict[str, dict[int, Timing]]:
        """By product: the tasks that it has."""
        index = {task.id: at for at, task in enumerate(self.balance.problem.tasks)}
        return {
            product: {
                index[name]: timing for name, timing in timings(self.plant, product).items() if name in index
            }
            for product in self.mix
        }

    @cached_property
    def names(self) -> dict[int, str]:
        usual = "New station" if self.balance.problem.labels else "Station"
        labels = {
            station.number: station.label or f"{usual} {station.number}" for station in self.balance.stations
        }
        return {number: f"Station {label}" if label.isdigit() else label for number, label in labels.items()}

    @cached_property
    def waits(self) -> dict[int, list[int]]:
        """The tasks of another station at the same position that a task waits for."""
        waits: dict[int, list[int]] = {}
        for before, after in self.balance.links:
            if before.position == after.position and before.station != after.station:
                waits.setdefault(after.task, []).append(before.task)
        tasks, last = self.balance.problem.tasks, dict[tuple[int, str], int]()
        for own in self._in_time if self.balance.problem.multi_manned else ():
            if zone := tasks[own.task].zone:
                if (own.position, zone) in last:
                    waits.setdefault(own.task, []).append(last[own.position, zone])
                last[own.position, zone] = own.task
        return waits

    @cached_property
    def _in_time(self) -> list[Assignment]:
        balance = self.balance
        return sorted(balance.assignments, key=lambda own: (own.start, balance.time(own), own.turn, own.task))

    @cached_property
    def _paces(self) -> dict[Assignment, tuple[Fraction, Fraction, Fraction]]:
        """The factor that an operator and a share put on a task's time, the time of a task that has none of its
        own, and the walk that follows it."""
        paces = {}
        for station in self.balance.stations:
            for own, done, walk in zip(station.assignments, station.tasks, station.walks, strict=True):
                usual = self.balance.problem.tasks[own.task].time
                paces[own] = (done.time / usual, Fraction(0), walk) if usual else (own.share, done.time, walk)
        return paces

    def finishes(self, times: Mapping[int, Any], *, drawn: bool = False) -> dict[int, Any]:
        """When each station is ready for the next unit, for standard times that are numbers or arrays of draws."""
        awaited = {task for tasks in self.waits.values() for task in tasks}
        stations: dict[int, Any] = dict.fromkeys(self.names, 0)
        ends: dict[int, Any] = {}
        for own in self._in_time:
            factor, fixed, walk = map(float, self._paces[own]) if drawn else self._paces[own]
            if own.task in times or fixed:
                start = stations[own.station]
                for end in (ends.get(task, 0) for task in self.waits.get(own.task, ())):
                    start = np.maximum(start, end) if np.ndim(start) or np.ndim(end) else max(start, end)
                time = times[own.task] if own.task in times else 0  # noqa: SIM401 (`get` would not draw)
                stations[own.station] = (
                    start + time if (factor, fixed) == (1, 0) else start + time * factor + fixed
                )
                if own.task in awaited:
                    ends[own.task] = stations[own.station]
            if walk:
                stations[own.station] = stations[own.station] + walk
        return stations

    @cached_property
    def moments(self) -> dict[str, dict[int, Timing]]:
        """By product and station: the mean time, waits included, and its standard deviation."""
        moments = {}
        for product, tasks in self.tasks.items():
            means = self.finishes({task: timing.mean for task, timing in tasks.items()})
            moments[product] = {
                station.number: Timing(
                    Fraction(means[station.number]),
                    math.hypot(
                        *(
                            tasks[own.task].deviation * self._paces[own][0]
                            for own in station.assignments
                            if own.task in tasks
                        )
                    ),
                )
                for station in self.balance.stations
            }
        return moments

    def stages(self, buffer: int | None, warnings: list[str]) -> tuple[Stage, ...]:
        """A row of the stages table that is named after a station gives it a buffer, failures or a distribution."""
        rows, carrier = {row.id: row for row in self.plant.stages}, self.plant.carrier
        stages, machines, work = [], [], []
        for station in self.balance.stations:
            name, operators = self.names[station.number], station.operators
            row = (
                rows.get(name) or rows.get(name.removeprefix("Station ")) or records.Stage(id=name, buffer=0)
            )
            times = {product: by_station[station.number] for product, by_station in self.moments.items()}
            own = {
                product: work_at(row, time.mean * carrier, warnings, time.deviation * math.sqrt(carrier))
                for product, time in times.items()
            }
            letters = [string.ascii_lowercase[at] if at < 26 else f"-{at + 1}" for at in range(operators)]
            machines.append([name + letter * (operators > 1) for letter in letters])
            work.append(own)
            stages.append(replace(row, id=name))
        return stages_of(line_of(self.plant, stages, machines), work, buffer)
