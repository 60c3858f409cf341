"""What is to be made: the orders or the demand, put on carriers."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

from taktline.plant import limits
from taktline.plant.clock import Clock
from taktline.plant.errors import did_you_mean, listed, refuse
from taktline.plant.line import Line
from taktline.plant.records import Order
from taktline.plant.values import WHOLE_ORDER
from taktline.scheduling import mix, progress

_MOST_ORDER_OPERATIONS = 400_000
"""Those of 100,000 units on four stages. More cannot be checked and written within the default time limit."""


class Carrier(NamedTuple):
    """What moves through the line as one. The rest of `scheduling` calls it a unit."""

    product: str
    quantity: int
    order: str | None = None
    """Orders of one unit and no dates share carriers, and are then listed with commas."""
    done: int = 0
    """The visits that the progress table says are behind it. A schedule lists only the rest."""


class WorkOrder(NamedTuple):
    """An order that has its own carriers. Its moments are times since 0."""

    id: str
    product: str
    quantity: int
    release: Fraction
    due: Fraction | None
    weight: Fraction
    after: tuple[str, ...]
    deadline: Fraction | None = None
    """A finish that must be kept."""


@dataclass(frozen=True)
class Workload:
    loads: Mapping[str, Sequence[tuple[Carrier, int]]]
    """By product that is wanted at all, the most urgent first: each kind of carrier, and how many of it."""
    orders: Mapping[str, WorkOrder]
    """By id, as the plant lists them. Empty where it has only demands, or its orders share carriers."""
    is_order_book: bool = False
    """Whether some order has a quantity, a date or orders to wait for."""

    @classmethod
    def of(
        cls,
        line: Line,
        size: int | str,
        clock: Clock,
        sequence: Sequence[str],
        warnings: list[str],
        begun: Mapping[str, Sequence[int]] | None = None,
    ) -> Self:
        """`size` is the carrier's, or `WHOLE_ORDER`. `begun` is the sizes of those launched, by order."""
        plant = line.plant
        refuse(_unknown_names(line, sequence))
        if loose := sum(not order.made_as and not order.built for order in plant.orders):
            warnings.append(f"{loose} of the orders name no product, so they have no times and are left out.")
        if empty := [order.id for order in plant.orders if not order.units]:
            warnings.append(f"Nothing is made for {listed(empty)}, whose quantity is 0.")
        is_order_book = any(map(_is_of_a_book, line.orders)) or bool(plant.progress)
        if not is_order_book and (not line.orders or size not in (1, WHOLE_ORDER)):
            wanted = mix.units_wanted(
                plant, line.products, sequence, size if isinstance(size, int) else 1, warnings
            )
            return cls(_shared_carriers(line, wanted, size), {})
        left = progress.units_left(line)
        made = {order.id for order in line.orders if left.get(order.id, True)}
        if not made:
            raise plant.error("the progress table has every order finished, so there is nothing to schedule.")
        orders = {row.id: _work_order(row, clock, made, warnings) for row in line.orders if row.id in made}
        for name in made & left.keys():
            orders[name] = orders[name]._replace(release=min(orders[name].release, Fraction()), after=())
        size = size if isinstance(size, str) else _fitting_size(line, size, warnings)
        loads: dict[str, list[tuple[Carrier, int]]] = {
            product.id: [] for product in line.products if product.demand
        }
        for order in sorted(orders.values(), key=lambda order: (order.due is None, order.due or 0)):
            launched = begun.get(order.id, ()) if begun else ()
            loads[order.product] += ((Carrier(order.product, quantity, order.id), 1) for quantity in launched)
            for done, units in left.get(order.id) or [(0, order.quantity - sum(launched))]:
                own = _loaded(order.product, units, size, order.id) if units > 0 else []
                loads[order.product] += ((carrier._replace(done=done), count) for carrier, count in own)
        return cls({product: own for product, own in loads.items() if own}, orders, is_order_book)

    @property
    def counts(self) -> dict[str, int]:
        """The carriers of each product."""
        return {product: sum(count for _, count in own) for product, own in self.loads.items()}

    @property
    def quantities(self) -> dict[str, int]:
        return {name: sum(each.quantity * count for each, count in own) for name, own in self.loads.items()}

    def carriers(self) -> dict[str, tuple[Carrier, ...]]:
        """By product, one by one."""
        return {
            name: tuple(each for each, count in own for _ in range(count)) for name, own in self.loads.items()
        }

    def launched(self, sequence: Sequence[str]) -> tuple[Carrier, ...]:
        """The carriers in an order given by order ids: each id once, or once for each of its carriers."""
        own: dict[str | None, list[Carrier]] = {}
        for carrier in (carrier for carriers in self.carriers().values() for carrier in carriers):
            own.setdefault(carrier.order, []).append(carrier)
        named = Counter(sequence)
        refuse(
            f'--sequence names order "{name}" {named[name]} times. Name each order once, or once for each carrier.'
            for name in self.orders
            if named[name] not in (1, len(own[name]))
        )
        queues = {name: iter(carriers) for name, carriers in own.items()}
        return tuple(
            carrier
            for name in sequence
            for carrier in (own[name] if named[name] == 1 else [next(queues[name])])
        )


