"""From a plant to the Problem: its units and its rules."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from taktline.plant import limits
from taktline.plant.errors import listed
from taktline.plant.plant import Plant
from taktline.plant.records import Order, Product
from taktline.sequencing import paced_line
from taktline.sequencing.changes import Changes
from taktline.sequencing.dates import Dates
from taktline.sequencing.options import Options
from taktline.sequencing.problem import Problem, SpacingRule, Unit


def problem_of(plant: Plant, options: Options, warnings: list[str]) -> Problem:
    maker = _UnitMaker(plant)
    orders = [order for order in plant.orders if not order.built]
    problem = Problem(
        units=tuple(
            _ordered(plant, orders, maker, warnings) if orders else _demanded(plant, maker, warnings)
        ),
        rules=tuple(
            SpacingRule(row.option, row.at_most, row.out_of, row.priority or 1) for row in plant.rules
        ),
        built=tuple(_ordered(plant, [order for order in plant.orders if order.built], maker, [])),
        batch_limit=options.batch_limit,
        count=options.count,
        power=None if isinstance(options.norm, str) else options.norm,
        lateness=options.late_weight,
    )
    if not problem.units:
        raise plant.error("there is nothing to sequence: every order's quantity is 0.")
    problem = replace(
        problem,
        dates=Dates.of(plant, options, [row for row in orders if row.units], len(problem.units), warnings),
        changes=Changes.of(plant, problem.products, problem.built[-1].product if problem.built else None),
    )
    if plant.carrier > 1 and any(order.quantity is None for order in orders):
        warnings.append(f"Each order is taken as one carrier of {plant.carrier} units.")
    if not problem.has_colours:
        problem = replace(problem, built=tuple(replace(unit, colour=None) for unit in problem.built))
    elif problem.built and problem.built[-1].colour is None and None not in problem.colour_counts:
        warnings.append("The last built unit has no colour, so the day begins with a colour change.")
    warnings.extend(_colour_notes(problem))
    if options.station_length is None and not options.derive_rules and "overload" not in options.objectives:
        return problem
    problem = replace(problem, line=paced_line.line_of(plant, options, problem, warnings))
    return paced_line.with_derived_rules(problem, warnings) if options.derive_rules else problem


class _UnitMaker:
    def __init__(self, plant: Plant) -> None:
        self._products = {product.id: product for product in plant.products}
        rules = {rule.option: frozenset(rule.parts(plant.options)) for rule in plant.rules}
        self._single = frozenset(name for name, parts in rules.items() if parts == {name})
        self._combined = {name: parts for name, parts in rules.items() if name not in self._single}
        self._unnamed: dict[frozenset[str], str] = {}
        self._taken = {*self._products, *(order.product for order in plant.orders)}

    def of_product(self, product: Product) -> Unit:
        return Unit(product.id, product.id, self._ruled(product.options), product.colour)

    def of_order(self, order: Order) -> Unit:
        """An order has its own options and its product's, and its own colour before its product's."""
        product = self._products.get(order.product or "")
        options = order.options | product.options if product else order.options
        colour = order.colour or (product.colour if product else None)
        name = order.made_as or self._name_for(options)
        return Unit(order.id, name, self._ruled(options), colour, named=bool(order.made_as))

    def _ruled(self, options: frozenset[str]) -> frozenset[str]:
        if not self._combined and options <= self._single:
            return options
        return (options & self._single).union(
            name for name, parts in self._combined.items() if parts <= options
        )

    def _name_for(self, options: frozenset[str]) -> str:
        if options not in self._unnamed:
            name = " + ".join(sorted(options)) or "no options"
            while name in self._taken:
                name += "′"
            self._taken.add(name)
            self._unnamed[options] = name
        return self._unnamed[options]


def launches_of(order: Order, plant: Plant) -> int:
    """How often an order is listed: once for each unit, or for each carrier."""
    return -(-order.units // plant.carrier)


def _ordered(plant: Plant, orders: Sequence[Order], maker: _UnitMaker, warnings: list[str]) -> Iterator[Unit]:
    counts = [launches_of(order, plant) for order in orders]
    if sum(counts) > limits.MOST_UNITS:
        raise plant.error(f"there are {sum(counts):,} units, and the limit is {limits.MOST_UNITS:,}.")
    if empty := [order.id for order in orders if not order.units]:
        warnings.append(f"Nothing is launched for {listed(empty)}, whose quantity is 0.")
    for order, count in zip(orders, counts, strict=True):
        yield from [maker.of_order(order)] * count


def _demanded(plant: Plant, maker: _UnitMaker, warnings: list[str]) -> Iterator[Unit]:
    counts = [math.ceil(Fraction(product.demand or 0, plant.carrier)) for product in plant.products]
    if not any(counts):
        raise plant.error('there is nothing to sequence: give the products a "demand", or add "orders".')
    if sum(counts) > limits.MOST_UNITS:
        raise plant.error(f"there are {sum(counts):,} units, and the limit is {limits.MOST_UNITS:,}.")
    if blank := [product.id for product in plant.products if product.demand is None]:
        warnings.append(f"No demand is given for {listed(blank)}, so none is launched.")
    if partial := [product.id for product in plant.products if (product.demand or 0) % plant.carrier]:
        warnings.append(
            f"The last carrier of {listed(partial)} is not full: a carrier holds {plant.carrier}."
        )
    for product, count in zip(plant.products, counts, strict=True):
        yield from [maker.of_product(product)] * count


def _colour_notes(problem: Problem) -> Iterator[str]:
    if problem.has_colours and (blank := problem.colour_counts[None]):
        yield f"{blank:,} of the units have no colour. They count as one more colour."
    if problem.batch_limit is not None and not problem.has_colours:
        yield "No unit has a colour, so the batch limit has no effect."
