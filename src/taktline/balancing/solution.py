"""A balance as the user gets it: judged, measured and written out."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any

from taktline.balancing import violations
from taktline.balancing.balance import Balance
from taktline.plant import units
from taktline.plant.values import to_json


class Solution(Balance):
    def violations(self) -> list[str]:
        return [*self.faults, *violations.of(self)]

    def measures(self) -> dict[str, Any]:
        problem = self.problem
        paid = self.value("stations") * self.pace
        work = self.standard_work()
        seconds = units.seconds_in(problem.time_unit)
        measures = {
            "stations": self.value("stations"),
            "positions": self.value("positions"),
            "cycle_time": self.cycle_time,
            "total_work": work,
            "efficiency": work / paid if paid else 0,
            "balance_delay": 1 - work / paid if paid else 1,
            "idle": self.value("idle"),
            "smoothness_index": math.sqrt(self.value("smoothness")),
            "takt": problem.takt,
            "output_per_hour": 3600 / (seconds * self.pace) if seconds and self.pace else None,
            "work_relatedness": Fraction(len(self.stations), sum(s.pieces for s in self.stations) or 1),
        }
        if problem.two_sided and self.cycle_time:
            worst = self.cycle_time * (len(self.links) or 1)
            measures["work_slackness"] = 1 - self.value("slackness") / worst
        if problem.has_today:
            measures["moves"] = self.value("moves")
        if any(task.equipment for task in problem.tasks):
            measures["equipment"] = self.value("equipment")
        return measures | self._measures_of_people()

    def standard_work(self) -> Fraction:
        """A task that has no time but its operators' counts with the time that it takes in this plan."""
        untimed = (own for own in self.assignments if not self.problem.tasks[own.task].time)
        return sum(map(self.time, untimed), self.problem.work)

    def _measures_of_people(self) -> dict[str, Any]:
        problem = self.problem
        wanted = {
            "swaps": any(person.today for person in problem.people),
            "walking": problem.walks,
            "strain": any(task.strain for task in problem.tasks),
            "splits": problem.bundled,
        }
        measures: dict[str, Any] = {name: self.value(name) for name, holds in wanted.items() if holds}
        if problem.bundled:
            machines = Counter(name for station in self.stations for name in station.equipment)
            measures["machines"] = [
                {"equipment": name, "machines": machines[name]} for name in sorted(machines)
            ]
        if problem.people:
            working = {station.person.id for station in self.stations if station.person}
            measures["spare_operators"] = [person.id for person in problem.people if person.id not in working]
            measures["indispensable"] = [
                {"operator": name, "tasks": tasks} for name, tasks in problem.sole_skills.items()
            ]
        return measures

    def to_json(self) -> dict[str, Any]:
        assignments = [
            {
                "task": self.problem.tasks[assignment.task].id,
                "station": assignment.station,
                "position": assignment.position,
                "side": assignment.side,
                "start": to_json(assignment.start),
                **({"label": assignment.label} if self.problem.labels else {}),
                **({"operators": assignment.operators} if assignment.operators > 1 else {}),
                **({"operator": station.person.id} if station.person else {}),
                **({"share": to_json(assignment.share)} if self.problem.bundled else {}),
            }
            for station in self.stations
            for assignment in station.assignments
        ]
        return {"cycle_time": to_json(self.cycle_time), "length": self.length, "assignments": assignments}
