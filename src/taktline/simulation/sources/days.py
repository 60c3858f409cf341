"""An allocation as one line for each day."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from taktline.allocation.day_plant import day_plant
from taktline.allocation.stored import plan_of
from taktline.plant import units
from taktline.plant.errors import listed
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.simulation.problem import Problem
from taktline.simulation.sources import floors, orders
from taktline.simulation.sources.equipment import flow_stages
from taktline.solving.result import Result


class Day(NamedTuple):
    name: str
    number: int
    problem: Problem
    available: float | None
    """The time really worked, in the plant's unit."""


def days_of(saved: Result, buffer: int | None, warnings: list[str]) -> Iterator[Day]:
    """The days on which anything is made."""
    plan = plan_of(saved)
    for number, (day, quantities) in enumerate(zip(plan.problem.days, plan.quantities, strict=True), 1):
        if quantities:
            plant = day_plant(saved, day.id, plan)
            plant = plant.replace(shifts=()) if plant.shifts else plant  # The day's hours stand for them.
            line, launches = Line.of(plant), orders.of_plant(plant, warnings)
            stages = flow_stages(plant, line, set(launches.order), buffer, warnings)
            problem = Problem(stages, launches.order, launches.how_many(None, warnings), line.time_unit)
            problem = floors.with_rules(problem.on_floor(carrier=plant.carrier, counted=plant.carrier), line)
            if problem.floor.changeovers:
                problem = _by_family(problem)
            seconds = units.seconds_in(line.time_unit)
            available = (
                float(day.hours * plant.efficiency * 3600 / seconds) if day.hours and seconds else None
            )
            yield Day(day.id, number, problem, available)


def _by_family(problem: Problem) -> Problem:
    """An allocation reckons with one changeover for each family."""
    families, repeats = problem.floor.changeovers.families, -(-problem.units // len(problem.order))
    order = sorted((problem.order * repeats)[: problem.units], key=lambda name: (families[name], name))
    return replace(problem, order=tuple(order))


def chosen(plant: Plant, days: list[Day], name: str | None) -> Day:
    """By its name or its number; without either, the busiest."""
    if not days:
        raise plant.error("this allocation makes nothing on any day.")
    if name is None:
        return max(days, key=_strain)
    known = {str(day.number): day for day in days} | {day.name.casefold(): day for day in days}
    if name.casefold() not in known:
        names = listed([day.name for day in days], "or")
        raise plant.error(f'--day "{name}" is not a day on which anything is made: choose from {names}.')
    return known[name.casefold()]


def _strain(day: Day) -> float:
    return day.problem.takt * day.problem.units / (day.available or 1)
