"""A ladder of target periods. Each that no design meets raises the bound, until one is met and the two close in.

A rung costs many times the one below it, so the lower ones are nearly free, and they are what is gained if time runs
out. The threads share a rung by the filling of its first stage. It needs a plan to beat.
"""

import contextlib
import math
import time
from collections import deque
from collections.abc import Generator, Iterator
from fractions import Fraction

from taktline.line_design.arrays import BARRED
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods import FEW_TASKS
from taktline.line_design.methods.enumeration.fillings import BeyondReachError, Tree, first_fillings, new_tree
from taktline.line_design.methods.enumeration.refuter import Refuter, capacities
from taktline.line_design.methods.enumeration.ways import Ways, all_ways, quick_ways

_MOST_ENTRIES = 12_000_000
"""Ways times zones, for trying every filling. Each takes 8 bytes."""
_MOST_THREADS = 4
"""Each has tables of its own."""
_PAUSE = 0.005
"""Seconds, for a thread that waits for the others. If it spun, it would keep Python's lock from them."""
_RUNGS_PER_TASK = 4
"""So many rungs add a mean task's time to a stage's capacity, where ticks are fine enough."""
_WORTH_A_SLICE = 20_000
"""Ways times their steps, from which listing one product's takes some hundredths of a second."""


def search(best: BestPlan) -> list[Iterator[None]]:
    ladder, helpers = Ladder(best), min(best.budget.threads, _MOST_THREADS) - 1
    return [ladder.lead(), *(ladder.assist() for _ in range(helpers))]


class Ladder:
    """Where the fillings are too many, it leaves space out. There is then one menu, and work for one thread."""

    def __init__(self, best: BestPlan) -> None:
        self._best, self._work, self._layout = best, best.work, best.layout
        self._with_space = len(best.work.largest_spaces) <= FEW_TASKS
        self._ended = False
        self._ways: list[Ways] = []
        self._tree: Tree | None = None
        self._rung = Fraction()
        self._waiting: deque[int] = deque()
        self._refuted: list[int] = []
        """The first stage's fillings, on the rung in hand."""

    def lead(self) -> Iterator[None]:
        with contextlib.suppress(BeyondReachError):
            yield from self._climb(Refuter(self._best))
        self._ended = True
        self._best.turns += 1

    def assist(self) -> Iterator[None]:
        refuter = Refuter(self._best)
        try:
            while self._with_space and not self._ended:
                yield from self._refute_waiting(refuter)
                time.sleep(_PAUSE)
                yield
        except BeyondReachError:
            self._ended = True

    def _climb(self, refuter: Refuter) -> Iterator[None]:
        best, layout = self._best, self._layout
        if self._with_space:
            self._with_space = yield from self._list_all_ways()
        while not best.done():
            self._rung = self._next_rung()
            if not self._with_space:
                yield from self._list_quick_ways()
            assert self._tree is not None
            fillings, self._refuted = first_fillings(self._tree), []
            self._waiting.extend(fillings)
            yield from self._refute_waiting(refuter)
            while len(self._refuted) < len(fillings):
                if self._ended:
                    return
                time.sleep(_PAUSE)
                yield
            # Each thread has refuted the rung, or the period just below a record.
            best.prove(min(layout.period_above(self._rung), Fraction(best.period)))

    def _refute_waiting(self, refuter: Refuter) -> Iterator[None]:
        while not self._ended:
            try:
                filling = self._waiting.popleft()
            except IndexError:
                return
            assert self._tree is not None
            yield from refuter.refute(self._tree, self._ways, filling, self._rung)
            self._refuted.append(filling)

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

    def _list_all_ways(self) -> Generator[None, None, bool]:
        """False where there are too many."""
        work, entries = self._work, 0
        for product in range(len(work.counts)):
            ways = all_ways(work, product)
            if ways is None or (entries := entries + len(ways.loads) * 2 ** len(work.room)) > _MOST_ENTRIES:
                return False
            yield from self._add(ways)
        self._tree = new_tree(work, self._ways, with_space=True)
        return True

    def _list_quick_ways(self) -> Iterator[None]:
        """A product's work can exceed its least only by what the least of all products leave of the capacity."""
        work = self._work
        yield from self._list_within(0)
        least = work.counts @ [ways.loads[0].sum() for ways in self._ways]
        if (surplus := int(capacities(self._layout, self._rung).sum() - least)) > 0:
            yield from self._list_within(surplus)
        self._tree = new_tree(work, self._ways, with_space=False)

    def _list_within(self, surplus: int) -> Iterator[None]:
        self._ways = []
        for product, count in enumerate(self._work.counts.tolist()):
            if (ways := quick_ways(self._work, product, surplus // count)) is None:
                raise BeyondReachError
            yield from self._add(ways)

    def _add(self, ways: Ways) -> Iterator[None]:
        self._ways.append(ways)
        if ways.stages.size > _WORTH_A_SLICE:
            yield
