"""One thread's share of the enumeration: it shows that no design meets a target, and offers those that do."""

import math
from collections.abc import Generator, Iterator, Sequence
from fractions import Fraction

import numpy as np

from taktline.line_design.arrays import Layout
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods import SHORT_LINE
from taktline.line_design.methods.cpsat.choices import Choices, model_tick
from taktline.line_design.methods.cpsat.patterned import span, with_pattern
from taktline.line_design.methods.enumeration.fillings import (
    ENDED,
    GOING,
    BeyondReachError,
    Menu,
    Meter,
    Tree,
    branch,
    members,
    next_menu,
)
from taktline.line_design.methods.enumeration.launches import Launches
from taktline.line_design.methods.enumeration.waves import Waves
from taktline.line_design.methods.enumeration.ways import Ways
from taktline.line_design.pattern import Pattern, in_turn
from taktline.line_design.plan import timed
from taktline.solving import cpsat
from taktline.solving.kernels.compiling import Ints

_SLICE, _PER_MENU, _PER_DESIGN = 80_000_000, 30_000, 300_000
"""Effort: that of a slice, and what Python takes for each menu and each design."""
_MOST_MODELS, _MODEL_SECONDS = 12, 1.0
"""For fitting space to the patterns that were found without it. Where that fails so often, space decides."""
_MOST_SLICES = 100
"""Without space. Such a plant is large, and annealing makes better use of more."""


def capacities(layout: Layout, period: Fraction) -> Ints:
    """By stage: the most work that fits."""
    return np.array([math.floor(count * period) for count in layout.machines.tolist()], np.int64)


class Refuter:
    def __init__(self, best: BestPlan) -> None:
        self._best, self._work, self._layout = best, best.work, best.layout
        self._waves, self._launches = Waves(best.work, best.layout), Launches(best.work, best.layout)
        self._meter = Meter(effort=_SLICE)
        self._target = Fraction()
        self._models = self._slices = 0

    def refute(self, whole: Tree, ways: Sequence[Ways], filling: int, target: Fraction) -> Iterator[None]:
        """It ends once no design with this first filling meets the target, or else beats the record.

        A new record lowers the target, and the menu in hand is then tried again. Those before it stay refuted.
        """
        tree, self._target = branch(whole, filling, self._meter), target
        self._aim(tree.menu)
        while (outcome := next_menu(tree)) != ENDED:
            if outcome == GOING:
                yield from self._end_slice(tree)
                continue
            while not (yield from self._decide(tree, ways)):
                self._aim(tree.menu)

    def _aim(self, menu: Menu) -> None:
        self._target = min(self._target, self._layout.period_below(Fraction(self._best.period)))
        if self._target <= 0:  # A period of 0 has no moments.
            raise BeyondReachError
        menu.capacity[:] = capacities(self._layout, self._target) @ members(len(self._work.room))

    def _end_slice(self, tree: Tree) -> Iterator[None]:
        self._slices += 1
        if self._slices > _MOST_SLICES and not tree.with_space:
            raise BeyondReachError
        yield
        self._meter.effort = _SLICE

    def _decide(self, tree: Tree, ways: Sequence[Ways]) -> Generator[None, None, bool]:
        """True once the menu is refuted, or false as soon as the record meets the target."""
        launched = tree.with_space and self._layout.single_file and len(self._work.room) <= SHORT_LINE
        self._meter.effort -= _PER_MENU
        for design in (self._launches if launched else self._waves).designs(tree.menu, self._target):
            if design is None:
                yield from self._end_slice(tree)
            else:
                chosen, pattern = design
                rows = zip(ways, chosen - tree.ends[0, :-1], strict=True)
                self._offer(np.concatenate([own.stages[row] for own, row in rows], dtype=np.int64), pattern)
            if self._best.period <= self._target:
                return False
        return True

    def _offer(self, stages: Ints, pattern: Pattern) -> None:
        """Afterwards the record meets the target, unless no design with this pattern does."""
        work, layout = self._work, self._layout
        self._meter.effort -= _PER_DESIGN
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
        """Have CP-SAT find a balance for the pattern, or prove that none exists."""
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
