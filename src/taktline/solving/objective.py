"""How a verb declares an objective, once, in its `objectives.py`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from taktline.plant.values import Number

Plan = TypeVar("Plan")


@dataclass(frozen=True)
class Objective(Generic[Plan]):
    """Something to minimise. Its proven bounds are each a `Bound` that names it."""

    name: str
    """As in `--objectives` and in results."""
    words: str
    """What people call it, as a label in a report."""
    value: Callable[[Plan], Number]
    """Exact, and computed from the plan alone."""
    time_power: int = 0
    """1 for a time, 2 for a squared time, 0 for a count or any other figure."""


def by_name(objectives: Iterable[Objective[Plan]]) -> Mapping[str, Objective[Plan]]:
    return {objective.name: objective for objective in objectives}
