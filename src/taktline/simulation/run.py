"""One history of a line, from empty."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from taktline.plant.errors import InputError
from taktline.simulation.engine import building
from taktline.simulation.engine.events import advance
from taktline.simulation.engine.state import DOWN, SAME_INSTANT, STARVED, UNLIMITED
from taktline.solving.kernels.compiling import Floats, Ints

_SLICE = 1_000_000
"""Events between two looks at the budget: enough that the call from Python costs nothing beside them."""


class Tally(NamedTuple):
    """Totals since the start, or between two instants. Times are in ticks."""

    time: float
    finished: int
    """Units that have left the line, good or scrapped."""
    wip_area: float
    spent: Floats
    queue_area: Floats
    good: float
    """What throughput counts."""

    def since(self, earlier: "Tally") -> "Tally":
        return Tally._make(own - other for own, other in zip(self, earlier, strict=True))  # type: ignore[operator]


class Outcome(NamedTuple):
    """Of a whole run on a floor, in the plant's unit of time."""

    starts: Floats
    finishes: Floats
    good: Ints
    """These three are by order."""
    overdue: Ints
    """By stage: the units that waited longer than its max wait."""
    overfull: int


class HaltError(InputError):
    """The line cannot go on, and the message says why."""


class OutOfTimeError(Exception):
    """The time limit, or Ctrl-C, ended a run."""


@dataclass
class Run:
    line: Any
    """The State of its kernel."""
    too_late: Callable[[], bool]
    _events: int = _SLICE

    @cached_property
    def clock(self) -> Any:
        """A view, which stays current."""
        return self.line.clock[0]

    def allow(self, units: int = UNLIMITED) -> Self:
        """Set how many units are launched in all."""
        self.line.clock["limit"] = units
        return self

    def until(self, *, finished: int = UNLIMITED, launched: int = UNLIMITED, time: float = math.inf) -> Self:
        """Go on to the first of these."""
        while not (left := self._advance(finished, launched, time, self._events)):
            self._events = _SLICE
            if self.too_late():
                raise OutOfTimeError
        self._events = left
        if time == math.inf and self.clock["finished"] < finished and self.clock["launched"] < launched:
            raise AssertionError("the simulated line came to a halt with units still in it")
        return self

    def _advance(self, finished: int, launched: int, time: float, events: int) -> int:
        return advance(self.line, finished, launched, time, events)

    @property
    def good(self) -> float:
        return int(self.clock["finished"])

    def outcome(self) -> Outcome | None:
        return None

    def fork(self) -> Self:
        return replace(self, line=building.copy(self.line))

    def states(self) -> Ints:
        machines = self.line.machines[:-1]
        return np.where(machines["stops"], DOWN, machines["state"])

    def holds(self) -> Ints:
        """By machine: the product on it, or -1."""
        machines = self.line.machines[:-1]
        products = self.line.units["product"][machines["unit"]].astype(int)
        return np.where(machines["state"] == STARVED, -1, products)

    def spent(self) -> Floats:
        spent: Floats = self.line.spent[:-1].copy()
        spent[np.arange(len(spent)), self.states()] += self.clock["now"] - self.line.machines["since"][:-1]
        return spent

    def queue_areas(self) -> Floats:
        queues = self.line.queues
        areas: Floats = queues["area"] + queues["length"] * (self.clock["now"] - queues["since"])
        return areas

    def tally(self) -> Tally:
        now, finished, wip_area = (self.clock[name].item() for name in ("now", "finished", "wip_area"))
        return Tally(now, finished, wip_area, self.spent(), self.queue_areas(), self.good)

    def peaks(self) -> Ints:
        """The longest that each queue has been."""
        queues, now = self.line.queues, self.clock["now"]
        peaks: Ints = np.maximum(
            queues["peak"], queues["length"] * (now - queues["since"] > SAME_INSTANT * now)
        )
        return peaks
