"""A balance as the user gets it: judged, measured and written out."""

import math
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
        seconds = units.seconds_in(problem.time_unit)
        measures = {
            "stations": self.value("stations"),
            "positions": self.value("positions"),
            "cycle_time": self.cycle_time,
            "total_work": problem.work,
            "efficiency": problem.work / paid if paid else 0,
            "balance_delay": 1 - problem.work / paid if paid else 1,
            "idle": self.value("idle"),
            "smoothness_index": math.sqrt(self.value("smoothness")),
            "takt": problem.takt,
            "output_per_hour": 3600 / (seconds * self.pace) if seconds and self.pace else None,
            "work_relatedness": Fraction(len(self.stations), sum(s.pieces for s in self.stations) or 1),
        }
        if problem.two_sided and self.cycle_time:
            worst = self.cycle_time * (len(self.links) or 1)
            measures["work_slackness"] = 1 - self.value("slackness") / worst
        if problem.labels:
            measures["moves"] = self.value("moves")
        if any(task.equipment for task in problem.tasks):
            measures["equipment"] = self.value("equipment")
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
            }
            for station in self.stations
            for assignment in station.assignments
        ]
        return {"cycle_time": to_json(self.cycle_time), "length": self.length, "assignments": assignments}
