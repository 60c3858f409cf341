"""Lists of lots made by simple rules: the way that a spreadsheet plans, and places for a search to start."""

from collections.abc import Iterator

import numpy as np

from taktline.plant import precedence
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.placing import Plan
from taktline.scheduling.builder.lots.state import NEVER
from taktline.scheduling.builder.lots.timing import Built
from taktline.scheduling.features import Feature
from taktline.scheduling.timetable import Timetable
from taktline.solving.kernels.compiling import Ints


def families_of(day: Day) -> Ints:
    """By lot."""
    return day.shop.setups.families[_products(day)]


def due_first(day: Day) -> Built:
    """Earliest due date first, families together within a date, and each unit on the machine where it ends first."""
    order = _sorted(day, _of_orders(day, day.shop.orders.due, NEVER), families_of(day), _products(day))
    return Built.of(day, _spread(day, day.plan(order)), thrift=0.0)


def starts(day: Day) -> Iterator[Plan]:
    """Lists that suit different plants."""
    dues, releases = _of_orders(day, day.shop.orders.due, NEVER), _of_orders(day, day.shop.orders.release, 0)
    families, products = families_of(day), _products(day)
    orders = [_sorted(day, dues, releases, families, products), _sorted(day, dues, _evenly(products))]
    if releases.any():
        orders.append(_sorted(day, releases, dues, families, products))
    if day.problem.changeovers:
        orders.append(_sorted(day, families, products, dues))
    for order in orders:
        yield day.plan(order)
        if (day.lots.sizes > 1).any() and Feature.PARALLEL_MACHINES in day.problem.features:
            yield _spread(day, day.plan(order))


def as_in(day: Day, schedule: Timetable) -> Plan:
    """The list that launches as this schedule does, with each lot's first unit on the same machines."""
    stages = {bank.name: stage for stage, bank in enumerate(day.problem.banks)}
    waiting: dict[tuple[str, str | None], list[int]] = {}
    by_order = day.problem.mode == "free" and bool(day.problem.orders)
    for lot, first in reversed(list(enumerate(day.lots.first.tolist()))):
        unit = day.units[first]
        waiting.setdefault((unit.product, unit.order if by_order else None), []).append(lot)
    plan = day.plan(np.arange(len(day.lots.first)))
    launches, left = np.full(len(plan.order), np.inf), dict.fromkeys(waiting, 0)
    for route in sorted(schedule.routes.values(), key=lambda route: route[0].start):
        key = route[0].product, route[0].order if by_order else None
        if waiting.get(key) and not left[key]:
            lot = waiting[key].pop()
            launches[lot], left[key] = route[0].start, int(day.lots.sizes[lot])
            for row in route:
                plan.machines[lot, stages[row.stage]] = day.first[stages[row.stage]] + (row.machine or 1) - 1
        left[key] = max(0, left.get(key, 0) - 1)
    return plan._replace(order=_sorted(day, launches))


def _products(day: Day) -> Ints:
    return day.shop.products[day.shop.kinds[day.lots.first]]


def _of_orders(day: Day, by_order: Ints, otherwise: int) -> Ints:
    """By lot. A unit without an order, which is numbered −1, gets the value for that."""
    return np.append(by_order, otherwise)[day.shop.order_of[day.lots.first]]


def _evenly(products: Ints) -> np.ndarray:
    """Keys that spread each product's lots over the whole list."""
    by_product, counts = np.argsort(products, kind="stable"), np.bincount(products)
    turns = np.empty(len(products))
    turns[by_product] = np.arange(len(products)) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.asarray((turns + 0.5) / counts[products])


def _spread(day: Day, plan: Plan) -> Plan:
    if Feature.FIXED_ROUTING not in day.problem.features:
        plan.widths[:] = np.diff(day.first)
    return plan


def _sorted(day: Day, *keys: np.ndarray) -> Ints:
    """By these keys, the first the most important, as far as a given sequence and `after` allow."""
    if day.problem.sequence:
        return np.arange(len(day.lots.first))
    order = np.lexsort(keys[::-1])
    if Feature.AFTER not in day.problem.features or day.problem.mode != "free":
        return order
    lots = {day.units[day.lots.first[lot]].order or "": lot for lot in order.tolist()}
    allowed = precedence.in_order({name: day.problem.orders[name].after for name in lots})
    return np.array([lots[name] for name in allowed], np.int64)
