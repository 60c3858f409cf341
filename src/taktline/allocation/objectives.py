"""What an allocation is judged by, and in what order. The bounds are in `bounds`."""

from fractions import Fraction
from operator import attrgetter

from taktline.allocation.options import Options
from taktline.allocation.problem import Problem
from taktline.plant.values import Number
from taktline.solving.objective import Objective, by_name

OBJECTIVES = by_name(
    [
        Objective[object]("makespan", "Load of the fullest day", attrgetter("makespan"), time_power=1),
        Objective("moves", "Moves", attrgetter("moves")),
        Objective("types", "Products a day", attrgetter("types")),
        Objective("loads", "Score for even days", attrgetter("squared_peaks"), time_power=2),
        Objective("backlog", "Backlog", attrgetter("backlog")),
        Objective("stock", "Stock", attrgetter("stock")),
        Objective("changeover", "Changeover time", attrgetter("service.changeover"), time_power=1),
    ]
)
OF_A_DEMAND = ("makespan", "moves", "types", "loads")
OF_DUE_DATES = ("backlog", "stock", "changeover")
_HAIR = Fraction(1, 10**1000)
"""Far less than the gap between any two loads, whose denominators are products of a few numbers from the plant."""


def below(objective: str, value: Number) -> Number:
    """The most that a better plan can have."""
    return value - (_HAIR if OBJECTIVES[objective].time_power else 1)


def ranking(problem: Problem, options: Options) -> tuple[str, ...]:
    """Where machines may move, `moves` is always among them, so that none moves for nothing.

    So is `backlog` with due dates, and then first: the least stock and changeovers come of making nothing.
    """
    if problem.book:
        asked = options.ranked(OF_DUE_DATES, OF_DUE_DATES[:2])
        return asked if "backlog" in asked else ("backlog", *asked)
    if not problem.fleets:
        return options.ranked(OF_A_DEMAND, ("makespan", "types", "loads"))
    default = ("makespan", "types", "moves", "loads") if options.pareto else OF_A_DEMAND
    return tuple(dict.fromkeys([*options.ranked(OF_A_DEMAND, default), "moves"]))
