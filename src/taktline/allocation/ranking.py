"""Which objectives count, and in what order."""

from taktline.allocation.options import Options
from taktline.allocation.problem import OBJECTIVES, Problem


def ranking(problem: Problem, options: Options) -> tuple[str, ...]:
    """Where machines may move, `moves` is always among them, so that none moves for nothing."""
    if not problem.fleets:
        return options.ranked(OBJECTIVES, ("makespan", "types", "loads"))
    default = ("makespan", "types", "moves", "loads") if options.pareto else OBJECTIVES
    return tuple(dict.fromkeys([*options.ranked(OBJECTIVES, default), "moves"]))
