"""The options of `allocate`."""

import datetime
from dataclasses import dataclass

from taktline.plant import moments, values
from taktline.solving.options import SolverOptions, option


@dataclass(frozen=True, kw_only=True)
class Options(SolverOptions):
    days: int | None = option(
        values.count, "Days to spread the demand over. Default: the calendar's.", metavar="H", everyday=True
    )
    lot: int | None = option(
        values.count,
        "Make each product in multiples of so many units. Default: the carrier, or 1.",
        metavar="U",
        everyday=True,
    )
    reassign: bool = option(
        values.flag,
        'Move machines to the stages that they "can do", by the day.',
        default=False,
        everyday=True,
    )
    max_types: int | None = option(
        values.count, "The most products on any one day.", metavar="N", everyday=True
    )
    begin: datetime.date | None = option(
        moments.date, "The date and time at which the plan begins, such as 2027-03-01 06:00.", metavar="WHEN"
    )
    method: str = option(("auto", "lp"), "auto searches and proves; lp is Wittrock's method.", default="auto")
