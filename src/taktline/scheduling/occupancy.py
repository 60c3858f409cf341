"""How many units are in one place over time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

_LEAVES, _PASSES, _ENTERS = -1, 0, 1


class Peak(NamedTuple):
    units: int
    time: float


def levels(
    stays: Iterable[tuple[float, float]], period: float | None, slack: float = 0
) -> Iterator[tuple[float, int]]:
    """Each change as (time, units present), folded into one period where there is one.

    A stay of no length counts for an instant, after those that end then and before those that begin.
    Stays that overlap by `slack` or less do not meet.
    """
    events: list[tuple[float, int]] = []
    for start, end in stays:
        if end - start > 2 * slack:
            events += ((start + slack, _ENTERS), (end - slack, _LEAVES))
        else:
            events.append(((start + end) / 2 if slack else start, _PASSES))
    present = 0
    if period:
        present = -sum(int(time // period) * change for time, change in events)
        events = [(time % period, change) for time, change in events]
    for time, change in sorted(events):
        present += change
        yield time, present + (change == _PASSES)


def peak(stays: Iterable[tuple[float, float]], period: float | None, slack: float = 0) -> Peak:
    most, when = 0, 0.0
    for time, count in levels(stays, period, slack):
        if count > most:
            most, when = count, time
    return Peak(most, when)
