"""An allocation as one line for each day."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from taktline.plant import units, values
from taktline.plant.errors import did_you_mean, listed, refuse
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.simulation.problem import Problem
from taktline.simulation.sources import orders
from taktline.simulation.sources.equipment import flow_stages, with_outages
from taktline.solving.entries import entries
from taktline.solving.result import Result


class Day(NamedTuple):
    name: str
    problem: Problem
    available: float | None
    """Its working time, in the plant's unit."""


def days_of(saved: Result, buffer: int | None, warnings: list[str]) -> Iterator[Day]:
    """The days on which anything is made."""
    plant, line = saved.plant, Line.of(saved.plant)
    parsers = {"quantities": _quantities, "machines": _moves, "day": values.text}
    rows = entries(saved, "days", parsers, ("machines", "day"))
    calendar = {day.id: day.hours for day in plant.calendar}
    names = list(calendar) if len(calendar) == len(rows) else [str(at + 1) for at in range(len(rows))]
    for usual, row in zip(names, rows, strict=True):
        if any(row["quantities"].values()):
            name, launches = row["day"] or usual, orders.of_quantities(plant, row["quantities"], warnings)
            stages = flow_stages(
                plant, _rearranged(plant, line, row["machines"] or {}), set(launches.order), buffer, warnings
            )
            problem = Problem(
                with_outages(plant, stages), launches.order, launches.units or 0, line.time_unit
            )
            hours, seconds = calendar.get(name), units.seconds_in(line.time_unit)
            yield Day(name, problem, float(hours * 3600 / seconds) if hours and seconds else None)


def chosen(plant: Plant, days: list[Day], name: str | None) -> Day:
    if not days:
        raise plant.error("this allocation makes nothing on any day.")
    if name is None:
        return max(days, key=_strain)
    named = {day.name: day for day in days}
    if name not in named:
        raise plant.error(
            f'--day "{name}": choose from {listed(list(named), "or")}.{did_you_mean(name, named)}'
        )
    return named[name]


def _strain(day: Day) -> float:
    problem = day.problem
    load = max(load / stage.capacity for stage, load in zip(problem.stages, problem.loads, strict=True))
    return float(load) * problem.units / len(problem.order) / (day.available or 1)


def _rearranged(plant: Plant, line: Line, moves: Mapping[str, str]) -> Line:
    machines = [machine for stage in line.machines for machine in stage]
    names, stages = {machine.id for machine in machines}, {stage.id for stage in line.stages}
    refuse(
        str(
            plant.error(
                f'the allocation moves "{machine}" to "{stage}", but the line has no such machine or stage.'
            )
        )
        for machine, stage in moves.items()
        if machine not in names or stage not in stages
    )
    moved = (
        tuple(own for own in machines if moves.get(own.id, own.stage) == stage.id) for stage in line.stages
    )
    return replace(line, machines=tuple(moved))


def _by_name(cell: object) -> Mapping[Any, Any]:
    if not isinstance(cell, Mapping):
        raise ValueError("is not a table of names and values")
    return cell


def _quantities(cell: object) -> dict[str, int]:
    return {values.text(name): values.whole(count) for name, count in _by_name(cell).items()}


def _moves(cell: object) -> dict[str, str]:
    return {values.text(machine): values.text(stage) for machine, stage in _by_name(cell).items()}
