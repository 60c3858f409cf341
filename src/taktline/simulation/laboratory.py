"""Where runs are made: their seeds, their threads and their deadline."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from taktline.simulation.engine.building import Blueprint
from taktline.simulation.problem import Problem
from taktline.simulation.run import OutOfTimeError, Run
from taktline.simulation.serial.run import SerialBlueprint, SerialRun, line_of
from taktline.simulation.serial.scope import suits
from taktline.solving.budget import Budget

_Found = TypeVar("_Found")
REPLICATION, PILOT = range(2)
_ALWAYS_BEGUN = 2
"""Replications that are begun however late it is: an interval needs two."""


class AnyBlueprint(Protocol):
    problem: Problem
    ticks: int
    products: list[str]

    def fresh(self, seed: int, *keys: int) -> Any: ...


def blueprint_of(problem: Problem) -> AnyBlueprint:
    """For the kernel that the line needs. A plain line does not so much as import the other."""
    if problem.is_plain:
        return SerialBlueprint(problem) if suits(problem) else Blueprint(problem)
    from taktline.simulation.floor.building import FloorBlueprint

    return FloorBlueprint(problem)


def run_of(
    blueprint: AnyBlueprint, too_late: Callable[[], bool], seed: int, *keys: int, filmed: bool = False
) -> Run:
    """A film needs every event. Other runs of a line without choices are spared them."""
    line = blueprint.fresh(seed, *keys)
    if isinstance(blueprint, SerialBlueprint) and not filmed:
        return SerialRun(line_of(line), too_late)
    if blueprint.problem.is_plain:
        return Run(line, too_late)
    from taktline.simulation.floor.building import FloorBlueprint
    from taktline.simulation.floor.run import FloorRun

    assert isinstance(blueprint, FloorBlueprint)
    return FloorRun(line, too_late, blueprint=blueprint)


@dataclass(frozen=True)
class Laboratory:
    """The work is set by units and replications, so `--iterations` does no more than lift the time limit."""

    budget: Budget
    reserve: float = 0.0
    """Seconds to leave for what follows."""

    def too_late(self) -> bool:
        return self.budget.progress.stopped or self.budget.seconds_left <= self.reserve

    def run(
        self, blueprint: AnyBlueprint, number: int, purpose: int = REPLICATION, *, filmed: bool = False
    ) -> Run:
        return run_of(blueprint, self.too_late, self.budget.seed, purpose, number, filmed=filmed)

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
