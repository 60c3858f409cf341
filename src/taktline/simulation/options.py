"""The options of `simulate`."""

import datetime
from dataclasses import dataclass

from taktline.plant import moments, values
from taktline.solving import options
from taktline.solving.options import option

DEFAULT_REPLICATIONS = 20
MOST_REPLICATIONS = 10_000
MOST_UNITS = 10**12


def _at_most(cell: object, most: int) -> int:
    if (count := values.count(cell)) > most:
        raise ValueError(f"is above the limit of {most:,}")
    return count


@dataclass(frozen=True, kw_only=True)
class Options(options.Options):
    dispatch: str | None = option(
        ("dynamic", "static"),
        "Static follows a saved schedule, and is the default for one. "
        "Dynamic sends each unit to the machine that will be free soonest.",
        everyday=True,
    )
    sequence: tuple[str, ...] = option(
        values.names,
        "The launch order: of orders, or of products, repeated. "
        "Default: the orders as listed, or the products evenly mixed.",
        default=(),
        metavar="A,B,A",
    )
    units: int | None = option(
        lambda cell: _at_most(cell, MOST_UNITS),
        "Units in each replication. Default: the demand.",
        metavar="N",
        everyday=True,
    )
    replications: int | None = option(
        lambda cell: _at_most(cell, MOST_REPLICATIONS),
        f"Independent runs. Default {DEFAULT_REPLICATIONS}.",
        metavar="R",
        everyday=True,
    )
    buffer: int | None = option(
        values.whole, "Places in front of every stage or station, instead of the plant's.", metavar="N"
    )
    carrier: int | str | None = option(
        values.carrier,
        "Move so many units as one, or with the word order, each order whole.",
        metavar="N|order",
    )
    begin: datetime.date | None = option(
        moments.date, "The date and time at which the plan begins, such as 2027-03-01 06:00.", metavar="WHEN"
    )
    day: str | None = option(
        values.text, "Which day of an allocation or a plan. Default: the busiest.", metavar="DAY"
    )
    what_ifs: int = option(
        values.whole,
        "At how many stages to try one more machine, and one more buffer place. 0 tries none.",
        default=6,
        metavar="N",
    )
