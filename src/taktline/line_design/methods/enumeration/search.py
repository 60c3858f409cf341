"""A ladder of target periods. Each that no design meets raises the bound, until one is met and the two close in.

A rung costs many times the one below it, so the lower ones are nearly free, and they are what is gained if time runs
out. It needs a plan to beat.
"""

import contextlib
import math
from collections.abc import Generator, Iterator
from fractions import Fraction

import numpy as np

from taktline.line_design.arrays import BARRED
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods import SHORT_LINE
from taktline.line_design.methods.cpsat.choices import Choices, model_tick
from taktline.line_design.methods.cpsat.patterned import span, with_pattern
from taktline.line_design.methods.enumeration.fillings import (
    ENDED,
    GOING,
    Meter,
    Tree,
    members,
    new_tree,
    next_menu,
    rewind,
)
from taktline.line_design.methods.enumeration.launches import Launches
from taktline.line_design.methods.enumeration.waves import BeyondReachError, Waves
from taktline.line_design.methods.enumeration.ways import Ways, all_ways, quick_ways
from taktline.line_design.pattern import Pattern, in_turn
from taktline.line_design.plan import timed
from taktline.solving import cpsat
from taktline.solving.kernels.compiling import Ints

_SLICE, _PER_MENU, _PER_DESIGN = 60_000_000, 30_000, 300_000
"""Effort: that of a slice, and what Python takes for each menu and each design."""
_MOST_TASKS, _MOST_ENTRIES = 15, 12_000_000
"""For trying every filling: each stage has a table of all sets of tasks, and ways times zones take 8 bytes each."""
_RUNGS_PER_TASK = 4
"""So many rungs add a mean task's time to a stage's capacity, where ticks are fine enough."""
_MOST_MODELS, _MODEL_SECONDS = 12, 1.0
"""For fitting space to the patterns that were found without it. Where that fails so often, space decides."""
_MOST_SLICES = 150
"""For a ladder without space. Such a plant is large, and annealing makes better use of more."""


def search(best: BestPlan) -> list[Iterator[None]]:
    return [_climb(best)]


def _climb(best: BestPlan) -> Iterator[None]:
    with contextlib.suppress(BeyondReachError):
        yield from Ladder(best).climb()
    best.turns += 1


