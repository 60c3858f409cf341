"""What a benchmark suite is, and what suites share."""

import csv
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import taktline

Row: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Run:
    """The settings of one run of a suite."""

    data: Path
    limit: float
    threads: int
    peers: bool

    def solve(self, verb: str, plant: Any, **flags: object) -> taktline.Result:
        """Solve under this run's limit, and put the plan through `check`."""
        result: taktline.Result = getattr(taktline, verb)(
            plant, **{"time_limit": self.limit, "threads": self.threads, **flags}
        )
        if result.solution and result.objectives:
            checked = taktline.check(result)
            if checked.violations or [o.value for o in checked.objectives] != [
                o.value for o in result.objectives
            ]:
                raise AssertionError(f"{result!r} does not pass check: {checked!r} {checked.violations}")
        return result

    def reference(self, path: str, **wanted: str) -> list[Row]:
        """The rows of a CSV under the data folder that have the wanted values."""
        with (self.data / path).open(encoding="utf-8", newline="") as file:
            return [row for row in csv.DictReader(file) if all(row[key] == wanted[key] for key in wanted)]


@dataclass(frozen=True)
class Suite:
    name: str
    about: str
    limit: float
    """The usual time limit of one case, in seconds."""
    cases: Callable[[Run], Sequence[Row]]
    """Each case has a `name`."""
    measure: Callable[[Run, Row], Row]
    """One case's row of the table, with the peers' columns where `run.peers`."""
    totals: Callable[[Sequence[Row]], Iterable[str]]
