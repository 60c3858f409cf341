"""What a plant adds to a line of machines and buffers: orders on carriers, changeovers and resources."""

import dataclasses
import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from taktline.plant.changeovers import Changeovers
from taktline.plant.errors import listed, refuse
from taktline.plant.floor_records import USES, Resource
from taktline.plant.line import Line
from taktline.plant.product_range import products_of
from taktline.plant.values import WHOLE_ORDER
from taktline.scheduling.workload import Carrier, Workload
from taktline.simulation.problem import Problem, Stage
from taktline.simulation.sources.equipment import clock_of
from taktline.simulation.sources.logs import with_logged_failures


def with_rules(problem: Problem, line: Line) -> Problem:
    """With the failures of a log, the changeovers, and the resources that anything on this line holds."""
    problem = with_logged_failures(problem, line.plant)
    families = {name: name for name in problem.mix}
    families |= {row.id: row.family or row.id for row in line.products or products_of(line.plant)}
    changeovers = dataclasses.replace(line.changeovers, families=families)
    uses = {stage.name: _uses(stage, changeovers) for stage in problem.stages}
    visits = {(stage.name, families[name]) for stage in problem.stages for name in stage.work}
    resources = tuple(
        row
        for row in line.plant.resources
        if any(row.serves(use, stage, family) for stage, family in visits for use in uses[stage])
    )
    refuse(
        row.place.says(f'resource "{row.id}" is needed, but its count is 0.')
        for row in resources
        if not row.count
    )
    problem = problem.on_floor(changeovers=changeovers, resources=resources)
    refuse(_deadlocks(problem))
    return problem


def _uses(stage: Stage, changeovers: Changeovers) -> list[str]:
    fails = bool(stage.mttr) or any(machine.failures for machine in stage.machines)
    return [use for use, happens in zip(USES, (changeovers, True, fails), strict=True) if happens]


def _deadlocks(problem: Problem) -> Iterator[str]:
    """A machine that fails keeps what its work holds, and its repair may need just that.

    Resources are struck off for as long as one of them cannot all be held by machines that wait for those left.
    """
    rules = problem.floor.changeovers
    failing = Counter(
        stage.name for stage in problem.stages for own in stage.machines if stage.failures_of(own)
    )

    def holders(held: Resource, wanted: Sequence[Resource]) -> Iterator[Stage]:
        for stage in problem.stages:
            changes = not stage.busy_failures and (stage.name in rules.usual or bool(rules.rows))
            if failing[stage.name] and any(
                (
                    held.serves("work", stage.name, family)
                    or (changes and held.serves("changeover", stage.name, family))
                )
                and any(row.serves("repair", stage.name, family) for row in wanted)
                for family in {rules.families[name] for name in stage.work}
            ):
                yield stage

    locked = list(problem.floor.resources)
    while safe := [
        row for row in locked if sum(failing[own.name] for own in holders(row, locked)) < row.count
    ]:
        locked = [row for row in locked if row not in safe]
    stages = {row.id: [stage.name for stage in holders(row, locked)] for row in locked}
    needed = [row for row in locked if any(any(holders(other, [row])) for other in locked)]
    if needed:
        where = listed(list(dict.fromkeys(name for row in needed for name in stages[row.id])))
        yield needed[0].place.says(
            f"{listed([row.id for row in needed])} can deadlock: machines that fail at {where} keep what their work "
            "holds until it ends, which may be all that there is, and their repair needs one more. "
            'Raise the count, or give repairs a resource of their own under "for".'
        )


def workload_of(line: Line, warnings: list[str]) -> Workload | None:
    """Where orders have quantities, dates or links, or move whole."""
    plant = line.plant
    size = WHOLE_ORDER if plant.moves_whole else plant.carrier
    dated = (
        order.quantity is not None or order.release is not None or order.due is not None or order.after
        for order in line.orders
    )
    if size != WHOLE_ORDER and not any(dated):
        return None
    return Workload.of(line, size, clock_of(line), (), warnings)


