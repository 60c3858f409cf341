"""Whether a menu repeats with a period under free routing: it tries every pattern, one unit after another.

Once each stage's work is known, so is its *spare* time: its machines times the period, less that work. The units'
stays and the gaps between them fill the machines exactly, so no stay exceeds its load, and no gap lasts, by more than
the spare time. Each crossing is thereby nearly fixed by the one before, and there are only as many waves as units to
cross with. That leaves few patterns where the spare time is short.

The times of waves are never chosen. The search keeps the longest paths between them, and fails at a positive cycle.
A unit may as well enter the first stage as soon as a place is free, and leave the last only for its heir. So a wave
has a time of its own only at each boundary between two stages.

Each visit takes a *sliver* more than its load, and the period a sliver more for each visit of a run. That costs no
design, and turns a deadlock among visits of no length into a positive cycle.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from taktline.line_design.arrays import Layout, Work
from taktline.line_design.methods.enumeration.fillings import (
    ENDED,
    FOUND,
    FULL,
    GOING,
    HUGE,
    BeyondReachError,
    Menu,
)
from taktline.line_design.methods.enumeration.sums import (
    NO_EDGE,
    OLDER,
    PARENT,
    UNLISTED,
    WAY,
    Sums,
    add_up,
    list_choices,
    list_edges,
    new_sums,
)
from taktline.line_design.pattern import Pattern
from taktline.solving.kernels.compiling import Ints, Scalars, copy_into, inlined, kernel, step

_REWIND, _UNTRIED = -1, -2
_NO_PATH = -HUGE // 2
"""Lengths start at -HUGE, and no sum of arcs lifts one above this."""
_LONGEST = 2**52
"""The time of all machines in a period, in parts of a tick. That leaves 7 bits for the sum of all arcs."""
_FEW_CHOICES, _MOST_REMEMBERED = 128, 100_000
"""Many fillings allow the same loads. So where a sum has few choices, those that were refuted are remembered."""
_CALL, _PER_CHOICE = 20_000, 300
"""Effort in Python: for each sum, and for each of its choices that is looked up."""


class Cursor(Scalars):
    unit: int = _REWIND
    boundary: int = 0  # that of the crossing in hand, or -1 while the unit's way is chosen
    period: int = 1
    parts: int = 1  # of a tick, in which all times are counted
    sliver: int = 0  # in those parts


class Run(NamedTuple):
    """Units are numbered in the order in which they are placed, and waves in the order in which they are opened."""

    products: Ints  # [unit]
    machines: Ints  # [stage]
    events: Ints  # [wave, boundary]: the number of its time
    spare: Ints  # [boundary]: that of the stages before it
    nodes: Ints  # [unit]: of the sums, from which it goes back a layer
    edges: Ints  # [unit]: by which it does
    done: Ints  # [unit, boundary]: its load at the stages before
    pattern: Pattern
    reach: Ints  # [unit, boundary]: the most that its laps may add, with the wave in hand
    opened: Ints  # [unit, boundary]: the waves that earlier crossings use
    taken: Ints  # [unit, boundary]: as bits, the waves with which earlier units cross there
    paths: (
        Ints  # [unit, from, to]: how much later one event is than another at least, given the earlier units
    )
    cursor: Cursor


class Waves:
    def __init__(self, work: Work, layout: Layout) -> None:
        units, stages = len(work.kinds), len(work.room)
        events = np.arange(units)[:, None] * (stages - 1) + np.arange(-1, stages).clip(0, stages - 2)
        done, waves, laps, reach = np.zeros((4, units, stages + 1), np.int64)
        self._sums = new_sums(len(work.counts), stages)
        self._refuted: set[bytes] = set()
        self._period = Fraction()
        self._path = np.zeros(len(work.counts), np.int64)
        self._choices = np.zeros((_FEW_CHOICES, len(work.counts), stages), np.int64)
        self._run = Run(
            products=np.zeros(units, np.int64),
            machines=layout.machines,
            events=events,
            spare=np.zeros(stages + 1, np.int64),
            nodes=np.zeros(units + 1, np.int64),
            edges=np.zeros(units, np.int64),
            done=done,
            pattern=Pattern(waves, laps),
            reach=reach,
            opened=np.zeros((units + 1, stages + 2), np.int64),
            taken=np.zeros((units + 1, stages + 1), np.int64),
            paths=np.zeros((units + 1, events.max() + 1, events.max() + 1), np.int64),
            cursor=Cursor(),
        )

    def designs(self, menu: Menu, period: Fraction) -> Iterator[tuple[Ints, Pattern] | None]:
        """Each product's way and a pattern, or None at the end of a slice.

        Asking for more after a design says that it was of no use.
        """
        sums, run = self._sums, self._run
        # The search goes back through the layers, so it meets the products with the fewest ways first.
        sums.products[:] = np.argsort(menu.ends[:-1] - menu.ends[1:], kind="stable")
        sums.cursor.nodes = 0
        while (outcome := add_up(menu, sums)) == GOING:
            yield None
        if outcome == FULL:
            raise BeyondReachError
        if outcome == ENDED:
            return
        run.products[:] = np.repeat(sums.products, menu.counts[sums.products])[::-1]
        self._set_period(period)
        first, beyond = sums.cursor.parent, sums.cursor.nodes
        # A design is likeliest where the stages have the least work.
        for node in first + np.argsort(-sums.slack[first:beyond, -1], kind="stable"):
            run.nodes[0], run.cursor.unit = node, _REWIND
            if menu.meter.effort <= 0:
                yield None
            choices = self._few_choices(menu, node)
            menu.meter.effort -= _CALL + _PER_CHOICE * len(choices)
            if choices and self._refuted.issuperset(choices):
                continue
            while (outcome := _search(menu, sums, run)) != ENDED:
                if outcome == FULL:
                    raise BeyondReachError
                yield self._design() if outcome == FOUND else None
            if len(self._refuted) > _MOST_REMEMBERED:
                self._refuted.clear()
            self._refuted.update(choices)

    def _set_period(self, period: Fraction) -> None:
        """All slivers of a cycle stay below the period's own part of a tick. Very fine ticks leave no room for any."""
        run, (length, parts) = self._run, period.as_integer_ratio()
        visits, machines = len(run.products) * len(run.machines), int(run.machines.sum())
        sliver = int(length * visits * machines**2 < _LONGEST)
        finer = 1 + sliver * visits * machines
        run.cursor.period, run.cursor.parts = length * finer + sliver * visits, parts * finer
        run.cursor.sliver = sliver
        if period > self._period:
            self._refuted.clear()
        self._period = period

    def _few_choices(self, menu: Menu, node: int) -> list[bytes]:
        """The loads of each choice with a node's sum, or none where they are many."""
        count = max(0, list_choices(menu, self._sums, node, self._path, self._choices))
        as_bytes = self._choices.ravel().view(f"V{self._choices[0].nbytes}")
        return list(as_bytes[:count].tolist())

    def _design(self) -> tuple[Ints, Pattern]:
        run = self._run
        ways = self._sums.edges[run.edges[np.unique(run.products, return_index=True)[1]], WAY]
        units = np.argsort(run.products, kind="stable")
        return ways.astype(np.int64), Pattern(run.pattern.waves[units], run.pattern.laps[units])


