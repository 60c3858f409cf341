"""Where runs are made: their seeds, their threads and their deadline."""

import contextlib
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from taktline.simulation.engine.building import Blueprint
from taktline.simulation.run import OutOfTimeError, Run
from taktline.solving.budget import Budget

_Found = TypeVar("_Found")
REPLICATION, PILOT = range(2)
_ALWAYS_BEGUN = 2


@dataclass(frozen=True)
class Laboratory:
    """The work is set by units and replications, so `--iterations` does no more than lift the time limit."""

    budget: Budget
    reserve: float = 0.0
    """Seconds to leave for what follows."""

    def too_late(self) -> bool:
        return self.budget.progress.stopped or self.budget.seconds_left <= self.reserve

    def run(self, blueprint: Blueprint, number: int, purpose: int = REPLICATION) -> Run:
        return Run(blueprint.state(self.budget.seed, purpose, number), self.too_late)

    def each(self, count: int, work: Callable[[int], _Found]) -> list[_Found]:
        """`work(0)`, `work(1)` … on all threads, up to the first that there was no time for."""
        numbers = iter(range(count))
        found: dict[int, _Found] = {}
        failures: list[BaseException] = []

        def serve() -> None:
            try:
                with contextlib.suppress(OutOfTimeError):
                    for number in numbers:
                        if failures or (number >= _ALWAYS_BEGUN and self.too_late()):
                            return
                        found[number] = work(number)
            except BaseException as error:
                failures.append(error)

        others = [
            threading.Thread(target=serve, daemon=True) for _ in range(min(self.budget.threads, count) - 1)
        ]
        for thread in others:
            thread.start()
        serve()
        for thread in others:
            thread.join()
        if failures:
            raise failures[0]
        done = next(number for number in range(count + 1) if number not in found)
        return [found[number] for number in range(done)]
