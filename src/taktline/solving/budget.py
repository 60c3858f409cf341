"""How much a search may still spend: seconds, or slices of fixed work."""

import copy
import math
import os
from typing import Self

from taktline.plant.values import Number
from taktline.solving.clock import clock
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
    ) -> None:
        self.threads = threads
        self.seed = seed
        self.progress = progress or Progress()
        self.contradictions: list[str] = []
        """What the methods disagree on, if anything. All shares of a budget have the same list."""
        self._parent: Budget | None = None
        self._begin(seconds, slices)
        if self.progress.seconds_left is None or not self.progress.step:
            self.progress._deadline = self._started + seconds

    def _begin(self, seconds: float, slices: float) -> None:
        self._started = clock.now()
        self._seconds = seconds
        self._slices = slices
        self._stopped = False
        self.used = 0
        """Slices so far."""

    @property
    def elapsed(self) -> float:
        return clock.now() - self._started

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

    def report(self, best: Number | float | None, bound: Number | float | None) -> None:
        """Show the current objective's best value and bound, in the plant's units."""
        self.progress.best = None if best is None else float(best)
        self.progress.bound = None if bound is None else float(bound)
