"""A plant as it was understood, in the terminal."""

from collections.abc import Iterator

from rich.console import Console

from taktline.plant import exporting
from taktline.plant.plant import Plant
from taktline.report.terminal import literal, show_table
from taktline.report.words import counted, timed

_MOST_ROWS = 25
"""Fewer than for a result, since several tables follow each other."""


def show(plant: Plant, console: Console) -> None:
    for table in exporting.to_tables(plant):
        console.print(literal(f"{table.name} ({counted(len(table.rows), 'row')})", "bold"))
        show_table(table, console, _MOST_ROWS)
    for line in (*plant.notes, *totals(plant)):
        console.print(literal(line), soft_wrap=True)


def totals(plant: Plant) -> Iterator[str]:
    """Sums that the planner can hold against their own."""
    if plant.tasks:
        links = {(before, task.id) for task in plant.tasks for before in task.predecessors}
        yield f"{counted(len({task.id for task in plant.tasks}), 'task')} and {counted(len(links), 'link')}."
    if plant.tasks and not any(task.stage for task in plant.tasks):
        by_product = any(task.times or task.product for task in plant.tasks)
        for product in plant.demands() if by_product else [None]:
            work = timed(sum(task.time_for(product) or 0 for task in plant.tasks), plant.time_unit)
            yield f"Total work{f' on {product}' if product else ''}: {work}."
    if plant.tasks or plant.products:
        yield f"Time unit: {plant.time_unit or 'not stated'}."
    if units := sum(filter(None, plant.demands().values())):
        yield f"Total demand: {counted(units, 'unit')}."
