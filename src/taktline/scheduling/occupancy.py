"""How many units are in one place at once."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple


class Peak(NamedTuple):
    units: int
    time: float


def peak(stays: Sequence[tuple[float, float]], period: float | None, slack: float = 0) -> Peak:
    """The most units, and when they are first there, folded into one period where there is one.

    A stay of no length counts for an instant, after those that end then and before those that begin.
    Stays that overlap by `slack` or less do not meet.
    """
    least = 2 * slack
    enters, leaves, passes = [], [], []
    for start, end in stays:
        if end - start <= least:
            passes.append((start + end) / 2 if slack else start)
        elif slack:
            enters.append(start + slack)
            leaves.append(end - slack)
        else:  # Adding 0 would make a million new numbers on a long day.
            enters.append(start)
            leaves.append(end)
    present = 0
    if period:
        present = sum(int(time // period) for time in leaves) - sum(int(time // period) for time in enters)
        enters, leaves, passes = ([time % period for time in times] for times in (enters, leaves, passes))
    enters.sort()
    leaves.sort()
    leaves.append(math.inf)
    most, when, gone = 0, 0.0, 0
    for count, time in enumerate(enters, present + 1):
        while leaves[gone] <= time:
            gone += 1
        if count - gone > most:
            most, when = count - gone, time
    for time in passes:
        count = present + bisect_left(enters, time) - bisect_right(leaves, time) + 1
        if count > most or (count == most and time < when):
            most, when = count, time
    return Peak(most, when)
