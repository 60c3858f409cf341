"""Whether a menu repeats within a period in single file: it launches units one by one, depth first."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from taktline.line_design.arrays import Layout, Work
from taktline.line_design.methods.enumeration.fillings import ENDED, FOUND, GOING, HUGE, Menu
from taktline.line_design.pattern import Pattern, in_turn
from taktline.solving.kernels.compiling import Ints, Scalars, copy_into, inlined, kernel

_REWIND = -1


class Cursor(Scalars):
    depth: int = _REWIND  # units launched


class Run(NamedTuple):
    left: Ints  # [product]: units yet to launch
    chosen: Ints  # [product]: its index in the menu, once launched
    path: Ints  # [depth, index in the menu | product]
    delays: Ints  # [depth, from, to]: how long after one stage was free before the run another is free now
    floors: Ints  # [depth, zone]: what the zone's stages need together, at least
    cursor: Cursor


class Launches:
    def __init__(self, work: Work, layout: Layout) -> None:
        stages, depths = len(work.room), len(work.kinds) + 1
        delays = np.full((depths, stages, stages), -HUGE)
        np.fill_diagonal(delays[0], 0)
        left, chosen = np.zeros((2, len(work.counts)), np.int64)
        path, floors = np.zeros((depths, 2), np.int64), np.zeros((depths, 2**stages), np.int64)
        self._layout, self._run = layout, Run(left, chosen, path, delays, floors, Cursor())

    def designs(self, menu: Menu, _period: Fraction) -> Iterator[tuple[Ints, Pattern] | None]:
        """Each product's way and a pattern, or None at the end of a slice. The menu's capacity tells the period."""
        run = self._run
        run.cursor.depth = _REWIND
        while (outcome := _search(menu, run)) != ENDED:
            if outcome == FOUND:
                order = np.argsort(np.argsort(run.path[:-1, 1], kind="stable"))
                yield menu.kept[run.chosen], in_turn(self._layout, order)
            else:
                yield None


@kernel
def _search(menu: Menu, run: Run) -> int:
    cursor, last = run.cursor, len(run.path) - 1
    if cursor.depth == _REWIND:
        copy_into(run.left, menu.counts)
        copy_into(run.floors[0], menu.floors)
        cursor.depth, run.path[0, 0], run.path[0, 1] = 0, -1, 0
    while menu.meter.effort > 0:
        depth = cursor.depth
        if depth < last and _launch_next(menu, run, depth):
            cursor.depth += 1
            run.path[depth + 1, 0], run.path[depth + 1, 1] = -1, 0
            if cursor.depth == last:
                return FOUND
        elif depth:
            cursor.depth -= 1
            run.left[run.path[depth - 1, 1]] += 1
        else:
            return ENDED
    return GOING


@inlined
def _launch_next(menu: Menu, run: Run, depth: int) -> bool:
    """The next product and way at this depth that keep the target in reach. A run is a ring: product 0 leads."""
    index, whole, floors = run.path[depth, 0] + 1, len(menu.capacity) - 1, run.floors[depth]
    for product in range(run.path[depth, 1], len(menu.counts) if depth else 1):
        first, beyond, least = menu.ends[product], menu.ends[product + 1], menu.least[product]
        if run.left[product] < menu.counts[product]:
            first, beyond = run.chosen[product], run.chosen[product] + (run.left[product] > 0)
        for candidate in range(max(index, first), beyond):
            menu.meter.effort -= 10
            loads, zone = menu.zoned[menu.kept[candidate]], whole
            while zone and floors[zone] + loads[zone] - least[zone] <= menu.capacity[zone]:
                zone -= 1
            if zone == whole:
                break
            if not zone and _launch(menu, run, depth, least, loads):
                run.path[depth, 0], run.path[depth, 1], run.chosen[product] = candidate, product, candidate
                run.left[product] -= 1
                return True
    return False


@inlined
def _launch(menu: Menu, run: Run, depth: int, least: Ints, loads: Ints) -> bool:
    """The period is the longest delay from a stage to itself, and later units add their loads at least."""
    before, after, stages = run.delays[depth], run.delays[depth + 1], run.delays.shape[1]
    menu.meter.effort -= 50
    for source in range(stages):
        time = before[source, 0]
        for stage in range(stages):
            time += loads[1 << stage]
            if stage + 1 < stages:
                time = max(time, before[source, stage + 1])
            after[source, stage] = time
    for zone in range(len(least) - 1, 0, -1):
        floor = run.floors[depth, zone] - least[zone]
        for stage in range(stages):
            floor += (after[stage, stage] - before[stage, stage]) * (zone >> stage & 1)
        if floor > menu.capacity[zone]:
            return False
        run.floors[depth + 1, zone] = floor
    return True
