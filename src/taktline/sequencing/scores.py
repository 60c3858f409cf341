"""The objectives of an order, in NumPy, for the methods' own use. `solution.py` checks them separately."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from taktline.sequencing.problem import Ints, Problem


def score(problem: Problem, order: Ints, objective: str) -> float:
    """An objective's value; `overload` in ticks."""
    if objective == "colour":
        colours = problem.colour_of[order]
        opening = bool(problem.built) and colours[0] != problem.last_colour
        return int(np.count_nonzero(np.diff(colours))) + int(opening)
    if objective == "level":
        spread = deviations(problem, order)
        return float(spread.max() if problem.power is None else (spread ** float(problem.power)).sum())
    if objective == "overload":
        return int(operator_lags(problem, order)[1].sum())
    return sum(rule_cost(problem, order, rule) for rule in problem.rule_sets[objective])


def rule_cost(problem: Problem, order: Ints, number: int) -> int:
    rule, built = problem.rules[number], len(problem.built)
    counts = np.cumsum(np.concatenate([[0], problem.built_holds[:, number], problem.holds[:, number][order]]))
    length = len(counts) - 1
    if problem.count == "windows":
        ends = np.arange(min(max(built + 1, rule.out_of), length + 1), length + 1)
        return int(np.count_nonzero(counts[ends] - counts[ends - min(rule.out_of, length)] > rule.at_most))
    out_of = min(rule.out_of, length)
    ends = np.arange(built + 1, length + out_of)
    held = counts[np.minimum(ends, length)] - counts[np.maximum(ends - out_of, 0)]
    whole = (rule.out_of - out_of) * max(int(counts[-1]) - rule.at_most, 0)
    return int(np.maximum(held - rule.at_most, 0).sum()) + whole


def counted_windows(problem: Problem, number: int) -> Iterator[tuple[int, int, int, int]]:
    """The windows of a rule that could hold too many.

    Each is today's positions start … end − 1, the room that the built units leave, and how often it counts.
    """
    rule, size, built = problem.rules[number], len(problem.units), len(problem.built)
    out_of, held = min(rule.out_of, size + built), int(problem.holds[:, number].sum())
    carried = np.concatenate([[0], np.cumsum(problem.built_holds[::-1, number])]).tolist()
    excess = problem.count == "excess"
    for end in range(1, size + out_of) if excess else range(max(rule.out_of - built, 1), size + 1):
        room = rule.at_most - carried[min(max(out_of - end, 0), built)]
        start = max(end - out_of, 0)
        if min(min(end, size) - start, held) > room:
            yield start, min(end, size), room, 1 + (rule.out_of - out_of) * (end == size)


def deviations(problem: Problem, order: Ints) -> NDArray[np.float64]:
    """How far each unit is from its ideal position, product after product."""
    return weighed(problem, np.argsort(problem.product_of[order], kind="stable") + 1 - problem.ideals)


def weighed(problem: Problem, lateness: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.maximum(lateness * float(problem.lateness), -lateness)


def operator_lags(problem: Problem, order: Ints) -> tuple[Ints, Ints]:
    """By position: each operator's lag on turning to its unit, and the work left undone on that unit.

    The lag after a unit is the lag before it, shifted and clamped. Such steps compose, so doubling finds all.
    """
    line = problem.line
    assert line is not None
    work = np.array([line.work[product] for product in problem.products], np.int64)
    gain, room = work[problem.product_of[order]] - line.cycle, line.length - line.cycle
    shift, low, high = gain.copy(), np.zeros_like(gain), np.full_like(gain, room)
    span = 1
    while span < len(order) and (low[span:] != high[span:]).any():
        low[span:], high[span:], shift[span:] = (
            np.clip(low[:-span] + shift[span:], low[span:], high[span:]),
            np.clip(high[:-span] + shift[span:], low[span:], high[span:]),
            shift[:-span] + shift[span:],
        )
        span *= 2
    opening = np.array(problem.opening_lags, np.int64)
    lags = np.vstack([opening, np.clip(opening + shift, low, high)[:-1]])
    return lags, np.maximum(lags + gain - room, 0).sum(axis=1)


def keeps_batch_limit(problem: Problem, order: Ints) -> bool:
    if problem.binding_batch_limit is None:
        return True
    borders = np.flatnonzero(np.diff(problem.colour_of[order], prepend=-1, append=-1))
    return int(np.diff(borders).max()) <= problem.binding_batch_limit
