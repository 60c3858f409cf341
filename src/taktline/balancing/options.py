"""The options of `balance`."""

from dataclasses import dataclass
from fractions import Fraction

from taktline.plant import values
from taktline.solving.options import SolverOptions, option

LAYOUTS = ("straight", "u", "two-sided", "two-sided-u", "multi-manned", "bundle")


def _time_or_percentage(cell: object) -> Fraction | str:
    written = values.text(cell)
    if not written.endswith("%"):
        return values.positive(cell)
    return f"{values.text(values.positive(written[:-1]))}%"


def _confidence(cell: object) -> Fraction:
    if not Fraction(1, 2) <= (value := values.ratio(cell)) <= Fraction(999_999, 10**6):
        raise ValueError("must be at least 50% and below 100%, such as 95%")
    return value


def _cooling(cell: object) -> Fraction:
    if not Fraction(1, 10**6) <= (value := values.ratio(cell)) <= Fraction(999_999, 10**6):
        raise ValueError("must be above 0 and below 1, such as 0.9")
    return value


@dataclass(frozen=True, kw_only=True)
class Options(SolverOptions):
    cycle_time: Fraction | None = option(
        values.positive,
        "The time that each station has for a unit. Default: the takt.",
        metavar="C",
        rivals=["stations", "positions"],
        everyday=True,
    )
    stations: int | None = option(
        values.count,
        "Instead: the most stations, for which to find the shortest cycle time.",
        metavar="M",
        rivals=["cycle_time"],
        everyday=True,
    )
    positions: int | None = option(
        values.count,
        "Instead: the most places along the line, for which to find the shortest cycle time.",
        metavar="M",
        rivals=["cycle_time"],
    )
    layout: str = option(LAYOUTS, "The shape of the line.", default="straight", everyday=True)
    max_load: Fraction | None = option(
        values.share, "The most of the cycle that a station works.", metavar="90%"
    )
    station_space: Fraction | None = option(values.amount, "The room that each station has.", metavar="S")
    model_limit: Fraction | str | None = option(
        _time_or_percentage,
        "The most that any one product takes at a station: a time, or a share of the cycle. "
        "100% keeps every product within the cycle.",
        metavar="120%",
    )
    confidence: Fraction | None = option(
        _confidence, "How often each station must finish in time, given the deviations.", metavar="95%"
    )
    parallel: int | None = option(
        values.count, "The most operators at a station that has a task longer than the cycle.", metavar="N"
    )
    max_moves: int | None = option(
        values.whole, "The most tasks that may leave today's station.", metavar="N"
    )
    absent: tuple[str, ...] = option(
        values.names, "Operators who are not there today.", default=(), metavar="A,B"
    )
    crew: int | None = option(
        values.count, "For --layout multi-manned: the most operators at a position. Default 2.", metavar="K"
    )
    max_tasks: int | None = option(
        values.count, "For --layout bundle: the most tasks for one operator. Default 3.", metavar="N"
    )
    max_equipment: int | None = option(
        values.count,
        "For --layout bundle: the most kinds of machine for one operator. Default 2.",
        metavar="N",
    )
    max_strain: Fraction | None = option(
        values.amount, "The most ergonomic points at a station.", metavar="S"
    )
    method: str = option(("auto", "annealing", "mip"), "How to search.", default="auto")
    temperature: Fraction | None = option(
        values.positive, "For --method annealing: the first temperature. Default 450.", metavar="T"
    )
    final_temperature: Fraction | None = option(
        values.positive, "For --method annealing: the temperature at which it ends. Default 20.", metavar="T"
    )
    cooling: Fraction | None = option(
        _cooling,
        "For --method annealing: the factor from one temperature to the next. Default 0.9.",
        metavar="Z",
    )
    trials: int | None = option(
        values.count,
        "For --method annealing: the moves at each temperature. Default: tasks squared, or cubed above 100 tasks.",
        metavar="N",
    )
    flips: int | None = option(
        values.count, "For --method annealing: the tasks that change sides in a move. Default 4.", metavar="N"
    )
