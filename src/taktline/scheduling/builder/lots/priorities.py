"""Lists of lots made by simple rules: the way that a spreadsheet plans, and places for a search to start."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from taktline.plant import precedence
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.placing import Plan
from taktline.scheduling.builder.lots.state import NEVER, NONE
from taktline.scheduling.builder.lots.timing import Built
from taktline.scheduling.features import Feature
from taktline.scheduling.timetable import Operation, Timetable
from taktline.solving.kernels.compiling import Ints


def families_of(day: Day) -> Ints:
    """By lot."""
    return day.shop.setups.families[_products(day)]


def lengths_of(day: Day) -> Ints:
    """By lot: its work at all stages, on the slowest machines."""
    by_kind = np.maximum.reduceat(np.maximum(day.shop.times, 0), day.first[:-1], axis=1).sum(axis=1)
    return np.asarray(by_kind[day.shop.kinds[day.lots.first]] * day.lots.sizes)


def due_first(day: Day) -> Built:
    """Earliest due date first, families together within a date, and each unit on the machine where it ends first."""
    order = _sorted(day, _of_orders(day, day.shop.orders.due, NEVER), families_of(day), _products(day))
    return Built.of(day, _spread(day, day.plan(order)), thrift=0.0)


def starts(day: Day) -> Iterator[Plan]:
    """Lists that suit different plants."""
    dues, releases = _of_orders(day, day.shop.orders.due, NEVER), _of_orders(day, day.shop.orders.release, 0)
    families, products = families_of(day), _products(day)
    orders = [_sorted(day, dues, releases, families, products), _sorted(day, dues, _evenly(products))]
    if Feature.PARALLEL_MACHINES in day.problem.features:
        # A long order must start long before the end of the plan, however late it is due.
        lengths = lengths_of(day)
        orders.append(_sorted(day, np.minimum(dues, lengths.sum() // day.first[-1]) - lengths, families))
    if releases.any():
        orders.append(_sorted(day, releases, dues, families, products))
    if day.problem.changeovers:
        orders.append(_sorted(day, families, products, dues))
    for order in orders:
        yield day.plan(order)
        if (day.lots.sizes > 1).any() and Feature.PARALLEL_MACHINES in day.problem.features:
            yield _spread(day, day.plan(order))


def as_in(day: Day, schedule: Timetable) -> Plan:
    """The list that follows a schedule as nearly as a list can, with each lot's first unit on the same machines."""
    stages = {bank.name: stage for stage, bank in enumerate(day.problem.banks)}
    plan, routes = day.plan(np.arange(len(day.lots.first))), _routes_by_lot(day, schedule)
    # A lot that the schedule does not have goes where its due date suggests.
    launches = _of_orders(day, day.shop.orders.due, NEVER) * float(day.problem.scale.tick / schedule.tick)
    on_machines: dict[tuple[str, int | None], list[tuple[float, int]]] = {}
    for lot, own in routes.items():
        launches[lot] = own[0][0].start
        for row in (row for route in reversed(own) for row in route if row.stage in stages):
            machine = day.first[stages[row.stage]] + (row.machine or 1) - 1
            if machine < day.first[stages[row.stage] + 1] and _can_make(day, lot, machine):
                plan.machines[lot, stages[row.stage]] = machine
            if not schedule.is_past(row.start):
                on_machines.setdefault((row.stage, row.machine), []).append((row.start, lot))
        for stage, used in Counter(
            stage for stage, _ in {row[2:4] for route in own for row in route}
        ).items():
            plan.widths[lot, stages.get(stage, 0)] = (
                1 if Feature.FIXED_ROUTING in day.problem.features else used
            )
    turns = [[lot for _, lot in sorted(rows)] for rows in on_machines.values()]
    return plan._replace(order=_sorted(day, launches, chains=turns if day.problem.mode == "free" else ()))


def _routes_by_lot(day: Day, schedule: Timetable) -> dict[int, list[Sequence[Operation]]]:
    """Units of one product, or of one order, fill its lots as they are launched."""
    by_order = day.problem.mode == "free" and bool(day.problem.orders)
    places: dict[tuple[str, str | None], list[int]] = {}
    sizes = [*day.lots.sizes.tolist(), len(day.units) - day.unfinished]
    lots = np.repeat([*range(len(day.lots.first)), NONE], sizes).tolist()
    for unit, lot in reversed(list(zip(day.units, lots, strict=False))):
        if lot != NONE:
            places.setdefault((unit.product, unit.order if by_order else None), []).append(lot)
    for unit in day.units[day.unfinished :]:
        places.setdefault((unit.product, unit.order if by_order else None), []).append(NONE)
    routes: dict[int, list[Sequence[Operation]]] = {}
    for route in sorted(schedule.routes.values(), key=lambda route: route[0].start):
        if own := places.get((route[0].product, route[0].order if by_order else None)):
            routes.setdefault(own.pop(), []).append(route)
    routes.pop(NONE, None)
    return routes


def _can_make(day: Day, lot: int, machine: int) -> bool:
    return bool(day.shop.times[day.shop.kinds[day.lots.first[lot]], machine] != NONE)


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


def _sorted(day: Day, *keys: np.ndarray, chains: Sequence[Sequence[int]] = ()) -> Ints:
    """By these keys, the first the most important, as far as the rules allow and then the `chains` of lots."""
    if day.problem.sequence:
        return np.arange(len(day.lots.first))
    history = day.shop.history
    order = np.lexsort([*keys[::-1], -history.is_awaited] if not chains else keys[::-1])
    links = _links(day, np.split(history.kept_for, history.first_kept[1:-1]))
    for tried in ([*links, *_links(day, chains)], links):
        if not tried:
            break
        before: dict[str, list[str]] = {str(lot): [] for lot in order.tolist()}
        for first, second in tried:
            before[str(second)].append(str(first))
        if len(allowed := precedence.in_order(before)) == len(order):
            return np.array(allowed, np.int64)
    return order


def _links(day: Day, chains: Iterable[Iterable[int]]) -> list[tuple[int, int]]:
    """Pairs of lots of which the first must stand before the second: neighbours in a chain, or by `after`."""
    links = [pair for chain in chains for pair in itertools.pairwise(chain) if pair[0] != pair[1]]
    if Feature.AFTER in day.problem.features and day.problem.mode == "free":
        lots = {day.units[first].order: lot for lot, first in enumerate(day.lots.first.tolist())}
        waits = ((name, order.id) for order in day.problem.orders.values() for name in order.after)
        links += [(lots[first], lots[second]) for first, second in waits if first in lots and second in lots]
    return links
