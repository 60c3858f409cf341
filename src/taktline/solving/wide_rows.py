"""Exact inequalities with coefficients of any length, in numbers that are small enough for CP-SAT.

A row that is too large is written out as in long addition: one row for each group of digits, the lowest first,
with a variable for the carry into the next. Nothing is rounded, so a proof about the model holds for the plant.
This suits models whose variables count things, and where only the coefficients come from times. A
variable that is itself a time gains nothing from digits: CP-SAT then searches them for minutes.
"""

import math
from collections.abc import Sequence
from typing import TypeAlias

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from taktline.plant.scale import Scale
from taktline.plant.values import Number

Terms: TypeAlias = Sequence[tuple[Number, IntVar]]
"""A sum of coefficients times variables. No variable may be negative."""

_REACH = 2**29
"""The most that a row's terms add up to. With its carry and its limit it then stays within 32 bits."""


class TooLarge(Exception):
    """The variables alone count too far, whatever their coefficients."""


def times(factor: Number, terms: Terms) -> Terms:
    return [(factor * weight, variable) for weight, variable in terms]


def at_most(model: CpModel, terms: Terms, limit: Number, *only_if: IntVar) -> None:
    """Keep a sum within a limit, exactly."""
    unit, weights, variables = _whole(terms)
    most = math.floor(limit / unit)
    while (reach := _reach(weights, variables)) > _REACH:
        room = _REACH // _reach([1] * len(variables), variables)
        if (base := min(room, 2 * (reach // _REACH + 1))) < 4:
            raise TooLarge
        digits = [weight % base for weight in weights]
        carry = model.new_int_var(0, _reach(digits, variables) // base + 1, "")
        model.add(LinearExpr.weighted_sum(variables, digits) - most % base <= base * carry)
        higher = [(weight // base, variable) for weight, variable in zip(weights, variables, strict=True)]
        weights = [*(weight for weight, _ in higher if weight), 1]
        variables = [*(variable for weight, variable in higher if weight), carry]
        most //= base
    most = max(-reach - 1, min(most, reach))
    model.add(LinearExpr.weighted_sum(variables, weights) <= most).only_enforce_if(only_if)


def minimise(model: CpModel, terms: Terms) -> Number:
    """Set the objective, its coefficients rounded down where they must be. Returns what one step of it is worth."""
    unit, weights, variables = _whole(terms)
    divisor = _reach(weights, variables) // _REACH + 1
    model.minimize(LinearExpr.weighted_sum(variables, [weight // divisor for weight in weights]))
    return unit * divisor


def _whole(terms: Terms) -> tuple[Number, list[int], list[IntVar]]:
    """The coefficients' greatest common divisor, each as a multiple of that, and their variables."""
    variables = {variable.index: variable for _, variable in terms}
    weights: dict[int, Number] = dict.fromkeys(variables, 0)
    for weight, variable in terms:
        weights[variable.index] += weight
    unit = Scale.of(weights.values(), reach=0).tick
    return unit, [int(weight / unit) for weight in weights.values()], list(variables.values())


def _reach(weights: Sequence[int], variables: Sequence[IntVar]) -> int:
    sizes = (max(1, *variable.proto.domain) for variable in variables)
    return sum(abs(weight) * size for weight, size in zip(weights, sizes, strict=True))
