"""What `--promise` says beyond its finish: what it would cost the other orders to meet the date asked for."""

from dataclasses import replace
from typing import Any

from taktline.plant.values import to_json
from taktline.scheduling.day_search import DaySearch
from taktline.scheduling.features import Feature
from taktline.scheduling.problem import Problem
from taktline.scheduling.solution import Schedule
from taktline.solving.budget import Budget
from taktline.solving.result import Result

_SEARCH_SHARE = 0.75
"""The rest is kept for the second question, which only a due date raises."""


def share_of_the_search(problem: Problem) -> float:
    return _SEARCH_SHARE if problem.promised and problem.orders[problem.promised].due is not None else 1.0


def why_none(problem: Problem) -> list[str]:
    """A breakdown can put the old finishes out of reach, whatever becomes of the promised order."""
    if Feature.DEADLINES not in problem.features:
        return []
    return [
        "--promise keeps every order of the old plan to its due or its old finish. If the line has lost time "
        "since, replan without --promise first, and give that plan as --start."
    ]


def meeting_the_due(
    problem: Problem, result: Result, old: Schedule | None, budget: Budget
) -> Schedule | None:
    """Where the promise is late: the least late plan found in which its due is the only date that must be kept."""
    if not problem.promised or not _row(problem, result)["late"]:
        return None
    orders = {
        name: order._replace(deadline=order.due if name == problem.promised else None)
        for name, order in problem.orders.items()
    }
    search = DaySearch(problem.replace(orders=orders), ["tardiness"], "auto")
    if old is not None and problem.baseline is not None:
        search.go_on_from(old, budget)
    plan = search.minimise("tardiness", {}, None, budget).plan
    return None if plan is None or plan.violations() else replace(plan, problem=problem)


def measures(problem: Problem, result: Result, in_time: Schedule | None) -> dict[str, Any]:
    """`to_meet_due` lists who would be harmed, and by how much. It is None where no plan was found that meets it."""
    if not problem.promised:
        return {}
    row = _row(problem, result)
    promise = {"order": row["order"], "finish": row["finish"], "due": row["due"], "on_time": not row["late"]}
    if row["late"]:
        promise["to_meet_due"] = None if in_time is None else _harmed(in_time)
    return {"promise": promise}


def _row(problem: Problem, result: Result) -> Any:
    return next(row for row in result.solution["orders"] if row["order"] == problem.promised)


def _harmed(plan: Schedule) -> list[dict[str, Any]]:
    return [
        {"order": row.order.id, "finish": to_json(row.finish), "late_by": to_json(row.delay)}
        for row in plan.outcomes
        if row.delay and row.finish > (row.order.deadline or 0)
    ]
