"""A window on a running solve, and its stop button."""

import math
import threading
from dataclasses import dataclass, field

from taktline.plant.plant import Plant
from taktline.solving.clock import clock


@dataclass
class Progress:
    """Pass one as `progress=` to a verb; then read it, or call `stop`, from another thread.

    `objective` is what is being minimised, `best` its value so far, and `bound` a value that no plan can beat.
    `seconds_left` is what remains of the time limit. A figure that is not known is None.
    """

    step: str = ""
    """What is being worked on, where a verb has several parts."""
    objective: str = ""
    best: float | None = None
    bound: float | None = None
    verb: str = field(default="", init=False, repr=False)
    plant: Plant | None = field(default=None, init=False, repr=False)
    """With the verb, it tells what the objective is called, and in which unit."""
    _deadline: float = field(default=math.inf, init=False, repr=False)
    _stopped: threading.Event = field(default_factory=threading.Event, init=False, repr=False)

    def stop(self) -> None:
        """Make the solve return its best plan so far."""
        self._stopped.set()

    @property
    def stopped(self) -> bool:
        return self._stopped.is_set()

    @property
    def seconds_left(self) -> float | None:
        return None if self._deadline == math.inf else max(0.0, self._deadline - clock.now())

    @property
    def compiling(self) -> bool:
        """Whether a search is being compiled. That happens on first use, and is not counted as solving."""
        return clock.compiling
