"""What `schedule` can minimise. The bounds on each are in `bounds.py`."""

from taktline.scheduling.options import Options
from taktline.scheduling.problem import Problem
from taktline.scheduling.timetable import Timetable
from taktline.solving.objective import Objective, by_name

MAKESPAN = Objective[Timetable]("makespan", "Makespan", lambda plan: plan.makespan, time_power=1)
PERIOD = Objective[Timetable]("period", "Period", lambda plan: plan.time(plan.period or 0), time_power=1)
QUEUE = Objective[Timetable]("queue", "Longest queue", lambda plan: plan.queue)
OBJECTIVES = by_name([MAKESPAN, PERIOD, QUEUE])


def objectives_of(problem: Problem, options: Options) -> tuple[str, ...]:
    """Those asked for, the most important first. A periodic schedule and `--pareto` take both by default."""
    known = (problem.pace, QUEUE.name)
    return options.ranked(known, known if problem.periodic or options.pareto else known[:1])
