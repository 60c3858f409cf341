"""What a planner does with one order."""

from typing import NamedTuple


class Move(NamedTuple):
    """The order goes no further than brings it behind `after` and ahead of `before`, its new neighbours."""

    order: str
    machine: str
    """Where it meets them. If it was not there, all of its units at that stage go there."""
    after: str | None = None
    before: str | None = None