def _unknown_names(line: Line, sequence: Sequence[str]) -> Iterator[str]:
    """A sequence is all of orders, or all of products."""
    orders, products = {order.id for order in line.orders}, {product.id for product in line.products}
    of_orders = len(orders.intersection(sequence)) > len(products.intersection(sequence))
    known, noun = (orders, "an order") if of_orders else (products, "a product")
    for name in (name for name in dict.fromkeys(sequence) if name not in known):
        yield f'--sequence names "{name}", which is not {noun}.{did_you_mean(name, known)}'


def _is_of_a_book(order: Order) -> bool:
    return any(cell is not None for cell in (order.quantity, order.release, order.due)) or bool(order.after)


def _work_order(order: Order, clock: Clock, made: set[str], warnings: list[str]) -> WorkOrder:
    """An order that is built, or left out, is waited for by none."""
    release = Fraction() if order.release is None else clock.time(order.release)
    due = None if order.due is None else clock.time(order.due, closing=True)
    if due is not None and order.release is not None and due < release:
        warnings.append(
            order.place.says(f'order "{order.id}" is due before its release, so it will be late.')
        )
    weight = Fraction(1) if order.weight is None else order.weight
    after = tuple(name for name in order.after if name in made)
    return WorkOrder(order.id, order.made_as or "", order.units, release, due, weight, after)


def _fitting_size(line: Line, size: int, warnings: list[str]) -> int:
    """The smallest carrier, from the given one on, that keeps the schedule within the limits."""
    visits = {product.id: len(product.times) for product in line.products}
    sizes = Counter((order.units, visits[order.made_as or ""]) for order in line.orders)

    def fits(carrier: int) -> bool:
        counts = [(-(-units // carrier) * orders, stages) for (units, stages), orders in sizes.items()]
        operations = sum(count * stages for count, stages in counts)
        return sum(count for count, _ in counts) <= limits.MOST_UNITS and operations <= _MOST_ORDER_OPERATIONS

    least, most = size, max(size, *(units for units, _ in sizes))
    while least < most:
        middle = (least + most) // 2
        least, most = (least, middle) if fits(middle) else (middle + 1, most)
    if least > size:
        warnings.append(
            f"There are too many units to schedule {size} at a time, so they move in carriers of {least}."
        )
    return least


def _loaded(
    product: str, quantity: int, size: int | str, order: str | None = None
) -> list[tuple[Carrier, int]]:
    each = size if isinstance(size, int) else quantity
    full, rest = divmod(quantity, each)
    loads = [(Carrier(product, each, order), full), (Carrier(product, rest, order), int(rest > 0))]
    return [load for load in loads if load[1]]


def _shared_carriers(
    line: Line, wanted: Mapping[str, int], size: int | str
) -> dict[str, list[tuple[Carrier, int]]]:
    if not line.orders:
        return {product: _loaded(product, units, size) for product, units in wanted.items()}
    ids: dict[str, list[str]] = {product: [] for product in wanted}
    for order in line.orders:
        ids[order.made_as or ""].append(order.id)
    return {product: list(_filled(product, own, int(size))) for product, own in ids.items()}


def _filled(product: str, orders: list[str], size: int) -> Iterator[tuple[Carrier, int]]:
    for first in range(0, len(orders), size):
        aboard = orders[first : first + size]
        yield Carrier(product, len(aboard), ", ".join(aboard)), 1
