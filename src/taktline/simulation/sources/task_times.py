"""Each task's time and deviation for one product."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from taktline.plant.plant import Plant


class Timing(NamedTuple):
    mean: Fraction
    deviation: float


def timings(plant: Plant, product: str, stages: Mapping[str, str] | None = None) -> dict[str, Timing]:
    """The tasks that a product has. A row for that product, or for the task's stage, beats a general one."""
    found = {}
    for row in sorted(plant.tasks, key=lambda row: (row.product is not None, row.stage is not None)):
        if row.stage in (None, (stages or {}).get(row.id)) and (time := row.time_for(product)) is not None:
            found[row.id] = Timing(time, float((row.deviation or 0) * row.factor) if time else 0)
    return found
