"""All that a line makes, whichever table says so: products, routings, or orders that hold their own times."""

import dataclasses
from collections.abc import Iterator
from fractions import Fraction

from taktline.plant.errors import refuse
from taktline.plant.plant import Plant
from taktline.plant.records import Product


def products_of(plant: Plant) -> tuple[Product, ...]:
    """Each with its demand, its family, and a time at every stage that it visits."""
    products = {product.id: product for product in plant.products}
    for name, times in _routed(plant).items():
        known = products.get(name) or Product(id=name, place=plant.routings[0].place.whole())
        products[name] = dataclasses.replace(known, times={**times, **known.times})
    refuse(_clashes(plant, products))
    families = {order.product: order.family for order in plant.orders if order.family and not order.times}
    for order in (order for order in plant.orders if order.times):
        named = products.get(order.product or "")
        family = order.family or (named and named.family) or order.product
        products[order.id] = Product(id=order.id, place=order.place, family=family, times=order.times)
    demands = plant.demands()
    return tuple(
        dataclasses.replace(row, demand=demands.get(row.id, 0), family=row.family or families.get(row.id))
        for row in products.values()
    )


def _routed(plant: Plant) -> dict[str, dict[str, Fraction]]:
    """By product and stage: the time for the whole stage or, failing that, the longest on any machine."""
    times: dict[str, dict[str, Fraction]] = {}
    for row in plant.routings:
        own = times.setdefault(row.product, {})
        own[row.stage] = max(row.time, own.get(row.stage, row.time))
    for row in (row for row in plant.routings if not row.machine):
        times[row.product][row.stage] = row.time
    return times


def _clashes(plant: Plant, products: dict[str, Product]) -> Iterator[str]:
    for row in (row for row in plant.routings if not row.machine):
        if products[row.product].times[row.stage] != row.time:
            yield row.place.says(
                f'product "{row.product}" has another time at "{row.stage}" in the products table. Keep one.'
            )
    families = {name: product.family for name, product in products.items() if product.family}
    ordered = {order.product for order in plant.orders if not order.times}
    for order in plant.orders:
        if order.times and order.id in ordered:
            yield order.place.says(
                f'order "{order.id}" has times of its own, and a product\'s name. Rename it.'
            )
        elif order.family and order.product and not order.times:
            family = families.setdefault(order.product, order.family)
            if family != order.family:
                yield order.place.says(
                    f'order "{order.id}" puts product "{order.product}" in family "{order.family}", '
                    f'but it is already in "{family}".'
                )
