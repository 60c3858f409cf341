"""The options of `schedule`."""

import datetime
from dataclasses import dataclass
from fractions import Fraction

from taktline.plant import moments, values
from taktline.solving.options import SolverOptions, option


@dataclass(frozen=True, kw_only=True)
class Options(SolverOptions):
    mode: str | None = option(
        ("cyclic", "cyclic-batch", "periodic", "free"),
        "What repeats: the order, the order in batches, the whole timing, or nothing. "
        "Default: cyclic for demands that have a common divisor, else free.",
        everyday=True,
    )
    routing: str = option(
        ("free", "round-robin", "fixed"),
        "Any machine, each machine in turn without overtaking, or the same machines in every run.",
        default="free",
        everyday=True,
    )
    runs: int | None = option(
        values.count, "Make so many minimal part sets, instead of the demand.", metavar="S", everyday=True
    )
    buffer: int | None = option(
        values.whole, "Shared places in front of every stage, instead of the plant's.", metavar="N"
    )
    sequence: tuple[str, ...] = option(
        values.names,
        "Keep this launch order: of orders, or of products, repeated to fill the demand.",
        default=(),
        metavar="A,B,A",
    )
    carrier: int | str | None = option(
        values.carrier,
        "Move so many units as one, or with the word order, each order whole.",
        metavar="N|order",
    )
    begin: datetime.date | None = option(
        moments.date, "The date and time at which the plan begins, such as 2027-03-01 06:00.", metavar="WHEN"
    )
    now: Fraction | datetime.date | None = option(
        moments.moment,
        "Replan from this date and time. What --start had begun by then stays, and nothing else starts before.",
        metavar="WHEN",
    )
    freeze: str | None = option(
        values.text,
        "With --now: what was to start within this time keeps its machines and order.",
        metavar="TIME",
    )
    promise: str | None = option(
        values.text,
        "Finish this order as early as can be, without making an order of --start late.",
        metavar="ORDER",
    )
    pin: tuple[str, ...] = option(
        values.names,
        "These orders keep their machines in --start, and neither start sooner nor finish later.",
        default=(),
        metavar="ORDERS",
    )
    method: str = option(
        ("auto", "ffll", "mip"),
        "Our searches, Wittrock's loading, or Sawik's model on CP-SAT.",
        default="auto",
    )