def with_lots(problem: Problem, lots: Sequence[Carrier], workload: Workload | None) -> Problem:
    """The launch order, carrier by carrier. With a workload, throughput counts the pieces on them."""
    problem = dataclasses.replace(problem, order=tuple(lot.product for lot in lots))
    if workload is None:
        return problem.on_floor(lots=tuple(lots))
    made = {lot.order for lot in lots}
    orders = {
        name: order._replace(after=tuple(other for other in order.after if other in made))
        for name, order in workload.orders.items()
        if name in made and made <= workload.orders.keys()
    }
    problem = problem.on_floor(lots=tuple(lots), orders=orders, counted=1)
    return dataclasses.replace(problem, units=len(lots), ends=True) if orders else problem


def spread_orders(lots: Sequence[Carrier]) -> frozenset[str]:
    runs = Counter(order for order, _ in itertools.groupby(lot.order for lot in lots))
    return frozenset(order for order, count in runs.items() if order and count > 1)


def as_listed(line: Line, workload: Workload) -> list[Carrier]:
    """Order by order, as typed, except that those after which some change is never allowed come last."""
    carriers = workload.carriers()
    if not workload.orders:
        return list(itertools.chain(*carriers.values()))
    waiting = sorted(line.orders, key=lambda order: order.position or math.inf)
    names = [order.id for order in waiting if order.id in workload.orders]
    if any(isinstance(row.time, str) for row in line.changeovers.rows):
        names = list(
            _without_forbidden_changes(line, {name: workload.orders[name].product for name in names})
        )
    return list(workload.launched(names))


def in_sequence(line: Line, workload: Workload, names: Sequence[str]) -> Sequence[Carrier]:
    """By the ids of orders, or by products, whose pattern is repeated until each has all its carriers."""
    if all(name in workload.orders for name in names):
        counts = Counter(names)
        if all(counts[name] == order.quantity for name, order in workload.orders.items()):
            names = _once_a_carrier(workload, names)
        return workload.launched(names)
    Workload.of(line, 1, clock_of(line), names, [])  # It refuses names that are unknown.
    left = {product: list(reversed(own)) for product, own in workload.carriers().items()}
    refuse(f'--sequence leaves out "{name}", which is ordered.' for name in left if name not in names)
    lots = []
    while names := [name for name in names if left.get(name)]:
        lots += [left[name].pop() for name in names if left[name]]
    return lots


def _once_a_carrier(workload: Workload, names: Sequence[str]) -> list[str]:
    """From a sequence that names an order once for each piece."""
    sizes = {own.order: own.quantity for loads in workload.loads.values() for own, _ in reversed(loads)}
    seen: Counter[str] = Counter()
    kept = []
    for name in names:
        if not seen[name] % sizes[name]:
            kept.append(name)
        seen[name] += 1
    return kept


def _without_forbidden_changes(line: Line, products: dict[str, str]) -> Iterator[str]:
    """`products` is by order. A greedy rule, and no search: the simulation says where it fails."""
    rules, routes = line.changeovers, {product.id: product.times for product in line.products}
    machines = [(own.stage or "", own.id) for stage in line.machines for own in stage]
    setups = dict(rules.initial)

    @functools.cache
    def forbidding(before: str, after: str) -> set[str]:
        visited = ((stage, name) for stage, name in machines if stage in routes[after])
        old, new = rules.setup(before), rules.setup(after)
        return {name for stage, name in visited if rules.time(stage, name, old, new) is None}

    def is_barred(product: str) -> bool:
        return any(name in forbidding(setup, product) for name, setup in setups.items())

    while products:
        left = dict.fromkeys(products.values())
        allowed = [product for product in left if not is_barred(product)] or list(left)
        harmless = (own for own in allowed if not any(forbidding(own, other) for other in left))
        product = next(harmless, allowed[0])
        order = next(name for name, own in products.items() if own == product)
        del products[order]
        setups |= {name: product for stage, name in machines if stage in routes[product]}
        yield order


def with_last_carriers(problem: Problem, demands: Mapping[str, int | None]) -> Problem:
    """Where a demand does not fill its carriers, all are listed, and its last is smaller."""
    size, whole = problem.floor.carrier, problem.units
    rests = {name: demand % size for name, demand in demands.items() if demand and demand % size}
    lots = [Carrier(name, size) for name in problem.order * (whole // len(problem.order))]
    for product, slot in {lot.product: slot for slot, lot in enumerate(lots)}.items():
        lots[slot] = Carrier(product, rests.get(product, size))
    return with_lots(problem, lots, None)
