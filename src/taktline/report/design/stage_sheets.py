"""A sheet to hang at each stage of a design."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from taktline.line_design.steps import Step, steps_of
from taktline.plant import precedence
from taktline.plant.plant import Plant
from taktline.plant.table import Table
from taktline.report.parts import Loads, Sheet, without_blank_columns
from taktline.report.words import descriptions, duration
from taktline.solving.result import Result


def of(result: Result) -> Iterator[Sheet]:
    stages, unit = result.measures["stages"], result.plant.time_unit
    products = list(stages[0]["times"])
    steps = steps_of(result.plant, products)
    placed = {(row["product"], row["task"]): row["stage"] for row in result.solution["assignments"]}
    for stage in stages:
        name, machines = stage["stage"], stage["machines"]
        own = [step for step in steps if placed.get((step.product, step.task)) == name and name in step.needs]
        facts = [("Operator", ""), ("A unit every", duration(result.measures["time_per_unit"], unit))]
        if equipment := sorted(set().union(*_equipment(result.plant, own).values())):
            facts.append(("Equipment", ", ".join(equipment)))
        text = f"{machines} machines share the units. Each does every task." if machines > 1 else ""
        yield Sheet(name, facts, _tasks(result.plant, name, own, products), _loads(result, stage), text)


def _equipment(plant: Plant, steps: Sequence[Step]) -> dict[str, set[str]]:
    """By task."""
    done = {(product, step.task) for step in steps for product in (step.product, None)}
    needed: dict[str, set[str]] = {step.task: set() for step in steps}
    for row in plant.tasks:
        if (row.product, row.id) in done:
            needed[row.id].update(row.equipment)
    return needed


def _in_order(steps: Sequence[Step]) -> list[list[Step]]:
    """The steps of each task together or, where products do tasks in opposite orders, product by product."""
    here = {(step.product, step.task) for step in steps}
    links: dict[str, list[str]] = {step.task: [] for step in steps}
    for step in steps:
        links[step.task] += [task for task in step.predecessors if (step.product, task) in here]
    order = precedence.in_order(links)
    if len(order) < len(links):
        return [[step] for step in steps]
    return [[step for step in steps if step.task == task] for task in order]


def _tasks(plant: Plant, stage: str, steps: Sequence[Step], products: Sequence[str]) -> Table:
    described, equipment, rows = descriptions(plant), _equipment(plant, steps), []
    for number, same in enumerate(_in_order(steps), 1):
        task = same[0].task
        times = {step.product: duration(step.needs[stage].time, plant.time_unit) for step in same}
        about = [number, task, described.get(task), ", ".join(sorted(equipment[task])) or None]
        rows.append([*about, *(times.get(product, "–") for product in products)])
    header = ["No.", "Task", "Description", "Equipment", *products]
    return without_blank_columns(Table("Tasks in order", header, rows))


def _loads(result: Result, stage: Mapping[str, Any]) -> Loads:
    machines, measures = stage["machines"], result.measures
    bars = list(stage["times"].items())
    if len(bars) > 1:
        bars.insert(0, ("Average", stage["load"] * machines / sum(measures["minimal_part_set"].values())))
    against = "time per unit" + f" × {machines}" * (machines > 1)
    return Loads(bars, measures["time_per_unit"] * machines, against, result.plant.time_unit)