@kernel
def _search(menu: Menu, sums: Sums, run: Run) -> int:
    """Depth first: a unit's way, then a wave and lap for each of its crossings, then the next unit."""
    cursor, last = run.cursor, len(run.machines)
    if cursor.unit == _REWIND:
        _begin(menu, sums, run)
    unit, boundary, outcome = cursor.unit, cursor.boundary, GOING
    while outcome == GOING and menu.meter.effort > 0:
        menu.meter.effort -= 30
        if boundary < 0:
            node = run.nodes[unit]
            if node and sums.newest[node] == UNLISTED and not list_edges(menu, sums, node):
                outcome = FULL
            elif _next_way(menu, sums, run, unit):
                boundary, run.pattern.waves[unit, 0] = 0, -1
            elif unit:
                unit, boundary = unit - 1, last
            else:
                outcome = ENDED
        elif not _next_wave(run, unit, boundary):
            boundary -= 1
        elif boundary < last:
            boundary += 1
            run.pattern.waves[unit, boundary] = -1
        else:
            menu.meter.effort -= 2 * run.paths[0].size
            if not (_link(run, unit) and _wastes_little(run, unit)):
                continue
            if unit + 1 < len(run.products):
                unit, boundary = unit + 1, -1
                run.edges[unit] = _UNTRIED
            elif _uses_every_machine(run):
                outcome = FOUND
    cursor.unit, cursor.boundary = unit, boundary
    return outcome


@step
def _begin(menu: Menu, sums: Sums, run: Run) -> None:
    cursor, paths = run.cursor, run.paths[0]
    cursor.unit, cursor.boundary, run.edges[0] = 0, -1, _UNTRIED
    for stage in range(len(run.machines)):
        work = menu.capacity[1 << stage] - sums.slack[run.nodes[0], 1 << stage]
        busy = work * cursor.parts + len(run.products) * cursor.sliver
        run.spare[stage + 1] = run.spare[stage] + run.machines[stage] * cursor.period - busy
    paths[:] = -HUGE
    # A wave runs up the line, and may pause at each stage for its spare time.
    for events in run.events:
        for one in range(1, len(run.machines)):
            for other in range(1, len(run.machines)):
                paths[events[one], events[other]] = min(0, run.spare[one] - run.spare[other])


