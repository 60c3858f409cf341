"""Who takes whose place in a repeating run, and the exact period that follows from it.

When a unit leaves a cell, another may enter, which makes room in the cell before, and so on up the line: a
*wave*. A run has as many waves as units. A pattern says with which wave each unit crosses each boundary, and
in which repetition (*lap*) of that wave. Unlike one order for each boundary, this also describes a unit that
is overtaken by units of later runs.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from taktline.line_design.arrays import BUFFER, Layout
from taktline.scheduling.flow import UNLIMITED
from taktline.scheduling.methods.periodic.cycle_ratio import (
    Graph,
    add_arc,
    add_event,
    largest_ratio,
    new_graph,
)
from taktline.solving.kernels.compiling import Ints, kernel, step


class Pattern(NamedTuple):
    waves: Ints  # [unit, boundary]
    laps: Ints  # [unit, boundary]


class Clock(NamedTuple):
    """What it takes to time a pattern."""

    graph: Graph
    kinds: Ints  # [unit]
    stages: Ints  # [cell]
    sizes: Ints  # [cell]
    in_order: bool


class Timetable(NamedTuple):
    period: Fraction
    times: Ints
    """By wave and boundary, in parts of a tick: as many to the tick as the period's denominator."""

    def crossings(self, pattern: Pattern) -> Ints:
        """By unit and boundary."""
        return np.take_along_axis(self.times, pattern.waves, axis=0) + pattern.laps * self.period.numerator


def new_clock(layout: Layout, kinds: Ints) -> Clock:
    graph = new_graph(len(kinds) * (len(layout.sizes) + 1))
    return Clock(graph, kinds, layout.stages, layout.sizes, layout.in_order)


def timetable(clock: Clock, pattern: Pattern, loads: Ints) -> Timetable | None:
    """The shortest period with its earliest times, for loads by product and cell; None for a deadlock."""
    length, height = _period(clock, pattern, loads)
    if height <= 0:
        return None
    return Timetable(
        Fraction(length, height), clock.graph.times.reshape(pattern.waves.shape) // math.gcd(length, height)
    )


@kernel
def _period(clock: Clock, pattern: Pattern, loads: Ints) -> tuple[int, int]:
    return (1, 0) if deadlocks(clock, pattern, loads) else least_period(clock, pattern, loads, np.inf)


@step
def least_period(clock: Clock, pattern: Pattern, loads: Ints, ceiling: float) -> tuple[int, int]:
    """As (length, height), or a first bound above the ceiling. A height of 0 or less is a sure deadlock."""
    return _ratio(clock, pattern, loads, np.int64(0), ceiling)  # type: ignore[arg-type]


@step
def deadlocks(clock: Clock, pattern: Pattern, loads: Ints) -> bool:
    """A visit of no length still takes its turn: if all visits take 1, a deadlock shows."""
    return _ratio(clock, pattern, loads, np.int64(1), np.inf)[1] <= 0  # type: ignore[arg-type]


@step
def _ratio(clock: Clock, pattern: Pattern, loads: Ints, uniform: int, ceiling: float) -> tuple[int, int]:
    _link(clock, pattern, loads, uniform)
    length, height = 0, 1
    for cell in range(len(clock.sizes)):
        total = 0
        for kind in clock.kinds:
            total += int(clock.stages[cell] != BUFFER) if uniform else loads[kind, cell]
        if clock.sizes[cell] > 0 and total * height > length * clock.sizes[cell]:
            length, height = total, clock.sizes[cell]
    return largest_ratio(clock.graph, length, height, ceiling)


@step
def _link(clock: Clock, pattern: Pattern, loads: Ints, uniform: int) -> None:
    graph, (units, boundaries) = clock.graph, pattern.waves.shape
    graph.size[0] = 0
    for wave in range(units):
        for boundary in range(boundaries - 1, -1, -1):
            add_event(graph, wave * boundaries + boundary)
    for cell in range(boundaries - 1):
        working = clock.stages[cell] != BUFFER
        for unit in range(units):
            add_arc(
                graph,
                pattern.waves[unit, cell] * boundaries + cell,
                pattern.waves[unit, cell + 1] * boundaries + cell + 1,
                int(working) if uniform else loads[clock.kinds[unit], cell],
                pattern.laps[unit, cell + 1] - pattern.laps[unit, cell],
            )
        for wave in range(units):
            event = wave * boundaries + cell
            if clock.sizes[cell] != UNLIMITED:
                add_arc(graph, event + 1, event, 0, 0)
            if clock.in_order and working:
                add_arc(graph, (wave + units - 1) % units * boundaries + cell, event, 0, int(wave == 0))


def from_handovers(order: Ints, heirs: Ints, runs: Ints) -> Pattern:
    """By unit and cell: who takes its place there, and of how many runs later. Waves follow the launch order."""
    units, cells = heirs.shape
    waves, laps = np.zeros((2, units, cells + 1), np.int64)
    waves[order, 0] = np.arange(units)
    for cell in range(cells):
        waves[:, cell + 1] = waves[heirs[:, cell], cell]
        laps[:, cell + 1] = laps[heirs[:, cell], cell] + runs[:, cell]
    return Pattern(waves, laps)


def in_turn(layout: Layout, order: Ints) -> Pattern:
    """Round-robin: a unit hands its place to the one that is launched as many later as the cell has places."""
    ahead = np.argsort(order)[:, None] + np.concatenate([[0], np.cumsum(np.maximum(layout.sizes, 0))])
    return Pattern(ahead % len(order), ahead // len(order))


def on_machines(layout: Layout, order: Ints, machines: Ints) -> Pattern:
    """Fixed routing, with machines by unit and stage. Each serves its units in launch order."""
    ahead = np.argsort(order)[:, None] + np.maximum(layout.sizes, 0)
    heirs, runs = order[ahead % len(order)], ahead // len(order)
    for cell, chosen in zip(layout.cells, machines.T, strict=True):
        on_rings(heirs[:, cell], runs[:, cell], order, chosen)
    return from_handovers(order, heirs, runs)


def on_rings(heirs: Ints, runs: Ints, order: Ints, machines: Ints) -> None:
    """Fill in one cell's handovers: the units of each machine follow one another, in this order."""
    for machine in np.unique(machines):
        own = order[machines[order] == machine]
        heirs[own], runs[own] = np.roll(own, -1), own == own[-1]


def plain(layout: Layout, order: Ints) -> Pattern:
    """A pattern for this launch order that the routing allows, with the machines taken in turn."""
    if layout.routing == "fixed":
        return on_machines(layout, order, np.argsort(order)[:, None] % layout.machines)
    return in_turn(layout, order)


def machines_of(layout: Layout, pattern: Pattern) -> Ints:
    """Under fixed routing, by unit and stage: those who hand a place round among them share a machine."""
    machines = np.full((len(pattern.waves), len(layout.cells)), -1, np.int64)
    for chosen, cell in zip(machines.T, layout.cells, strict=True):
        heirs, count = np.argsort(pattern.waves[:, cell])[pattern.waves[:, cell + 1]], 0
        for unit in range(len(chosen)):
            count += chosen[unit] < 0
            while chosen[unit] < 0:
                chosen[unit], unit = count - 1, heirs[unit]
    return machines
