"""What `schedule` can minimise. The bounds on each are in `bounds.py`."""

from taktline.scheduling.options import Options
from taktline.scheduling.problem import Problem
from taktline.scheduling.timetable import Timetable
from taktline.solving.objective import Objective, by_name

MAKESPAN = Objective[Timetable]("makespan", "Time to finish", lambda plan: plan.makespan, time_power=1)
PERIOD = Objective[Timetable]("period", "Period", lambda plan: plan.time(plan.period or 0), time_power=1)
QUEUE = Objective[Timetable]("queue", "Longest queue", lambda plan: plan.queue)
TARDINESS = Objective[Timetable](
    "tardiness",
    "Weighted lateness",
    lambda plan: sum(row.order.weight * row.delay for row in plan.outcomes if row.delay),
    time_power=1,
)
LATE = Objective[Timetable]("late", "Late orders", lambda plan: sum(row.delay > 0 for row in plan.outcomes))
CHANGEOVER = Objective[Timetable]("changeover", "Changeover time", lambda plan: plan.changeover, time_power=1)
FLOW = Objective[Timetable](
    "flow",
    "Time from release to finish",
    lambda plan: sum(row.finish - row.order.release for row in plan.outcomes),
    time_power=1,
)
CHANGES = Objective[Timetable]("changes", "Changes to the old plan", lambda plan: len(plan.reshuffles))
PROMISE = Objective[Timetable](
    "promise",
    "Finish of the promised order",
    lambda plan: sum(row.finish for row in plan.outcomes if row.order.id == plan.problem.promised),
    time_power=1,
)
OBJECTIVES = by_name([MAKESPAN, PERIOD, QUEUE, TARDINESS, LATE, CHANGEOVER, FLOW, CHANGES, PROMISE])
ANY_VALUE = 10**30
"""As a goal: any plan that keeps the limits will do."""
OF_ORDERS = (TARDINESS.name, LATE.name, FLOW.name)


def objectives_of(problem: Problem, options: Options) -> tuple[str, ...]:
    """Those asked for, the most important first."""
    if problem.periodic:
        all_three = (PERIOD.name, CHANGEOVER.name, QUEUE.name)
        return options.ranked(all_three, all_three if problem.changeovers else (PERIOD.name, QUEUE.name))
    known = (MAKESPAN.name, QUEUE.name, CHANGEOVER.name, *(OF_ORDERS if problem.orders else ()))
    if problem.promised or (problem.baseline and problem.orders):
        first = (PROMISE.name,) * bool(problem.promised)
        calm = (CHANGES.name,) * bool(problem.baseline)
        asked = options.ranked((*known, *first, *calm), (TARDINESS.name, *calm, MAKESPAN.name))
        return tuple(dict.fromkeys([*first, *asked]))
    if problem.has_due_dates:
        return options.ranked(known, (TARDINESS.name, MAKESPAN.name, CHANGEOVER.name))
    rival = CHANGEOVER if problem.changeovers else QUEUE
    return options.ranked(known, (MAKESPAN.name, rival.name) if options.pareto else (MAKESPAN.name,))
