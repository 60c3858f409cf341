"""Where runs are made: their seeds, their threads and their deadline."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

from taktline.simulation.engine.building import Blueprint
from taktline.simulation.run import OutOfTimeError, Run
from taktline.solving.budget import Budget

_Found = TypeVar("_Found")
REPLICATION, PILOT = range(2)
_ALWAYS_BEGUN = 2
"""Replications that are begun however late it is: an interval needs two."""


@dataclass(frozen=True)
class Laboratory:
    """The work is set by units and replications, so `--iterations` does no more than lift the time limit."""

    budget: Budget
    reserve: float = 0.0
    """Seconds to leave for what follows."""

    def too_late(self) -> bool:
        return self.budget.progress.stopped or self.budget.seconds_left <= self.reserve

    def run(self, blueprint: Blueprint, number: int, purpose: int = REPLICATION) -> Run:
        return Run(blueprint.fresh(self.budget.seed, purpose, number), self.too_late)

    def each(self, count: int, work: Callable[[int], _Found]) -> list[_Found]:
        """`work(0)`, `work(1)` … on all threads, up to the first that there was no time for."""
        numbers = iter(range(count))
        found: dict[int, _Found] = {}

        def serve() -> None:
            try:
                for number in numbers:
                    if number >= _ALWAYS_BEGUN and self.too_late():
                        return
                    found[number] = work(number)
            except OutOfTimeError:
                return
            finally:
                deque(numbers, 0)  # Whatever ends one thread leaves the others no more to begin.

        with ThreadPoolExecutor(self.budget.threads) as pool:
            others = [pool.submit(serve) for _ in range(min(self.budget.threads, count) - 1)]
            serve()
        for other in others:
            other.result()
        done = next(number for number in range(count + 1) if number not in found)
        return [found[number] for number in range(done)]
