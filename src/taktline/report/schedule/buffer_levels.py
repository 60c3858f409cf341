"""How full a schedule's buffers are over time."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from taktline.report import charts
from taktline.report.gantt import Bar, Machines
from taktline.report.words import handy_unit, with_unit

MOST_BUFFERS = 12
"""Strips that fit on one screen."""


def changes(
    placed: Sequence[Bar], machines: Machines, per_machine: Collection[str]
) -> dict[str, Counter[float]]:
    """For each buffer in which a unit ever waits, in flow order: how many join it, less those who go, by time."""
    left: dict[tuple[int, int], float] = {}
    places = {stage: place for place, stage in enumerate(machines)}
    found: dict[str, Counter[float]] = defaultdict(Counter)
    for bar in sorted(placed, key=lambda bar: (places[bar.stage], bar.machine)):
        since = left.get((bar.run, bar.unit), bar.start)
        if bar.start - since > 1e-9 * bar.start:
            name = machines[bar.stage][bar.machine] if bar.stage in per_machine else bar.stage
            # Twelve digits, so that a unit that goes as another comes is not parted from it by rounding.
            found[name][float(f"{since:.12g}")] += 1
            found[name][float(f"{bar.start:.12g}")] -= 1
        left[bar.run, bar.unit] = bar.leave
    return found


def chart(buffers: dict[str, Counter[float]], until: float, unit: str | None) -> dict[str, Any]:
    """One strip for each of the fullest buffers, over a shared time axis."""
    levels = {name: _levels(moves, until) for name, moves in buffers.items()}
    fullest = set(sorted(levels, key=lambda name: -max(levels[name][1]))[:MOST_BUFFERS])
    factor, unit = handy_unit(until, unit)
    panels = {
        name: [
            {
                "name": charts.label(name),
                "x": [factor * time for time in times],
                "y": counts,
                "fill": "tozeroy",
            }
        ]
        for name, (times, counts) in levels.items()
        if name in fullest
    }
    return charts.strips(panels, pixels=75, x=with_unit("Time", unit), showlegend=False)


def _levels(moves: Counter[float], until: float) -> tuple[list[float], list[int]]:
    times = sorted(time for time in moves if moves[time] and time <= until)
    counts = [0, *itertools.accumulate(moves[time] for time in times)]
    return [0, *times, until], [*counts, counts[-1]]
