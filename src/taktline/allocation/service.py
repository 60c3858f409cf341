"""How an allocation serves its orders: stock and backlog by day, and the days on which each order is made."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from taktline.allocation.order_book import OrderBook, Wanted


class Served(NamedTuple):
    order: Wanted
    from_stock: int
    made: Counter[int]
    """Units by day."""

    @property
    def unmade(self) -> int:
        return self.order.units - self.from_stock - sum(self.made.values())

    def is_late(self, days: int) -> bool:
        """One that is due after the horizon never is."""
        return self.order.due < days and (self.unmade > 0 or max(self.made, default=0) > self.order.due)


@dataclass(frozen=True)
class Service:
    book: OrderBook
    quantities: Sequence[Mapping[int, int]]

    @cached_property
    def made(self) -> list[list[int]]:
        """By product and day: the units made by its end."""
        return [
            list(itertools.accumulate(today.get(product, 0) for today in self.quantities))
            for product in range(len(self.book.stock))
        ]

    @cached_property
    def backlogs(self) -> list[int]:
        """By day."""
        return [-sum(units for units in day if units < 0) for day in self._ahead]

    @cached_property
    def stocks(self) -> list[int]:
        """By day."""
        return [sum(units for units in day if units > 0) for day in self._ahead]

    @cached_property
    def setups(self) -> list[set[int]]:
        """By day."""
        return [{at for product in made for at in self.book.setups_of[product]} for made in self.quantities]

    @cached_property
    def changeover(self) -> Fraction:
        totals = [sum(setup.times, Fraction()) for setup in self.book.setups]
        return sum((totals[at] for today in self.setups for at in today), Fraction())

    @cached_property
    def orders(self) -> list[Served]:
        """Stock, and then each day's units, go to the product's most urgent orders that are released."""
        stock, spare = list(self.book.stock), [dict[int, int]() for _ in self.book.stock]
        for day, today in enumerate(self.quantities):
            for product, units in today.items():
                spare[product][day] = units
        rows = [self._serve(order, stock, spare[order.product]) for order in self.book.orders]
        # Units made before the other orders' release are for those that had stock, which the others then get.
        for at, (order, from_stock, made) in enumerate(rows):
            more = _taken(spare[order.product], order, from_stock)
            stock[order.product] += more.total()
            rows[at] = Served(order, from_stock - more.total(), made + more)
        for at, row in enumerate(rows):
            stock[row.order.product] -= (units := min(row.unmade, stock[row.order.product]))
            rows[at] = row._replace(from_stock=row.from_stock + units)
        return rows

    @cached_property
    def _ahead(self) -> list[tuple[int, ...]]:
        """By day and product: the units made, less those due."""
        pairs = zip(self.made, self.book.due, strict=True)
        return list(zip(*(map(int.__sub__, made, due) for made, due in pairs), strict=True))

    def _serve(self, order: Wanted, stock: list[int], spare: dict[int, int]) -> Served:
        from_stock = min(order.units, stock[order.product])
        stock[order.product] -= from_stock
        return Served(order, from_stock, _taken(spare, order, order.units - from_stock))


def _taken(spare: dict[int, int], order: Wanted, needed: int) -> Counter[int]:
    """Take an order's units from those of its product, by day."""
    made: Counter[int] = Counter()
    for day in [day for day in spare if day >= order.release] if needed else ():
        made[day] = min(needed, spare[day])
        needed -= made[day]
        spare[day] -= made[day]
        if not spare[day]:
            del spare[day]
        if not needed:
            break
    return made
