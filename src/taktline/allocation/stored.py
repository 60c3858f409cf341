"""Reading a plan: the one in a result, or the one typed in a plant."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from taktline.allocation.options import Options
from taktline.allocation.problem import Problem
from taktline.allocation.solution import Solution
from taktline.plant import values
from taktline.plant.errors import did_you_mean
from taktline.plant.plant import Plant
from taktline.solving.entries import entries
from taktline.solving.options import declared
from taktline.solving.result import Result


class _Entry(NamedTuple):
    day: int
    quantities: Mapping[str, int]
    machines: Mapping[str, str]


def plan_of(result: Result) -> Solution:
    """A result's plan, under the result's own plant and options."""
    flags = {name: value for name, value in result.options.items() if name in declared(Options)}
    options = Options.resolve("allocate", result.plant, flags)
    return saved_plan(Problem.of(result.plant, options, []), result)


def saved_plan(problem: Problem, saved: Result) -> Solution:
    parsers = {"quantities": _quantities, "machines": _machines}
    rows = entries(saved, "days", parsers, optional=parsers)
    count = len(problem.days)
    strays = [f"The plan has {len(rows)} days, where there are {count}."] if len(rows) != count else []
    found = (
        _Entry(day, row["quantities"] or {}, row["machines"] or {}) for day, row in enumerate(rows[:count])
    )
    return _assembled(problem, found, strays)


def typed_plan(problem: Problem, plant: Plant) -> Solution:
    """Rows for the same day and product add up."""
    if not plant.allocation:
        raise plant.error(
            'there is no "allocation" table to check. Its columns are day, product and quantity.'
        )
    days = {day.id: index for index, day in enumerate(problem.days)}
    strays = [
        row.place.says(f'"{row.day}" is not one of the {len(days)} days.{did_you_mean(row.day, days)}')
        for row in plant.allocation
        if row.day not in days
    ]
    found = (
        _Entry(days[row.day], {row.product: row.quantity}, {}) for row in plant.allocation if row.day in days
    )
    return _assembled(problem, found, strays)


def _assembled(problem: Problem, found: Iterable[_Entry], strays: list[str]) -> Solution:
    products = {name: index for index, name in enumerate(problem.products)}
    machines = {machine.id: index for index, machine in enumerate(problem.machines)}
    stages = {name: index for index, name in enumerate(problem.stages)}
    quantities: list[dict[int, int]] = [{} for _ in problem.days]
    away: list[dict[int, int]] = [{} for _ in problem.days]
    for day, made, moved in found:
        when = f"On day {problem.days[day].id},"
        for name, units in made.items():
            if name not in products:
                strays.append(f'{when} "{name}" is made, which is not a product.')
            elif units:
                quantities[day][products[name]] = quantities[day].get(products[name], 0) + units
        for name, stage in moved.items():
            if name not in machines:
                strays.append(f'{when} "{name}" is moved, which is not a machine.')
            elif stages.get(stage) not in (machine := problem.machines[machines[name]]).speeds:
                strays.append(
                    f'{when} "{name}" works at "{stage}". That needs --reassign, and "can do" to list it.'
                )
            elif stages[stage] != machine.home:
                away[day][machines[name]] = stages[stage]
    return Solution(problem, tuple(quantities), tuple(away), tuple(strays))


def _quantities(cell: object) -> dict[str, int]:
    if not isinstance(cell, Mapping):
        raise ValueError("is not a table of products and their units")
    parsed = {}
    for name, units in cell.items():
        try:
            parsed[values.text(name)] = values.whole(units)
        except ValueError as error:
            raise ValueError(f'has a quantity for "{name}" that {error}') from None
    return parsed


def _machines(cell: object) -> dict[str, str]:
    if not isinstance(cell, Mapping):
        raise ValueError("is not a table of machines and their stages")
    return {values.text(name): values.text(stage) for name, stage in cell.items()}
