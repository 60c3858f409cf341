"""The options of `sequence`."""

import datetime
from dataclasses import dataclass
from fractions import Fraction

from taktline.plant import moments, values
from taktline.solving.options import SolverOptions, option

HIGHEST_POWER = 20


def _norm(cell: object) -> Fraction | str:
    if values.text(cell).casefold() in ("max", "inf", "infinity"):
        return "max"
    if not values.is_number(cell) or not 1 <= (power := values.number(cell)) <= HIGHEST_POWER:
        raise ValueError(f'is neither a number from 1 to {HIGHEST_POWER} nor "max"')
    return power


def _late_weight(cell: object) -> Fraction:
    if not Fraction(1, 1000) <= (weight := values.number(cell)) <= 1000:
        raise ValueError("must be from 0.001 to 1000")
    return weight


def _length(cell: object) -> Fraction | str:
    """A time, or the text of a percentage."""
    if not (length := values.ratio(cell)):
        raise ValueError("must be more than 0")
    return values.text(cell) if values.text(cell).endswith("%") else length


@dataclass(frozen=True, kw_only=True)
class Options(SolverOptions):
    count: str = option(
        ("windows", "excess"),
        "How broken rules are counted: the windows that hold too many, or the units too many in them.",
        default="windows",
        everyday=True,
    )
    batch_limit: int | None = option(
        values.count, "The most units of one colour in a row.", metavar="N", everyday=True
    )
    norm: Fraction | str = option(
        _norm,
        "Level usage sums each unit's distance from its ideal position to this power; max takes the largest.",
        default=Fraction(2),
        metavar="P|max",
    )
    late_weight: Fraction = option(
        _late_weight,
        "In level usage, a position late counts as this many positions early.",
        default=Fraction(1),
        metavar="W",
    )
    station_length: Fraction | str | None = option(
        _length,
        "For overload: how long a unit stays within a station, as a time or a share of the cycle (130%).",
        metavar="L",
    )
    cycle_time: Fraction | None = option(
        values.positive, "For releases, due dates and overload: the time between launches.", metavar="C"
    )
    begin: datetime.date | None = option(
        moments.date, "The date and time at which the plan begins, such as 2027-03-01 06:00.", metavar="WHEN"
    )
    keep: int | None = option(
        values.whole, "Keep the first so many units of --start as they are.", metavar="N"
    )
    derive_rules: bool = option(
        values.flag, "Add a spacing rule for each station that some products overload.", default=False
    )
    method: str = option(
        ("auto", "edd", "column-generation", "mip"),
        "auto: local search with exact methods. edd: the level schedule that ignores rules.",
        default="auto",
    )
