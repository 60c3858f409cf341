"""The Plant."""

import dataclasses
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Self, TypeVar

from taktline.plant import values
from taktline.plant.errors import InputError, refuse
from taktline.plant.place import Place
from taktline.plant.records import Records
from taktline.plant.validation import faults

_Value = TypeVar("_Value")

OWN_SETTINGS = (
    *("time unit", "available time", "efficiency", "batch limit", "carrier", "precedence"),
    *("sheet", "column", "table"),
)
"""The settings that describe the plant and its files, and are not a flag's default."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Plant(Records):
    """A line's tables, validated. Two plants are equal when their tables are, wherever they were read from.

    `read` makes one, and it cannot be changed. Each table is a tuple of rows under its name, such as `tasks` or
    `products`. `warnings` says what the reader inferred or left out.
    """

    warnings: tuple[str, ...] = field(default=(), compare=False)
    """What the reader inferred or left out. Every result repeats them."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """Which sheets, rows and columns were taken. Only `show` prints them."""

    def __post_init__(self) -> None:
        refuse(faults(self))

    def __repr__(self) -> str:
        sizes = ((name, len(getattr(self, name))) for name in ("tasks", "products", "stages", "orders"))
        return f"<Plant: {', '.join(f'{size} {name}' for name, size in sizes if size)}>"

    def replace(self, **tables: Any) -> Self:
        """A validated copy with some tables changed.

        Parameters
        ----------
        **tables
            Each table's new rows under its name, such as `orders=plant.orders[:5]`.
        """
        return dataclasses.replace(self, **tables)

    def error(self, cause: str) -> InputError:
        """An error about the plant as a whole."""
        return Place(self.source).error(cause)

    def setting(self, name: str, parse: Callable[[object], _Value]) -> _Value | None:
        """A setting's value; None where it is absent or blank."""
        for row in self.settings:
            if row.name == name and row.value is not None:
                try:
                    return parse(row.value)
                except ValueError as error:
                    raise row.place.error(values.fault(name, row.value, error)) from None
        return None

    @property
    def time_unit(self) -> str | None:
        return self.setting("time unit", values.text)

    @property
    def efficiency(self) -> Fraction:
        """The share of the available time that is really worked."""
        return self.setting("efficiency", values.share) or Fraction(1)

    @property
    def carrier(self) -> int:
        """How many units of one product travel as one."""
        size = self.setting("carrier", values.carrier)
        return size if isinstance(size, int) else 1

    @property
    def moves_whole(self) -> bool:
        """Whether each order is one carrier."""
        return self.setting("carrier", values.carrier) == values.WHOLE_ORDER

    def demands(self) -> dict[str, int | None]:
        """Each product named anywhere, with the units of today's orders or, failing those, its demand."""
        demands: dict[str, int | None] = {product.id: product.demand for product in self.products}
        for task in self.tasks:
            for product in [task.product] if task.product else task.times:
                demands.setdefault(product)
        for routing in self.routings:
            demands.setdefault(routing.product)
        ordered: Counter[str] = Counter()
        for order in self.orders:
            if order.made_as and not order.built:
                ordered[order.made_as] += order.units
        return {**dict.fromkeys(demands, 0), **ordered} if ordered else demands