class Ladder:
    """Where the fillings are too many, it leaves space out, and has CP-SAT fit it to each pattern that is found."""

    def __init__(self, best: BestPlan) -> None:
        self._best, self._work, self._layout = best, best.work, best.layout
        self._meter = Meter(effort=_SLICE)
        self._ways: list[Ways] = []
        self._with_space = True
        self._models = self._slices = 0
        self._target = Fraction()

    def climb(self) -> Iterator[None]:
        best, work, layout = self._best, self._work, self._layout
        tree = yield from self._with_all_ways()
        launched = tree and layout.single_file and len(work.room) <= SHORT_LINE
        decider = Launches(work, layout) if launched else Waves(work, layout)
        while not best.done():
            self._target = self._next_rung()
            if self._target <= 0:
                return
            if tree is None or not self._with_space:
                tree = yield from self._with_quick_ways()
            yield from self._refute(tree, decider)
            best.prove(min(layout.period_above(self._target), Fraction(best.period)))

    def _next_rung(self) -> Fraction:
        """With coarse ticks, many best periods fill a stage exactly, and are quicker to find at just that.

        Such a rung saves patterns, but lists the same menus again. It pays with many units to a stage.
        """
        layout, times, bound = self._layout, self._work.times, Fraction(self._best.bound)
        rise = max(1, round(times[times != BARRED].mean() / _RUNGS_PER_TASK))
        whole = math.floor(bound * layout.parts)
        many_units = len(self._work.kinds) >= 2 * len(self._work.room)
        if rise == 1 and whole == bound * layout.parts and many_units:
            rung = bound
        else:
            rung = layout.period_below(Fraction(whole + rise, layout.parts))
        return min(rung or layout.period_above(rung), layout.period_below(Fraction(self._best.period)))

    def _capacities(self) -> Ints:
        return np.array([math.floor(count * self._target) for count in self._layout.machines.tolist()])

    def _with_all_ways(self) -> Generator[None, None, Tree | None]:
        work, entries = self._work, 0
        self._with_space = False
        if len(work.largest_spaces) > _MOST_TASKS:
            return None
        for product in range(len(work.counts)):
            ways = all_ways(work, product)
            if ways is None or (entries := entries + (len(ways.loads) << len(work.room))) > _MOST_ENTRIES:
                return None
            self._ways.append(ways)
            yield from self._listed(ways)
        self._with_space = True
        return new_tree(work, self._ways, self._meter, with_space=True)

    def _with_quick_ways(self) -> Generator[None, None, Tree]:
        """A product's work can exceed its least only by what the least of all products leave of the capacity."""
        work = self._work
        yield from self._list_quick_ways(0)
        least = [ways.loads[0].sum() for ways in self._ways]
        if (spare := int(self._capacities().sum() - work.counts @ least)) > 0:
            yield from self._list_quick_ways(spare)
        return new_tree(work, self._ways, self._meter, with_space=False)

    def _list_quick_ways(self, spare: int) -> Iterator[None]:
        self._ways = []
        for product, count in enumerate(self._work.counts.tolist()):
            if (ways := quick_ways(self._work, product, spare // count)) is None:
                raise BeyondReachError
            self._ways.append(ways)
            yield from self._listed(ways)

    def _listed(self, ways: Ways) -> Iterator[None]:
        self._meter.effort -= 200 * ways.stages.size
        if self._meter.effort <= 0:
            yield from self._end_slice()

    def _end_slice(self) -> Iterator[None]:
        self._slices += 1
        if self._slices > _MOST_SLICES and not self._with_space:
            raise BeyondReachError
        yield
        self._meter.effort = _SLICE

    def _refute(self, tree: Tree, decider: Launches | Waves) -> Iterator[None]:
        """Show that no design meets the target. Each that does lowers it, and its menu is then tried again.

        The menus before that one failed a higher target, so they stay refuted.
        """
        rewind(tree)
        self._aim(tree)
        while (outcome := next_menu(tree)) != ENDED:
            if outcome == GOING:
                yield from self._end_slice()
                self._aim(tree)
                continue
            while not (yield from self._decide(tree, decider)):
                self._aim(tree)

    def _aim(self, tree: Tree) -> None:
        self._target = min(self._target, self._layout.period_below(Fraction(self._best.period)))
        if self._target <= 0:
            raise BeyondReachError
        tree.menu.capacity[:] = self._capacities() @ members(len(self._work.room))

    def _decide(self, tree: Tree, decider: Launches | Waves) -> Generator[None, None, bool]:
        """True once the menu is refuted, or false as soon as the record meets the target."""
        self._meter.effort -= _PER_MENU
        for design in decider.designs(tree.menu, self._target):
            if design is None:
                yield from self._end_slice()
            else:
                self._meter.effort -= _PER_DESIGN
                self._offer(design[0] - tree.ends[0, :-1], design[1])
            if self._best.period <= self._target:
                return False
        return True

    def _offer(self, chosen: Ints, pattern: Pattern) -> None:
        """Afterwards the record meets the target, unless no design with this pattern does."""
        work, layout = self._work, self._layout
        stages = np.concatenate([ways.stages[way] for ways, way in zip(self._ways, chosen, strict=True)])
        stages = stages.astype(np.int64)
        if timed(work, layout.with_routing("free"), stages, pattern) is None:
            return
        if layout.single_file:
            pattern = in_turn(layout, _launch_order(pattern))
        used = np.zeros_like(work.largest_spaces)
        used[work.tasks, stages] = work.largest_spaces[work.tasks, stages]
        if (used.sum(axis=0) <= work.room).all():
            self._best.offer(stages, pattern)
        else:
            self._fit_space(pattern)

    def _fit_space(self, pattern: Pattern) -> None:
        best, target = self._best, self._target
        self._models += 1
        if self._models > _MOST_MODELS or model_tick(self._work, span(pattern) * target.denominator) > 1:
            raise BeyondReachError
        choices = Choices(self._work, 1)
        budget = best.budget.share(most_seconds=_MODEL_SECONDS, threads=1)
        answer = cpsat.solve(with_pattern(choices, self._layout, pattern, target), budget, done=best.done)
        self._meter.effort = 0
        if answer.found:
            best.offer(choices.stages(answer.solver), pattern)
        elif not answer.infeasible:
            raise BeyondReachError


def _launch_order(pattern: Pattern) -> Ints:
    """In single file, each unit is followed by the one that takes its place at the first stage."""
    heirs = np.argsort(pattern.waves[:, 0])[pattern.waves[:, 1]]
    order = [0]
    for _ in heirs[1:]:
        order.append(heirs[order[-1]])
    return np.array(order)
