"""A paced line: the chance that each station has not finished when its unit moves on."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from taktline.simulation.sources.stations import Stations
from taktline.simulation.sources.task_times import Timing
from taktline.solving.entries import TOLERANCE

_DRAWS = 20_000
_MOST_IN_ALL = 20_000_000


def overruns(line: Stations, seed: int) -> list[dict[str, Any]]:
    shares = {product: Fraction(count, sum(line.mix.values())) for product, count in line.mix.items()}
    chances = {product: dict(_chances(line, product, seed)) for product in shares}
    return [
        {
            "station": line.names[station.number],
            "time": float(
                sum(line.moments[name][station.number].mean * share for name, share in shares.items())
            ),
            "allowed": float(line.balance.cycle_time * station.operators),
            "overrun": math.fsum(chances[name][station.number] * share for name, share in shares.items()),
        }
        for station in line.balance.stations
    ]


def _chances(line: Stations, product: str, seed: int) -> Iterator[tuple[int, float]]:
    """Exact for a sum of normal times. A station that waits for the other side needs random draws."""
    waiting = {own.station for own in line.balance.assignments if own.task in line.waits}
    tasks = line.tasks[product]
    varies = any(timing.deviation for timing in tasks.values())
    drawn = line.finishes(_Draws(tasks, seed)) if waiting and varies else {}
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

    def __init__(self, tasks: Mapping[int, Timing], seed: int) -> None:
        super().__init__(tasks)
        self._chance = np.random.default_rng(seed)

    def __getitem__(self, task: int) -> Any:
        timing, draws = super().__getitem__(task), min(_DRAWS, _MOST_IN_ALL // len(self))
        return np.maximum(0, self._chance.normal(float(timing.mean), timing.deviation, draws))
