"""A U-shaped or two-sided line from above: the conveyor, each operator, and the positions that they serve."""

import math
import textwrap
from collections.abc import Iterator
from typing import Any, TypeAlias

from taktline.balancing.solution import Solution
from taktline.balancing.station import Station
from taktline.report import charts
from taktline.report.balance import side_times
from taktline.report.parts import Section
from taktline.report.words import counted, timed

Point: TypeAlias = tuple[float, float]

_MOST_LISTED, _MOST_NUMBERED = 14, 36
"""Places up to which there is room for the tasks' names, and for numbers."""
_REACH = 1.0
"""From the conveyor to an operator."""
_TEXTS = {
    "u": "Operators stand inside the U, and some work on both legs.",
    "two-sided": "Operators work on both sides of a unit at once. Left and right are as the unit travels.",
    "two-sided-u": "The left side is the outside of the U. An operator on the inside can work on both legs.",
}


def sections(plan: Solution) -> Iterator[Section]:
    """A straight one-sided line has none, and nor has a typed-in plan with tasks off the line."""
    layout = plan.problem.layout
    if layout in ("straight", "bundle") or not plan.assignments:
        return
    if plan.problem.multi_manned:
        yield side_times.section(plan)
        return
    if not all(1 <= own.position <= plan.length for own in plan.assignments):
        return
    text = f"{_TEXTS[layout]} Each circle is a station, joined to the positions that it serves."
    yield Section("The line from above", text, _Drawing(plan).chart())
    if plan.problem.two_sided:
        yield side_times.section(plan)


class _Drawing:
    """Units travel to the right along the top, and in a U return along the bottom."""

    def __init__(self, plan: Solution) -> None:
        self.plan = plan
        self.bent = plan.problem.u_shaped
        self.places = (plan.length + 1) // 2 if self.bent else plan.length
        self.numbered = self.places <= _MOST_NUMBERED
        self.size = 28 if self.places <= _MOST_LISTED else 20 if self.numbered else 6

    def spot(self, position: int) -> Point:
        place = self.plan.place(position)
        return place, (_REACH if place == position else -_REACH) * self.bent

    def stand(self, station: Station) -> Point:
        x, y = self.spot(station.positions[0])
        if not self.bent:
            return x, _REACH if station.side == "L" else -_REACH
        return x, 2 * y if station.side == "L" else 0

    def chart(self) -> dict[str, Any]:
        plan, hidden = self.plan, {"visible": False, "fixedrange": False}
        rows = 1 + self.bent * (0.35 + 0.75 * plan.problem.two_sided)
        top = _REACH * (1 + self.bent * plan.problem.two_sided) + 0.35
        margin = max(1.0, self.places / 14)
        shared = [station for station in plan.stations if len(station.positions) > 1]
        single = [station for station in plan.stations if len(station.positions) == 1]
        traces = [self._conveyor(margin), self._reaches(), self._positions()]
        traces += [self._operators(single, "Serves one position", charts.colour(0))] * bool(single)
        traces += [self._operators(shared, "Serves both legs", charts.colour(5))] * bool(shared)
        return charts.figure(
            traces + [self._task_names()] * (self.places <= _MOST_LISTED),
            height=round(250 * rows),
            showlegend=self.bent,
            margin={"l": 8, "r": 8, "b": 8},
            xaxis=hidden | {"range": [0.9 - margin, self.places + 1.1 * margin]},
            yaxis=hidden | {"range": [-top, top]},
            annotations=self._ends(margin),
        )

    def _conveyor(self, margin: float) -> dict[str, Any]:
        first, last = 1 - 0.8 * margin, self.places + 0.8 * margin
        points: list[Point] = [(first, 0), (last, 0)]
        if self.bent:
            angles = (math.pi * part / 24 for part in range(25))
            bend = [(last + 0.4 * margin * (math.sin(a) - 0.7), _REACH * math.cos(a)) for a in angles]
            points = [(first, _REACH), *bend, (first, -_REACH)]
        return charts.through(
            points, "lines", line={"color": charts.GRID, "width": self.size + 4, "simplify": False}
        )

    def _ends(self, margin: float) -> list[dict[str, Any]]:
        first, last = 1 - 0.55 * margin, self.places + 0.55 * margin
        ends = (
            [("in →", first, _REACH), ("← out", first, -_REACH)]
            if self.bent
            else [("in →", first, 0), ("out →", last, 0)]
        )
        if not self.bent:
            ends += [("Left", first, _REACH), ("Right", first, -_REACH)]
        return [{"text": text, "x": x, "y": y, "showarrow": False} for text, x, y in ends]

    def _positions(self) -> dict[str, Any]:
        used = {own.position for own in self.plan.assignments}
        positions = range(1, self.plan.length + 1) if self.numbered else sorted(used)
        outline = {"color": charts.MUTED, "width": 1}
        return charts.through(
            list(map(self.spot, positions)),
            "markers+text" if self.numbered else "markers",
            text=list(map(str, positions)),
            textfont={"size": 11},
            marker={"symbol": "square", "size": self.size - 2, "color": "white", "line": outline},
            hoverinfo="text",
            hovertext=[f"Position {position}" for position in positions],
        )

    def _reaches(self) -> dict[str, Any]:
        points = [
            point
            for station in self.plan.stations
            for position in station.positions
            for point in (self.stand(station), self.spot(position), charts.GAP)
        ]
        return charts.through(
            points, "lines", line={"color": charts.MUTED, "width": 2 if self.numbered else 1}
        )

    def _operators(self, stations: list[Station], name: str, colour: str) -> dict[str, Any]:
        return charts.through(
            list(map(self.stand, stations)),
            "markers+text" if self.numbered else "markers",
            name=name,
            showlegend=True,
            text=[str(own.number) + (f"×{own.operators}" if own.operators > 1 else "") for own in stations],
            textfont={"color": "white", "size": 12 if self.places <= _MOST_LISTED else 10},
            marker={"size": self.size + 2, "color": colour},
            hoverinfo="text",
            hovertext=list(map(self._about, stations)),
        )

    def _about(self, station: Station) -> str:
        load = timed(station.load, self.plan.problem.time_unit)
        today = f" ({station.label})" if station.label not in (None, str(station.number)) else ""
        lines = [f"Station {station.number}{today}: {load}"]
        for position in station.positions:
            names = ", ".join(self._names(station, position))
            lines += textwrap.wrap(f"Position {position}: {names}", 60, max_lines=6, placeholder=" …")
        return "<br>".join(map(charts.label, lines))

    def _names(self, station: Station, position: int) -> list[str]:
        pairs = zip(station.assignments, station.tasks, strict=True)
        return [task.id for own, task in pairs if own.position == position]

    def _task_names(self) -> dict[str, Any]:
        """Beside each line from an operator to a position. A list that is too long becomes a count."""
        points, texts, width = [], [], max(8, 110 // (self.places + 2))
        for station in self.plan.stations:
            for position in station.positions:
                (x, y), (_, there) = self.stand(station), self.spot(position)
                names = self._names(station, position)
                lines = textwrap.wrap(", ".join(names), width)
                fits = len(lines) <= 3 and max(map(len, names)) < width
                points.append((x, (y + there) / 2))
                shown = lines if fits else [counted(len(names), "task")]
                texts.append("<br>".join(f" {charts.label(line)}" for line in shown))
        return charts.through(points, "text", text=texts, textposition="middle right", textfont={"size": 11})
