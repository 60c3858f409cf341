"""Pinning tasks for a solve, by the plant's own columns `allowed stations` and `side`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from taktline.balancing.check import solution_of
from taktline.plant.errors import refuse
from taktline.plant.plant import Plant
from taktline.solving.result import Result


def pinned(checked: Result, tasks: Sequence[str]) -> tuple[Plant, dict[str, Any]]:
    """The plant with these tasks allowed only where they now are, and the cells that this replaced."""
    plan = solution_of(checked)
    problem, plant = plan.problem, checked.plant
    placed = {problem.tasks[a.task].id: a for a in plan.assignments}
    refuse(f'"{task}" is at no station, and cannot be pinned.' for task in tasks if task not in placed)
    numbers = {label: number for number, label in enumerate(problem.labels, 1)}
    cells, faults = {}, []
    for name in tasks:
        own, task = placed[name], problem.tasks[placed[name].task]
        number = numbers.get(own.label or "") if numbers else plan.place(own.position)
        if number is None:
            faults.append(f'Task "{name}" is at a new station, and can only be pinned to one of today\'s.')
        elif not task.may_be_at(number) or (problem.two_sided and task.side not in ("E", own.side)):
            faults.append(
                f'Task "{name}" is pinned at station {own.station}, where the plant does not allow it.'
            )
        side = {"side": own.side} if problem.two_sided else {}
        cells[name] = {"allowed_stations": [own.label or str(number)], **side}
    refuse(faults)
    pins: dict[str, list[dict[str, Any]]] = {name: [] for name in cells}
    for row in (row for row in plant.tasks if row.id in cells):
        pins[row.id].append({"allowed_stations": list(row.allowed_stations), "side": row.side})
    return with_cells(plant, {name: [cells[name]] * len(pins[name]) for name in cells}), pins


def with_cells(plant: Plant, cells: Mapping[str, Sequence[Mapping[str, Any]]]) -> Plant:
    """`cells` has an entry for each row of a task. Given the cells that pinning replaced, this unpins."""
    left = {name: iter(own) for name, own in cells.items()}
    rows = []
    for row in plant.tasks:
        own = next(left[row.id]) if row.id in left else None
        rows.append(
            replace(row, **{**own, "allowed_stations": tuple(own["allowed_stations"])}) if own else row
        )
    return plant.replace(tasks=tuple(rows)) if cells else plant
