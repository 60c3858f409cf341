"""The options of `invest`."""

from dataclasses import dataclass
from fractions import Fraction

from taktline.plant import values
from taktline.solving import options
from taktline.solving.options import option

MOST_PLACES = 100_000
"""Within the units that the simulator holds at once."""
_WEEK = 168


def _places(cell: object) -> int:
    if (count := values.whole(cell)) > MOST_PLACES:
        raise ValueError(f"is above the limit of {MOST_PLACES:,}")
    return count


def _weekly_hours(cell: object) -> Fraction:
    if (hours := values.positive(cell)) > _WEEK:
        raise ValueError(f"is more than the {_WEEK} hours of a week")
    return hours


@dataclass(frozen=True, kw_only=True)
class Options(options.Options):
    places: int | None = option(
        _places,
        "Spread so many buffer places in all, instead of today's.",
        metavar="N",
        rivals=("budget", "target"),
        everyday=True,
    )
    budget: Fraction | None = option(
        values.amount,
        "Spend at most so much on machines and buffer places, at the stages' costs.",
        metavar="B",
        rivals=("places", "target"),
        everyday=True,
    )
    target: Fraction | None = option(
        values.positive,
        "Find the cheapest line that yields so many good units an hour.",
        metavar="T",
        rivals=("places", "budget"),
        everyday=True,
    )
    pareto: bool = option(values.flag, "List the best output for each cost.", default=False, everyday=True)
    margin: Fraction | None = option(
        values.positive, "The money that one more good unit earns, for payback times.", metavar="M"
    )
    working_week: Fraction | None = option(
        _weekly_hours, "Working hours a week, for payback times. Default: those of the shifts.", metavar="H"
    )
