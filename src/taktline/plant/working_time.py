"""When a machine works: the map from the clock to time worked, and back."""

import functools
import itertools
import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

Time: TypeAlias = Any
"""Fractions, whole ticks or floats, but one kind throughout. `math.inf` is never."""
Span: TypeAlias = tuple[Time, Time]


@dataclass(frozen=True)
class WorkingTime:
    """Spans of work from time 0 on. Each includes its start, and not its end.

    The spans cover every exception. With a `week`, those from `repeats_from` on are one ordinary week, which
    then repeats for ever.
    """

    spans: tuple[Span, ...] = ((0, math.inf),)
    week: Time = 0
    repeats_from: Time = 0

    @property
    def always(self) -> bool:
        return self.spans == ((0, math.inf),)

    @property
    def total(self) -> Time:
        """All the working time that there will ever be."""
        return math.inf if self.week else self._before[-1]

    def worked(self, time: Time) -> Time:
        """The working time between 0 and this moment."""
        weeks, time = self._folded(time)
        if not (count := bisect_right(self._opens, time)):
            return weeks * self.per_week
        start, end = self.spans[count - 1]
        return weeks * self.per_week + self._before[count - 1] + min(time, end) - start

    def within(self, start: Time, end: Time) -> Time:
        """The working time between two moments."""
        return end - start if self.covers(start, end) else self.worked(end) - self.worked(start)

    def covers(self, start: Time, end: Time) -> bool:
        """Whether work that starts then can go on until `end` without a pause, as far as one span shows."""
        weeks, folded = self._folded(start)
        if not (count := bisect_right(self._opens, folded)):
            return False
        close = self.spans[count - 1][1]
        return bool(folded < close and end - weeks * self.week <= close)

    def resume(self, time: Time) -> Time:
        """The first moment of working time from this one on."""
        return self._reaching(self.worked(time), bisect_right)

    def finish(self, start: Time, work: Time) -> Time:
        """When work that starts at a working moment is over, its pauses included."""
        return self._reaching(self.worked(start) + work, bisect_left) if work else start

    def between(self, start: Time, end: Time) -> Iterator[Span]:
        """The spans of work within these two moments."""
        weeks, folded = self._folded(start)
        first, usual = (
            max(0, bisect_right(self._opens, folded) - 1),
            bisect_left(self._opens, self.repeats_from),
        )
        if weeks:
            first = max(first, usual)
        while True:
            for opens, closes in itertools.islice(self.spans, first, None):
                opens, closes = opens + weeks * self.week, closes + weeks * self.week
                if opens >= end:
                    return
                if max(opens, start) < min(closes, end):
                    yield max(opens, start), min(closes, end)
            if not self.week:
                return
            weeks, first = weeks + 1, usual

    def converted(self, convert: Callable[[Time], Time]) -> Self:
        """The same in another unit, such as ticks."""
        spans = tuple((convert(start), end if end == math.inf else convert(end)) for start, end in self.spans)
        return type(self)(spans, convert(self.week), convert(self.repeats_from))

    @functools.cached_property
    def _opens(self) -> list[Time]:
        return [start for start, _ in self.spans]

    @functools.cached_property
    def _before(self) -> list[Time]:
        """The time worked before each span, and after the last."""
        return list(itertools.accumulate((end - start for start, end in self.spans), initial=0))

    @functools.cached_property
    def per_week(self) -> Time:
        return sum(end - start for start, end in self.spans if start >= self.repeats_from) if self.week else 0

    def _folded(self, time: Time) -> tuple[int, Time]:
        """Whole weeks beyond the listed spans, and the moment within those that corresponds."""
        weeks = max(0, int((time - self.repeats_from) // self.week)) if self.week else 0
        return weeks, time - weeks * self.week

    def _reaching(self, worked: Time, side: Callable[[Sequence[Time], Time], int]) -> Time:
        """The first moment (`bisect_left`) or the last (`bisect_right`) at which so much has been worked."""
        weeks = max(0, int((worked - self._before[-1]) // self.per_week)) if self.week else 0
        if self.week and side(self._before, worked - weeks * self.per_week) > len(self.spans):
            weeks += 1
        worked -= weeks * self.per_week
        if (count := max(1, side(self._before, worked))) > len(self.spans):
            return math.inf
        return self._opens[count - 1] + worked - self._before[count - 1] + weeks * self.week


ALWAYS = WorkingTime()


def merged(spans: Iterable[Span]) -> list[Span]:
    """In order, without empty ones, and with those that touch made one."""
    joined: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def without(spans: Iterable[Span], pauses: Iterable[Span]) -> list[Span]:
    """What is left of some spans."""
    holes, left = merged(pauses), []
    ends = [end for _, end in holes]
    for start, end in merged(spans):
        for pause, resume in itertools.islice(holes, bisect_right(ends, start), None):
            if pause >= end:
                break
            left.append((start, pause))
            start = resume
        left.append((start, end))
    return merged(left)
