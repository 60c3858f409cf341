"""Solving a balance around pinned tasks.

A pin is a restriction like any other: the task's `allowed stations` and, on a two-sided line, its `side`.
Where a plant names today's stations, `allowed stations` means those names, and a named station shifts along the
line when one before it opens or closes. So the names are taken off for the solve, and put back on their places
afterwards. Only a question that is about the names is solved with them.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from taktline.balancing.check import solution_of
from taktline.balancing.solution import Solution
from taktline.plant.errors import listed
from taktline.plant.plant import Plant
from taktline.plant.values import jsonable
from taktline.report.words import counted
from taktline.solving.progress import Progress
from taktline.solving.result import Result
from taktline.verbs import running
from taktline.web.stations import Slot, slots_of

Cells: TypeAlias = dict[str, list[dict[str, Any]]]
"""By task: the `allowed_stations` and the `side` of each of its rows."""
_WHY_SHIFTED = "a named station shifts when one before it opens or closes, and a U has two legs."


def faults(plan: Solution, tasks: Sequence[str]) -> Iterator[str]:
    """Why some of these tasks cannot be pinned where the plan has them."""
    problem, slots = plan.problem, slots_of(plan)
    known = {task.id: task for task in problem.tasks}
    numbers = {label: number for number, label in enumerate(problem.labels, 1)}
    for name in tasks:
        if (slot := slots.get(name)) is None:
            yield f'"{name}" is at no station, and cannot be pinned.'
            continue
        allowed = known[name].may_be_at(numbers.get(slot.label or "") if numbers else slot.place)
        if not allowed or (slot.side and known[name].side not in ("E", slot.side)):
            yield f'Task "{name}" cannot be pinned at station {slot.key}, where the plant does not allow it.'
        elif slot.label is None and _needs_names(plan):
            yield (
                f'Task "{name}" cannot be pinned at a new station. Moves and "allowed stations" go by '
                "today's stations, so here a pin needs one of those."
            )


def solve(shown: Result, tasks: Sequence[str], flags: Mapping[str, Any], progress: Progress) -> Result:
    """The best balance that leaves these tasks where the plan on the screen, `shown`, has them."""
    plan = solution_of(shown)
    slots = slots_of(plan)
    pinned = {task: slots[task] for task in tasks}
    by_name, plant = _needs_names(plan), shown.plant
    if not by_name:
        plant = plant.replace(tasks=tuple(replace(row, station=None) for row in plant.tasks))
    result = running.run("balance", _held(plant, pinned, by_name=by_name), flags, progress)
    now = slots_of(solution_of(result)) if result.solution else pinned
    stayed = {task: slot for task, slot in pinned.items() if now[task].where == slot.where}
    if plan.problem.labels and result.solution and not by_name:
        result = _with_names(result, _held(shown.plant, stayed, by_name=True), slots)
    if shifted := [task for task in tasks if task not in stayed]:
        note = f"The pinned {listed(shifted)} could not keep the same position along the line: {_WHY_SHIFTED}"
        result = replace(result, warnings=(note, *result.warnings))
    return noted(result, tasks)


def noted(result: Result, tasks: Sequence[str]) -> Result:
    """The result with its pins in its first note, and counted in its measures, which qualifies its status."""
    if not tasks or "pinned" in result.measures:
        return result
    note = (
        f"This was solved with {counted(len(tasks), 'task')} pinned: {listed(tasks)}. "
        "Without the pins there may be a better plan."
    )
    measures = {**result.measures, "pinned": len(tasks)}
    return replace(result, measures=measures, warnings=(note, *result.warnings))


def cells_of(plant: Plant, tasks: Sequence[str]) -> Cells:
    """What pinning these tasks overwrites. Given to `with_cells`, it unpins them."""
    cells: Cells = {task: [] for task in tasks}
    for row in plant.tasks:
        if row.id in cells:
            cells[row.id].append({"allowed_stations": list(row.allowed_stations), "side": row.side})
    return cells


def with_cells(plant: Plant, cells: Cells) -> Plant:
    """The plant with these cells written into its tasks."""
    left = {task: iter(own) for task, own in cells.items()}
    rows = list(plant.tasks)
    for at, row in enumerate(rows):
        if row.id in left:
            own = next(left[row.id])
            rows[at] = replace(row, allowed_stations=tuple(own["allowed_stations"]), side=own["side"])
    return plant.replace(tasks=tuple(rows)) if cells else plant


def _needs_names(plan: Solution) -> bool:
    problem = plan.problem
    return bool(problem.labels) and (problem.has_allowed or "moves" in (*problem.objectives, *problem.limits))


def _held(plant: Plant, pinned: Mapping[str, Slot], *, by_name: bool) -> Plant:
    """The plant with each pinned task allowed only in its slot. By name, a new station holds nothing."""
    cells = cells_of(plant, list(pinned))
    for task, slot in pinned.items():
        station = slot.label if by_name else str(slot.place)
        for own in cells[task]:
            own.update(allowed_stations=[station] if station else [], side=slot.side or own["side"])
    return with_cells(plant, cells)


def _with_names(result: Result, plant: Plant, shown: Mapping[str, Slot]) -> Result:
    """Each station named as its place was on the screen, unless those names were out of order."""
    names = {slot.where: slot.label for slot in shown.values()}

    def named(solution: Mapping[str, Any]) -> Solution:
        plan = solution_of(replace(result, plant=plant, solution=solution))
        labels = {slot.key: names.get(slot.where) for slot in slots_of(plan).values()}
        return replace(plan, assignments=tuple(a._replace(label=labels[a.station]) for a in plan.assignments))

    if (plan := named(result.solution)).violations():
        return result
    front = result.front and tuple({**p, "solution": named(p["solution"]).to_json()} for p in result.front)
    measures = jsonable(plan.measures())
    return replace(result, plant=plant, solution=plan.to_json(), measures=measures, front=front)
