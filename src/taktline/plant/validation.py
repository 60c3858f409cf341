"""What must hold between the rows and tables of any plant. A verb checks what only it needs."""

from collections.abc import Collection, Hashable, Iterable, Iterator

from taktline.plant import floor_validation, limits, people_validation, precedence
from taktline.plant.columns import Record
from taktline.plant.errors import did_you_mean
from taktline.plant.place import Place
from taktline.plant.records import Records, Task

_MOST_SUGGESTIONS = 20
"""Unknown names for which a near one is sought. The search is slow, and few read further."""


def faults(plant: Records) -> Iterator[str]:
    """Every fault between the rows, or only the sizes where the plant is too large to go through."""
    if too_large := list(_sizes(plant)):
        yield from too_large
        return
    yield from _repeats(plant)
    yield from _references(plant)
    yield from _loops(plant.tasks)
    yield from _contradictions(plant)
    yield from floor_validation.contradictions(plant)
    yield from people_validation.contradictions(plant)


def _sizes(plant: Records) -> Iterator[str]:
    for name, size, most in (
        ("tasks", len({task.id for task in plant.tasks}), limits.MOST_TASKS),
        ("stages", len(plant.stages), limits.MOST_STAGES),
        ("machines", sum(stage.machines or 1 for stage in plant.stages), limits.MOST_MACHINES),
        ("changeovers", len(plant.changeovers), limits.MOST_CHANGEOVERS),
        ("stops", len(plant.stops), limits.MOST_STOPS),
        ("orders", sum(not order.built for order in plant.orders), limits.MOST_UNITS),
    ):
        if size > most:
            yield Place(plant.source).says(limits.beyond(name, size, most))


def _repeats(plant: Records) -> Iterator[str]:
    yield from _repeated("task", ((row, row.id, (row.id, row.product, row.stage)) for row in plant.tasks))
    yield from _repeated("product", ((row, row.id, row.id) for row in plant.products))
    yield from _repeated("stage", ((row, row.id, row.id) for row in plant.stages))
    yield from _repeated("machine", ((row, row.id, row.id) for row in plant.machines))
    yield from _repeated("order", ((row, row.id, row.id) for row in plant.orders if not row.built))
    yield from _repeated("resource", ((row, row.id, row.id) for row in plant.resources))
    yield from _repeated("operator", ((row, row.id, row.id) for row in plant.operators))
    skills = ((row, row.operator, (row.operator, row.task or (row.equipment,))) for row in plant.skills)
    yield from _repeated("this skill of operator", skills)
    yield from _repeated("this walk to", ((row, row.after, (row.before, row.after)) for row in plant.walks))
    routings = ((row, row.product, (row.product, row.stage, row.machine)) for row in plant.routings)
    yield from _repeated("this step of product", routings)
    changes = ((row, row.after or "any", row.key) for row in plant.changeovers)
    yield from _repeated("this changeover to", changes)
    yield from _repeated("day", ((row, row.id, row.id) for row in plant.calendar))
    yield from _repeated("setting", ((row, row.name, row.name) for row in plant.settings))


def _repeated(noun: str, rows: Iterable[tuple[Record, str, Hashable]]) -> Iterator[str]:
    first: dict[Hashable, Record] = {}
    for row, name, key in rows:
        if key not in first:
            first[key] = row
        else:
            where = f": it is also on {first[key].place.line}" if first[key].place.row else ""
            yield row.place.says(f'{noun} "{name}" is repeated{where}.')


def _references(plant: Records) -> Iterator[str]:
    for found, (row, who, name, noun, known) in enumerate(_unknown_names(plant)):
        hint = ""
        if found < _MOST_SUGGESTIONS:
            hint = did_you_mean(name, set(known) - {row.id} if isinstance(row, Task) else known)
        yield row.place.says(f'{who} "{name}", which is not {noun}.{hint}')


def _unknown_names(plant: Records) -> Iterator[tuple[Record, str, str, str, Collection[str]]]:
    tasks = {task.id for task in plant.tasks}
    products = {product.id for product in plant.products}
    stages = {stage.id for stage in plant.stages}
    for task in plant.tasks:
        for verb, names in (("lists predecessor", task.predecessors), ("is kept apart from", task.apart)):
            for name in (name for name in names if name not in tasks):
                yield task, f'task "{task.id}" {verb}', name, "a task", tasks
        for name in [task.product] if task.product else task.times:
            if products and name not in products:
                yield task, f'task "{task.id}" has a time for', name, "a product", products
        if task.stage and stages and task.stage not in stages:
            yield task, f'task "{task.id}" has a row for', task.stage, "a stage", stages
    for product in plant.products:
        for name in (name for name in product.times if name not in stages):
            yield product, f'product "{product.id}" has a time at', name, "a stage", stages
    for machine in plant.machines:
        for verb, names in (("stands at", (machine.stage or "",)), ("can do", machine.can_do)):
            for name in (name for name in names if name and name not in stages):
                yield machine, f'machine "{machine.id}" {verb}', name, "a stage", stages
    for rule in plant.rules:
        for name in (name for name in rule.parts(plant.options) if name not in plant.options):
            yield rule, "the rule names", name, "an option column of the products or orders", plant.options
    made = products | {row.product for row in plant.routings}
    for order in plant.orders:
        if order.product and made and order.product not in made and not order.times:
            yield order, f'order "{order.id}" is for', order.product, "a product", made
    yield from (
        named for named in floor_validation.references(plant) if named[4] and named[2] not in named[4]
    )
    yield from (
        named for named in people_validation.references(plant) if named[4] and named[2] not in named[4]
    )
    for row in plant.allocation:
        if row.product not in products:
            yield row, f'day "{row.day}" makes', row.product, "a product", products


def _loops(tasks: tuple[Task, ...]) -> Iterator[str]:
    """Each product's rows are checked alone: two products may order the same tasks differently."""
    by_product: dict[str | None, list[Task]] = {None: []}
    for task in tasks:
        by_product.setdefault(task.product, []).append(task)
    told: set[frozenset[str]] = set()
    for product, own in by_product.items():
        rows = [*by_product[None], *own] if product else own
        links: dict[str, list[str]] = {}
        for task in rows:
            links.setdefault(task.id, []).extend(task.predecessors)
        places = {task.id: task.place for task in reversed(rows)}
        for loop in precedence.loops(links):
            if frozenset(loop) not in told:
                told.add(frozenset(loop))
                chain = " → ".join(f'"{name}"' for name in [*loop, loop[0]])
                whose = f' of product "{product}"' if product else ""
                yield places[loop[0]].says(f"the predecessors{whose} form a loop: {chain}. Remove one link.")


def _contradictions(plant: Records) -> Iterator[str]:
    for stage in plant.stages:
        if stage.buffer is not None and stage.machine_buffer is not None:
            yield stage.place.says(f'stage "{stage.id}" has both a buffer and a machine buffer. Keep one.')
        if (stage.mtbf is None) != (stage.mttr is None) and stage.availability is None:
            has, lacks = ("mttr", "mtbf") if stage.mtbf is None else ("mtbf", "mttr")
            yield stage.place.says(f'stage "{stage.id}" has an {has} but no {lacks}. Give both or neither.')
    for rule in plant.rules:
        if rule.at_most > rule.out_of:
            yield rule.place.says(
                f'the rule for "{rule.option}" allows at most {rule.at_most} out of {rule.out_of}: '
                "the first number cannot be above the second."
            )
