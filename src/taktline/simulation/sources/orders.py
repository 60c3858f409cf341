"""In which order units are launched, and how many, where no schedule says."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from taktline.plant import limits
from taktline.plant.errors import did_you_mean, refuse
from taktline.plant.plant import Plant
from taktline.scheduling.mix import minimal_set

UNIT = "unit"
"""The product of a plant that names none."""
_WITHOUT_DEMAND = 1_000
"""Units for the makespan: a round number, which the warning names."""


class Launches(NamedTuple):
    order: tuple[str, ...]
    units: int | None
    """None where the plant has no demand."""

    def how_many(self, asked: int | None, warnings: list[str]) -> int:
        if not (units := asked or self.units):
            units = -(-_WITHOUT_DEMAND // len(self.order)) * len(self.order)
            warnings.append(
                f"There is no demand, so the time to finish is that of {units:,} units. Set it with --units."
            )
        return units


def of_plant(plant: Plant, warnings: list[str]) -> Launches:
    """The orders as typed, or else the demand, evenly mixed."""
    today = [order for order in plant.orders if not order.built]
    if (
        today
        and plant.carrier == 1
        and 0 < sum(order.units for order in today) <= max(limits.MOST_UNITS, len(today))
    ):
        today.sort(key=lambda order: order.position or math.inf)
        names = [order.id for order in today for _ in range(order.units)]
        return Launches(named(plant, names, "the orders"), len(names))
    demands = plant.demands() or {UNIT: len(today) or None}
    if all(demand is None for demand in demands.values()):
        if len(demands) > 1:
            warnings.append("The products have no demand, so they are launched in equal shares.")
        return Launches(tuple(demands), None)
    if blank := [name for name, demand in demands.items() if demand is None]:
        warnings.append(
            f'{len(blank)} of the products, such as "{blank[0]}", have no demand and are not launched.'
        )
    return _of_demands(plant, {name: demand or 0 for name, demand in demands.items()}, warnings)


def _of_demands(plant: Plant, quantities: Mapping[str, int], warnings: list[str]) -> Launches:
    carriers = {name: -(-quantity // plant.carrier) for name, quantity in quantities.items() if quantity}
    if not carriers:
        raise plant.error("every demand is 0, so there is nothing to simulate.")
    total, part_set = sum(carriers.values()), minimal_set(carriers)
    if sum(part_set.values()) > limits.MOST_UNITS:
        part_set = {name: max(1, count * limits.MOST_UNITS // total) for name, count in carriers.items()}
        warnings.append(f"The mix was rounded to one that repeats within {limits.MOST_UNITS:,} units.")
    return Launches(level(part_set), total)


def level(counts: Mapping[str, int]) -> tuple[str, ...]:
    """Each product spread evenly: earliest due date on the ideal positions."""
    due = [((index + 0.5) / count, name) for name, count in counts.items() for index in range(count)]
    return tuple(name for _, name in sorted(due, key=lambda pair: pair[0]))


def named(plant: Plant, names: Sequence[str], where: str, *, products_first: bool = False) -> tuple[str, ...]:
    """The products of a list of order ids or product ids, cut to its shortest repeating part."""
    products = {name: name for name in plant.demands() or [UNIT]}
    only = next(iter(products)) if len(products) == 1 else None
    orders = {order.id: order.made_as or only for order in plant.orders if not order.built}
    known = {**orders, **products} if products_first else {**products, **orders}
    refuse(
        str(plant.error(f'{where}: order "{name}" names no product, so it has no times.'))
        if name in known
        else str(plant.error(f'{where}: "{name}" is not a product or an order.{did_you_mean(name, known)}'))
        for name in list(dict.fromkeys(name for name in names if not known.get(name)))[:100]
    )
    order = tuple(known[name] or "" for name in names)
    repeats = math.gcd(*Counter(order).values())
    sizes = (len(order) // times for times in range(repeats, 0, -1) if repeats % times == 0)
    return order[: next(size for size in sizes if order[size:] == order[:-size])]
