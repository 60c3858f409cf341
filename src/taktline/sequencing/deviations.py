"""How far units are from their ideal positions: as floats to steer a search, and exactly to decide.

A *slot* is a product's i-th unit. Slots are numbered product after product, and positions from 0.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from taktline.plant.values import Number
from taktline.sequencing.problem import Ints, Problem


def level_order(problem: Problem) -> Ints:
    """The level schedule of Inman and Bulfin: units by their ideal positions, whatever the rules say.

    The cost of a deviation is convex, so two units out of that order never gain by it: the schedule is optimal
    for `level` under every norm.
    """
    by_product = np.argsort(problem.product_of, kind="stable")
    return by_product[np.argsort(problem.ideals, kind="stable")]


def at(problem: Problem, positions: Ints) -> NDArray[np.float64]:
    """By slot and position, for a row of positions or a column of them. Each is right to its last digit or two."""
    parts, ideals = problem.ideal_fractions
    lateness = (parts[:, None] * (positions + 1) - ideals[:, None]) / parts[:, None]
    return np.maximum(lateness * float(problem.lateness), -lateness)


def exactly(problem: Problem, slot: int, position: int) -> Fraction:
    parts, ideals = problem.ideal_fractions
    lateness = position + 1 - Fraction(int(ideals[slot]), int(parts[slot]))
    return max(lateness * problem.lateness, -lateness)


def within(problem: Problem, most: Number) -> NDArray[np.bool_]:
    """By slot and position: whether the deviation is no more than this, exactly."""
    parts, ideals = problem.ideal_fractions
    late = [math.floor(most / problem.lateness * part) for part in parts.tolist()]
    early = [math.floor(most * part) for part in parts.tolist()]
    first, last = -((early - ideals) // parts), (late + ideals) // parts
    positions = np.arange(1, len(parts) + 1)
    inside: NDArray[np.bool_] = (first[:, None] <= positions) & (positions <= last[:, None])
    return inside
