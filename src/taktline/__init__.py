"""A planner for mixed-model assembly and flow lines.

The names in `__all__` are the public surface, and everything else may change. They are imported on first use.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from taktline.planning.study.function import study
    from taktline.plant.errors import InputError
    from taktline.plant.plant import Plant
    from taktline.solving.loading import read
    from taktline.solving.progress import Progress
    from taktline.solving.result import Result
    from taktline.verbs.functions import (
        allocate,
        balance,
        check,
        day_plant,
        design,
        example,
        plan,
        schedule,
        sequence,
        simulate,
        write,
    )

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Plant",
    "Progress",
    "Result",
    "allocate",
    "balance",
    "check",
    "day_plant",
    "design",
    "example",
    "plan",
    "read",
    "schedule",
    "sequence",
    "simulate",
    "study",
    "write",
]

_HOMES = {
    "InputError": "plant.errors",
    "Plant": "plant.plant",
    "Progress": "solving.progress",
    "Result": "solving.result",
    "read": "solving.loading",
    "study": "planning.study.function",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'taktline' has no attribute {name!r}")
        return getattr(importlib.import_module(f"taktline.{_HOMES.get(name, 'verbs.functions')}"), name)


def __dir__() -> list[str]:
    return __all__
