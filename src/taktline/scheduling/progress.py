"""The progress table: how far each order's units have come."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

from taktline.plant.errors import refuse
from taktline.plant.floor_records import Done
from taktline.plant.line import Line
from taktline.plant.records import Order


def units_left(line: Line) -> dict[str, list[tuple[int, int]]]:
    """By order that has begun: the visits behind them and the number of its unfinished units, the furthest first.

    A stage without a row has done as many as the next that has one: nobody lists the stages that are long past.
    """
    rows: dict[str, list[Done]] = {}
    for row in line.plant.progress:
        rows.setdefault(row.order, []).append(row)
    if not rows:
        return {}
    times = {product.id: product.times for product in line.products}
    orders = [order for order in line.orders if order.id in rows]
    routes = {
        row.id: [each.id for each in line.stages if each.id in times[row.made_as or ""]] for row in orders
    }
    refuse(fault for order in orders for fault in _faults(order, routes[order.id], rows[order.id]))
    begun = (order for order in orders if any(row.done for row in rows[order.id]))
    return {
        order.id: _groups(order, routes[order.id], {r.stage: r.done for r in rows[order.id]})
        for order in begun
    }


def _groups(order: Order, route: Sequence[str], done: Mapping[str, int]) -> list[tuple[int, int]]:
    reached = [*itertools.accumulate((done.get(stage, 0) for stage in reversed(route)), max), order.units]
    groups = enumerate(more - fewer for fewer, more in itertools.pairwise(reached))
    return [(len(route) - 1 - back, units) for back, units in groups if units]


def _faults(order: Order, route: Sequence[str], rows: Sequence[Done]) -> Iterator[str]:
    seen: dict[str, Done] = {}
    for row in rows:
        if row.stage not in route:
            yield row.place.says(f'order "{order.id}" does not visit "{row.stage}".', "stage")
        elif seen.setdefault(row.stage, row) is not row:
            yield row.place.says(f'order "{order.id}" has a second row for "{row.stage}". Keep the latest.')
        elif row.done > order.units:
            yield row.place.says(
                f'order "{order.id}" has {row.done:,} done, but is for only {order.units:,}.', "done"
            )
    for earlier, later in itertools.pairwise(seen[stage] for stage in route if stage in seen):
        if later.done > earlier.done:
            yield later.place.says(
                f'order "{order.id}" has {later.done:,} done at "{later.stage}", '
                f'but only {earlier.done:,} at "{earlier.stage}", which comes before it.',
                "done",
            )
