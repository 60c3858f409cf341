"""Reading a plan: the one in a result, or the one typed in a plant's orders."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from taktline.plant import values
from taktline.plant.errors import refuse
from taktline.plant.plant import Plant
from taktline.plant.records import Order
from taktline.sequencing.day import launches_of
from taktline.sequencing.problem import Problem
from taktline.sequencing.solution import Solution
from taktline.solving.result import Result


def saved_plan(problem: Problem, saved: Result) -> Solution:
    return Solution.of_names(problem, saved_names(saved))


def saved_names(saved: Result) -> list[str]:
    names = saved.solution.get("sequence")
    if not isinstance(names, list) or not all(isinstance(name, str | int | float) for name in names):
        raise saved.plant.error(
            'this result holds no plan: its solution has no list of ids named "sequence".'
        )
    return [values.text(name) for name in names]


def typed_plan(problem: Problem, plant: Plant) -> Solution:
    """The orders by their positions; where none has one, as the rows stand."""
    orders = [order for order in plant.orders if not order.built]
    if not orders:
        raise plant.error("there is no sequence to check: the orders table has none of today's units.")
    if any(order.position for order in orders):
        refuse(
            order.place.says(f'order "{order.id}" has no position, though others have one.')
            for order in orders
            if order.position is None
        )
        orders.sort(key=lambda order: order.position or 0)
    plan = Solution.of_names(problem, [row.id for row in orders for _ in range(launches_of(row, plant))])
    return replace(plan, faults=list(_shared_positions(orders)))


def _shared_positions(orders: list[Order]) -> Iterator[str]:
    for one, other in pairwise(orders):
        if one.position and one.position == other.position:
            yield other.place.says(f'orders "{one.id}" and "{other.id}" both have position {one.position}.')
