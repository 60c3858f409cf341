"""How much a search may still spend: seconds, or slices of fixed work."""

import copy
import math
import os
import time
from typing import Self

from taktline.plant.values import Number
from taktline.solving.clock import clock
from taktline.solving.patience import Patience
from taktline.solving.progress import Progress

SLICE_SECONDS = 0.05
"""What a slice should take, and what one is worth in CP-SAT's deterministic time."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Budget:
    """Ends at its deadline, after its slices, on `stop`, on Ctrl-C, or with the budget that it is a share of.

    A search that decides by `spent`, `share`, `affords` and `used` alone, never by seconds, is repeatable under
    `--iterations`. A time limit given beside that only ends the run: no decision reads the clock.
    """

    def __init__(
        self,
        seconds: float = math.inf,
        slices: float = math.inf,
        *,
        threads: int = 1,
        seed: int = 0,
        progress: Progress | None = None,
        may_end_early: bool = False,
    ) -> None:
        self.may_end_early = may_end_early
        """Whether the seconds are only the default, which a stalled search need not use up."""
        self._patience: Patience | None = None
        self._now = clock.now
        self.threads = threads
        self.seed = seed
        self.progress = progress or Progress()
        self.contradictions: list[str] = []
        """What the methods disagree on, if anything. All shares of a budget have the same list."""
        self.cut_short: set[str] = set()
        """The objectives whose search stalled, and was ended early. All shares have the same set."""
        self._parent: Budget | None = None
        self._begin(seconds, slices)
        if self.progress.seconds_left is None or not self.progress.step:
            self.progress._deadline = self._started + seconds

    def _begin(self, seconds: float, slices: float) -> None:
        self._started = self._now()
        self._seconds = seconds
        self._slices = slices
        self._stopped = False
        self.used = 0
        """Slices so far."""

    @property
    def elapsed(self) -> float:
        return self._now() - self._started

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._seconds - self.elapsed)

    @property
    def slices_left(self) -> float:
        """Infinite unless `--iterations` was given."""
        return max(0, self._slices - self.used)

    @property
    def spent(self) -> float:
        """From 0 to 1: for a cooling schedule, or for moving on to the next phase."""
        if self.expired:
            return 1.0
        return self.used / self._slices if self.counts_slices else self.elapsed / self._seconds

    @property
    def counts_slices(self) -> bool:
        """Whether `--iterations` was given."""
        return self._slices < math.inf

    def affords(self, seconds: float) -> bool:
        """Whether so much is left. Under `--iterations`, that is judged by the slices."""
        return (self.slices_left * SLICE_SECONDS if self.counts_slices else self.seconds_left) >= seconds

    @property
    def expired(self) -> bool:
        if self._stopped or self.progress.stopped or not self.slices_left or not self.seconds_left:
            return True
        return self._parent is not None and self._parent.expired

    @property
    def overdue(self) -> bool:
        """Whether to break off within a slice. Under `--iterations`, the last slice is still run whole."""
        return self.progress.stopped or not self.seconds_left

    def tick(self) -> bool:
        """Claim one slice: `while budget.tick(): search(state, WORK)`."""
        if self.expired:
            return False
        self.charge(1)
        return True

    def charge(self, slices: int) -> None:
        self.used += slices
        if self._parent:
            self._parent.charge(slices)

    def stop(self) -> None:
        """End this budget and its shares, but not the budget that it is a share of."""
        self._stopped = True

    def share(
        self, fraction: float = 1.0, *, most_seconds: float = math.inf, threads: int | None = None
    ) -> Self:
        """A fraction of what is left. Under `--iterations`, `most_seconds` is counted in slices."""
        part = copy.copy(self)
        part._parent = self
        part.threads = threads or self.threads
        if self.counts_slices:
            slices = math.ceil(min(self.slices_left * fraction, most_seconds / SLICE_SECONDS))
            part._begin(self.seconds_left, slices)
        else:
            part._begin(min(self.seconds_left * fraction, most_seconds), math.inf)
        return part

    def hurried(self, patience: Patience) -> Self:
        """All that is left, on a clock that runs faster once the search has stalled."""
        part = self.share()
        part._patience, part._now = patience, patience.now
        return part

    def aside(self, seconds: float) -> Self:
        """Seconds that cost this budget nothing, on one thread, while the solvers' clock stands still."""
        part = copy.copy(self)
        part._parent, part._now, part.threads = None, time.perf_counter, 1
        part._begin(seconds, math.inf)
        return part

    def note_gain(self, *, plan: bool) -> None:
        """A search has found a better plan, or else proven a higher bound."""
        if self._patience:
            self._patience.note_gain(plan=plan)

    def report(self, best: Number | float | None, bound: Number | float | None) -> None:
        """Show the current objective's best value and bound, in the plant's units."""
        self.progress.best = None if best is None else float(best)
        self.progress.bound = None if bound is None else float(bound)
