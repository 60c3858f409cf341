"""The annealing's parameters. The defaults are the paper's."""

import math
from dataclasses import dataclass, fields
from typing import Any

from taktline.balancing.options import Options

_LARGE = 100
"""The paper does not say where a large line begins. This is the size that it sets out to pass."""


@dataclass(frozen=True)
class Schedule:
    temperature: float = 450
    final_temperature: float = 20
    cooling: float = 0.9
    trials: int | None = None
    """The moves at each temperature."""
    flips: int = 4

    def trials_for(self, tasks: int) -> int:
        return self.trials or (tasks**3 if tasks > _LARGE else tasks**2)

    @property
    def steps(self) -> int:
        """The last is the first at the final temperature or below it."""
        falls = (math.log(self.final_temperature) - math.log(self.temperature)) / math.log(self.cooling)
        return 1 + max(0, math.ceil(falls - 1e-9))


def given_in(options: Options) -> dict[str, Any]:
    """The parameters that the user has set."""
    return {field.name: value for field in fields(Schedule) if (value := getattr(options, field.name))}
