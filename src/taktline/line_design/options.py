"""The options of `design`."""

from dataclasses import dataclass

from taktline.plant import values
from taktline.solving.options import SolverOptions, option


@dataclass(frozen=True, kw_only=True)
class Options(SolverOptions):
    stations: int | None = option(
        values.count,
        "Without a stages table: so many single stations, with no buffers.",
        metavar="M",
        everyday=True,
    )
    same_stage: bool = option(
        values.flag, "Do each task at one stage for all products.", default=False, everyday=True
    )
    routing: str = option(
        ("free", "round-robin", "fixed"),
        "Any machine, each machine in turn without overtaking, or the same machines in every run.",
        default="free",
        everyday=True,
    )
    buffer: int | None = option(
        values.whole, "Shared places in front of every stage, instead of the plant's.", metavar="N"
    )
    method: str = option(
        ("auto", "mip"), "Our searches, or the model of Lopes and others on CP-SAT.", default="auto"
    )
