"""A paced line: the chance that each station has not finished when its unit moves on."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from taktline.simulation.laboratory import Laboratory
from taktline.simulation.sources.stations import Stations
from taktline.simulation.sources.task_times import Timing
from taktline.solving.entries import TOLERANCE

_DRAWS = 20_000
"""For each task. The standard error of a probability is then at most 0.4%."""
_MOST_IN_ALL = 20_000_000
"""For all of a product's tasks, which are drawn between two looks at the budget."""
_HURRIED = 200
"""For each task, once time has run out."""


def overruns(line: Stations, laboratory: Laboratory, warnings: list[str]) -> list[dict[str, Any]]:
    shares = {product: Fraction(count, sum(line.mix.values())) for product, count in line.mix.items()}
    risks = {product: dict(_risks(line, product, laboratory, warnings)) for product in shares}
    return [
        {
            "station": line.names[station.number],
            "time": float(
                sum(line.moments[name][station.number].mean * share for name, share in shares.items())
            ),
            "allowed": float(line.balance.cycle_time * station.operators),
            "overrun": math.fsum(risks[name][station.number] * share for name, share in shares.items()),
        }
        for station in line.balance.stations
    ]


def _risks(
    line: Stations, product: str, laboratory: Laboratory, warnings: list[str]
) -> Iterator[tuple[int, float]]:
    """Exact for a sum of normal times. A station that waits for the other side needs random draws."""
    waiting = {own.station for own in line.balance.assignments if own.task in line.waits}
    tasks = line.tasks[product]
    varies = any(timing.deviation for timing in tasks.values())
    drawn = {}
    if waiting and varies:
        draws = min(_DRAWS, _MOST_IN_ALL // len(tasks))
        if laboratory.too_late():
            draws = _HURRIED
            warnings.append(f"Time ran short: some overruns rest on only {draws} draws. Raise --time-limit.")
        drawn = line.finishes(_Draws(tasks, draws, laboratory.budget.seed), drawn=True)
    for own in line.balance.stations:
        station, allowed = own.number, line.balance.cycle_time * own.operators
        mean, deviation = line.moments[product][station]
        if drawn and station in waiting:
            yield station, float(np.mean(drawn[station] > float(allowed * (1 + TOLERANCE))))
        elif deviation:
            yield station, math.erfc(float(allowed - mean) / (deviation * math.sqrt(2))) / 2
        else:
            yield station, float(mean > allowed * (1 + TOLERANCE))


class _Draws(dict[int, Any]):
    """Each task's random times, drawn when they are asked for so that few are held at once."""

    def __init__(self, tasks: Mapping[int, Timing], draws: int, seed: int) -> None:
        super().__init__(tasks)
        self._draws, self._rng = draws, np.random.default_rng(seed)

    def __getitem__(self, task: int) -> Any:
        timing = super().__getitem__(task)
        return np.maximum(0, self._rng.normal(float(timing.mean), timing.deviation, self._draws))
