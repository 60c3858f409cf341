"""A planner for mixed-model assembly and flow lines.

The names in `__all__` are the public surface, and everything else may change. They are imported on first use.
Editors and type checkers read `__init__.pyi` in place of this file; `make stub` writes it.
"""

import importlib

from taktline.solving import presenting as _presenting

__version__ = "0.1.0"

_HOMES = {
    "InputError": "plant.errors",
    "Plant": "plant.plant",
    "Progress": "solving.progress",
    "Result": "solving.result",
    "read": "solving.loading",
    "study": "planning.study.function",
}
_VERBS = (
    "allocate",
    "balance",
    "check",
    "design",
    "invest",
    "plan",
    "schedule",
    "sequence",
    "simulate",
    "study",
)
__all__ = sorted({*_HOMES, *_VERBS, "day_plant", "example", "write"})

_presenting.presenter = lambda: importlib.import_module("taktline.report.presenter")


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'taktline' has no attribute {name!r}")
    found = getattr(importlib.import_module(f"taktline.{_HOMES.get(name, 'verbs.functions')}"), name)
    if name in _VERBS:
        from taktline.verbs.keywords import spell_out

        spell_out(found)
    return found


def __dir__() -> list[str]:
    return __all__
