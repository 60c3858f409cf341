"""One history of a line, from empty."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from taktline.simulation.engine import building
from taktline.simulation.engine.events import advance
from taktline.simulation.engine.state import DOWN, SAME_INSTANT, UNLIMITED, State
from taktline.solving.kernels.compiling import Floats, Ints

_SLICE = 1_000_000
"""Events between two looks at the budget: enough that the call from Python costs nothing beside them."""


class Tally(NamedTuple):
    """Totals since the start, or between two instants. Times are in ticks."""

    time: float
    finished: int
    wip_area: float
    spent: Floats
    queue_area: Floats

    def since(self, earlier: "Tally") -> "Tally":
        return Tally._make(own - other for own, other in zip(self, earlier, strict=True))  # type: ignore[operator]


class OutOfTimeError(Exception):
    """The time limit, or Ctrl-C, ended a run."""


@dataclass
class Run:
    line: State
    too_late: Callable[[], bool]
    _events: int = _SLICE

    @property
    def clock(self) -> Any:
        return self.line.clock[0]

    def allow(self, units: int = UNLIMITED) -> Self:
        """Set how many units are launched in all."""
        self.line.clock["limit"] = units
        return self

    def until(self, *, finished: int = UNLIMITED, launched: int = UNLIMITED, time: float = math.inf) -> Self:
        """Go on to the first of these."""
        while not (left := advance(self.line, finished, launched, time, self._events)):
            self._events = _SLICE
            if self.too_late():
                raise OutOfTimeError
        self._events = left
        if time == math.inf and self.clock["finished"] < finished and self.clock["launched"] < launched:
            raise AssertionError("the simulated line came to a halt with units still in it")
        return self

    def fork(self) -> Self:
        return replace(self, line=building.copy(self.line))

    def states(self) -> Ints:
        machines = self.line.machines[:-1]
        return np.where(machines["stops"], DOWN, machines["state"])

    def tally(self) -> Tally:
        line, now = self.line, float(self.clock["now"])
        spent = line.spent[:-1].copy()
        spent[np.arange(len(spent)), self.states()] += now - line.machines["since"][:-1]
        queues = line.queues["area"] + line.queues["length"] * (now - line.queues["since"])
        return Tally(now, int(self.clock["finished"]), float(self.clock["wip_area"]), spent, queues)

    def peaks(self) -> Ints:
        """The longest that each queue has been."""
        queues, now = self.line.queues, self.clock["now"]
        peaks: Ints = np.maximum(
            queues["peak"], queues["length"] * (now - queues["since"] > SAME_INSTANT * now)
        )
        return peaks
