"""One history of a line without choices. Its totals are cut back from the units timed to the clock."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from taktline.simulation.engine.building import Blueprint
from taktline.simulation.engine.state import BLOCKED, BUSY, DOWN, NEVER, SAME_INSTANT, STARVED, STATES, State
from taktline.simulation.run import Run
from taktline.simulation.serial.recurrence import Line, Passage, Station, Uptime, advance
from taktline.solving.kernels.compiling import Floats, Ints


class SerialBlueprint(Blueprint):
    """Of a line that the recurrence suits."""


def line_of(empty: State) -> Line:
    """The same empty line and random numbers as the event kernel's."""
    stages, machines = empty.stages[:-1], empty.machines[:-1]
    stations, uptimes = Station.zeros(len(stages)), Uptime.zeros(len(stages))
    stations["places"], stations["rng"] = stages["places"], stages["rng"]
    stations["slowness"] = machines["slowness"]
    uptimes["mtbf"], uptimes["mttr"], uptimes["rng"] = stages["mtbf"], stages["mttr"], machines["rng"]
    failures = empty.alarms[empty.alarms["time"] < NEVER]
    uptimes["fails"] = NEVER
    uptimes["fails"][failures["subject"]] = failures["time"]
    passages = Passage.zeros(1 << len(empty.units).bit_length(), len(stages))
    present: Any = uptimes[:].copy()
    return Line(empty.clock, stations, uptimes, present, passages, empty.rng, empty.visits, empty.order)


class SerialRun(Run):
    """It has all the figures of a Run, but no picture of the line at an instant."""

    def _advance(self, finished: int, launched: int, time: float, events: int) -> int:
        return advance(self.line, finished, launched, time, events)

    def fork(self) -> Self:
        return replace(self, line=Line._make(array.copy() for array in self.line))

    def spent(self) -> Floats:
        stations, uptimes, now = self.line.stations, self.line.present, self.clock["now"]
        up = np.maximum(now, uptimes["mended"]) - uptimes["down"]
        spent = np.zeros((len(stations), len(STATES)))
        spent[:, BUSY] = stations["busy"] - self._still_to_come("begun", "done", up)
        spent[:, BLOCKED] = stations["blocked"] - self._still_to_come("done", "left", up)
        spent[:, STARVED] = up - spent[:, BUSY] - spent[:, BLOCKED]
        spent[:, DOWN] = now - up
        spent[spent < SAME_INSTANT * now] = 0  # What the differences leave of no time at all.
        return spent

    def queue_areas(self) -> Floats:
        to_come = self._still_to_come("arrives", "starts", self.clock["now"])
        return _by_queue(np.maximum(0, self.line.stations["queued"] - to_come))

    def peaks(self) -> Ints:
        passages = self._since(max(0, self.clock["finished"] - 1))
        arrived = passages["arrives"] < self.clock["now"] * (1 - SAME_INSTANT)
        return _by_queue((passages["peak"] * arrived).max(axis=0, initial=0))

    def _since(self, unit: int) -> NDArray[Any]:
        units = np.arange(unit, self.clock["created"])
        passages: NDArray[Any] = self.line.passages[units % len(self.line.passages)]
        return passages

    def _still_to_come(self, begin: str, end: str, now: Floats | float) -> Floats:
        passages = self._since(self.clock["finished"])
        later = np.maximum(passages[end], now) - np.maximum(passages[begin], now)
        total: Floats = later.sum(axis=0)
        return total


def _by_queue(by_stage: NDArray[Any]) -> NDArray[Any]:
    """The event kernel has a queue for each machine and for each stage, and the source's after either."""
    return np.tile(np.append(by_stage, 0), 2).astype(by_stage.dtype)
