"""Ending a stalled search early, where the user gave no time limit.

A stalled search is not cut off: its clock runs faster. So an annealing still cools to the end, and every method
still has its turn. If one of them then gains, the stall was not real, and the driver searches on.
"""

import threading
import time

from taktline.solving.clock import clock

_LEAST_SECONDS, _SETTLED_IN_A_SECOND = 0.5, 20
"""Among 20 things to place, gains seldom come more than a second apart. The wait grows with their square."""
_FOR_A_PROOF = 3
"""While the plan may still be proven best, the wait is so many times as long: a proof often comes all at once."""
_OF_THE_LAST_GAIN = 2
"""No search has stalled before it has gone on for so many times what its last gain took."""
_HURRY = 10
"""How many times as fast the clock then runs."""


def wait_for(size: float, *, provable: bool) -> float:
    """Seconds without a gain after which a search among so many tasks, orders or units has stalled."""
    seconds = max(_LEAST_SECONDS, (size / _SETTLED_IN_A_SECOND) ** 2)
    return seconds * _FOR_A_PROOF if provable else seconds


class Patience:
    """The clock of one search. Only time in which this process worked counts as a stall, since others may be busy."""

    def __init__(self, wait: float, *, has_plan: bool) -> None:
        self.skipped = 0.0
        """Seconds by which this clock is ahead."""
        self.was_hasty = False
        """Whether a gain came after the search had been taken for stalled."""
        self._wait, self._has_plan = wait, has_plan
        self._searched = self._gained_at = 0.0
        self._seen = clock.now(), time.process_time()
        self._lock = threading.Lock()

    def now(self) -> float:
        with self._lock:
            now, worked = clock.now(), time.process_time()
            passed = min(now - self._seen[0], worked - self._seen[1])
            self._seen = now, worked
            self._searched += passed
            stalled_at = self._gained_at + max(self._wait, _OF_THE_LAST_GAIN * self._gained_at)
            if self._has_plan and self._searched > stalled_at:
                self.skipped += (_HURRY - 1) * min(passed, self._searched - stalled_at)
            return now + self.skipped

    def note_gain(self, *, plan: bool) -> None:
        """A better plan, or else a higher bound."""
        with self._lock:
            self._gained_at = self._searched
            self._has_plan |= plan
            self.was_hasty |= self.skipped > 0