@inlined
def _next_way(menu: Menu, sums: Sums, run: Run, unit: int) -> bool:
    edge = run.edges[unit]
    if unit and run.products[unit] == run.products[unit - 1]:
        edge = run.edges[unit - 1] if edge == _UNTRIED else NO_EDGE
    else:
        edge = sums.newest[run.nodes[unit]] if edge == _UNTRIED else sums.edges[edge, OLDER]
    if edge == NO_EDGE:
        return False
    run.edges[unit], run.nodes[unit + 1] = edge, sums.edges[edge, PARENT]
    loads = menu.zoned[sums.edges[edge, WAY]]
    for boundary in range(len(run.spare)):
        run.done[unit, boundary] = (
            loads[(1 << boundary) - 1] * run.cursor.parts + boundary * run.cursor.sliver
        )
    return True


@inlined
def _next_wave(run: Run, unit: int, boundary: int) -> bool:
    """The next wave and lap that agree with each of the unit's earlier crossings. All unopened waves are alike."""
    waves, laps, period = run.pattern.waves[unit], run.pattern.laps[unit], run.cursor.period
    if waves[boundary] >= 0 and (laps[boundary] + 1) * period <= run.reach[unit, boundary]:
        laps[boundary] += 1
        return True
    opened, paths, done = run.opened[unit, boundary], run.paths[unit], run.done[unit]
    for wave in range(waves[boundary] + 1, min(opened + 1, len(run.products))):
        if run.taken[unit, boundary] >> wave & 1:
            continue
        event, low, high = run.events[wave, boundary], -HUGE, HUGE
        for earlier in range(boundary if wave < opened else 0):
            other = run.events[waves[earlier], earlier]
            if paths[other, event] > _NO_PATH:
                soonest = laps[earlier] * period + done[boundary] - done[earlier]
                latest = soonest + run.spare[boundary] - run.spare[earlier]
                low, high = max(low, soonest + paths[event, other]), min(high, latest - paths[other, event])
        if low == -HUGE:  # Nothing ties the wave to this unit yet, so any lap is as good as the first.
            low = high = 0
        lap = -(-low // period)
        if lap * period <= high:
            waves[boundary], laps[boundary], run.reach[unit, boundary] = wave, lap, high
            run.opened[unit, boundary + 1] = max(opened, wave + 1)
            return True
    return False


@step
def _link(run: Run, unit: int) -> bool:
    """Add the unit's stays to the paths, for the next unit; false at a positive cycle."""
    waves, paths, opened = run.pattern.waves[unit], run.paths[unit + 1], run.opened[unit, -1]
    for event in range(len(paths)):
        copy_into(paths[event], run.paths[unit, event])
    events = opened * (len(run.machines) - 1)
    for stage in range(len(run.machines)):
        entry, leaving = run.events[waves[stage], stage], run.events[waves[stage + 1], stage + 1]
        least = _least_lead(run, unit, stage)
        most = least + run.spare[stage + 1] - run.spare[stage]
        if not (
            _add_arc(paths, events, entry, leaving, least) and _add_arc(paths, events, leaving, entry, -most)
        ):
            return False
    run.opened[unit + 1, 0] = opened
    for boundary in range(len(waves)):
        run.taken[unit + 1, boundary] = run.taken[unit, boundary] | 1 << waves[boundary]
    return True


@inlined
def _least_lead(run: Run, unit: int, stage: int) -> int:
    """How much later the wave with which a unit leaves a stage must be than that with which it enters."""
    laps = run.pattern.laps[unit, stage + 1] - run.pattern.laps[unit, stage]
    return int(run.done[unit, stage + 1] - run.done[unit, stage] - laps * run.cursor.period)


@inlined
def _add_arc(paths: Ints, events: int, source: int, target: int, length: int) -> bool:
    if paths[source, target] >= length:
        return True
    if paths[target, source] + length > 0:
        return False
    for start in range(events):
        there = paths[start, source] + length
        if there > max(paths[start, target], _NO_PATH):
            for end in range(events):
                paths[start, end] = max(paths[start, end], there + paths[target, end])
    return True


@inlined
def _wastes_little(run: Run, unit: int) -> bool:
    """Whether the blocking and the gaps that are now certain fit each stage's spare time."""
    paths, waves, events = run.paths[unit + 1], run.pattern.waves, run.events
    for stage in range(len(run.machines)):
        waste = 0
        for placed in range(unit + 1):
            lead = paths[events[waves[placed, stage], stage], events[waves[placed, stage + 1], stage + 1]]
            waste += lead - _least_lead(run, placed, stage)
        for wave in range(run.opened[unit, -1]):
            waste += paths[events[wave, stage + 1], events[wave, stage]]
        if waste > run.spare[stage + 1] - run.spare[stage]:
            return False
    return True


@inlined
def _uses_every_machine(run: Run) -> bool:
    """A stage's stays and gaps must span one run for each machine."""
    for stage in range(len(run.machines)):
        spanned = 0
        for laps in run.pattern.laps:
            spanned += laps[stage + 1] - laps[stage]
        if spanned != run.machines[stage]:
            return False
    return True
