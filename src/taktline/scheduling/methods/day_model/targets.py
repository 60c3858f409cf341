"""The objectives in the model's whole numbers, none of which overstates a plan's value."""

import itertools
import math
from fractions import Fraction
from typing import Any, NamedTuple

from taktline.plant.scale import Scale
from taktline.plant.values import Number
from taktline.scheduling.methods.day_model.changes import changes
from taktline.scheduling.methods.day_model.model import DayModel

_MOST_WEIGHT = 2**16
"""Of all orders together, in whole steps. Finer weights are rounded down."""
_LARGEST = 2**50
"""A limit that no sum in the model reaches."""


class Target(NamedTuple):
    count: Any
    step: Fraction
    """What one of `count` is worth."""
    offset: Fraction = Fraction()
    exact: bool = True
    """Whether some best plan's value is a whole count."""

    def value(self, count: int) -> Fraction:
        return count * self.step + self.offset

    def at_most(self, value: Number) -> int:
        return min(_LARGEST, math.floor((value - self.offset) / self.step))

    def below(self, value: Number) -> int:
        """The largest count of any plan that is better."""
        return min(_LARGEST, math.ceil((value - self.offset) / self.step) - 1)


def target(built: DayModel, objective: str) -> Target:
    model, (tick, exact) = built.model, (built.grid.scale.tick, built.grid.scale.exact)
    if objective == "makespan":
        last = model.new_int_var(0, built.grid.horizon, "")
        model.add_max_equality(last, [route[-1].work.end for route in built.routes])
        return Target(last, tick, exact=exact)
    if objective == "flow":
        return Target(sum(built.finishes.values()), tick, -built.problem.releases, exact)
    if objective == "promise":
        return Target(built.finishes[built.problem.promised or ""], tick, exact=exact)
    if objective == "changes":
        return Target(changes(built), Fraction(1))
    if objective == "changeover":
        visits = itertools.chain.from_iterable(built.routes)
        return Target(sum(visit.change.takes for visit in visits if visit.change), tick, exact=exact)
    return _late(built) if objective == "late" else _tardiness(built)


def _dues(built: DayModel) -> dict[str, int]:
    """Of the orders that can be late within the horizon."""
    orders = built.problem.orders.values()
    dues = {order.id: built.grid.scale.up(order.due) for order in orders if order.due is not None}
    return {name: due for name, due in dues.items() if due < built.grid.horizon}


def _late(built: DayModel) -> Target:
    late = []
    for name, due in _dues(built).items():
        late.append(is_late := built.model.new_bool_var(""))
        built.model.add(built.finishes[name] <= due).only_enforce_if(~is_late)
    return Target(sum(late), Fraction(1))


def _tardiness(built: DayModel) -> Target:
    """An order that was due before time 0 is late by that much in any case."""
    orders, scale, dues = built.problem.orders, built.grid.scale, _dues(built)
    weights = [order.weight for order in orders.values()]
    unit = Scale.of(weights, reach=sum(weights), most=_MOST_WEIGHT)
    terms, past = [], 0
    for name, due in dues.items():
        delay = built.model.new_int_var(0, built.grid.horizon, "")
        built.model.add(delay >= built.finishes[name] - max(0, due))
        terms.append(unit.down(orders[name].weight) * delay)
        past += unit.down(orders[name].weight) * max(0, -due)
    step = unit.tick * scale.tick
    return Target(sum(terms), step, past * step, scale.exact and unit.exact)
