"""What `--promise` says beyond its finish: what it would cost the other orders to meet the date asked for."""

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


def measures(problem: Problem, result: Result, old: Schedule | None, budget: Budget) -> dict[str, Any]:
    """`to_meet_due` lists who would be harmed, and by how much. It is None where no plan was found that meets it."""
    if not problem.promised:
        return {}
    row = next(row for row in result.solution["orders"] if row["order"] == problem.promised)
    promise = {"order": row["order"], "finish": row["finish"], "due": row["due"], "on_time": not row["late"]}
    if row["late"]:
        promise["to_meet_due"] = _harm_of_meeting_the_date(problem, old, budget)
    return {"promise": promise}


def _harm_of_meeting_the_date(
    problem: Problem, old: Schedule | None, budget: Budget
) -> list[dict[str, Any]] | None:
    """The promised order's due is now the only date that must be kept, and the others are as little late as can be."""
    orders = {
        name: order._replace(deadline=order.due if name == problem.promised else None)
        for name, order in problem.orders.items()
    }
    search = DaySearch(problem.replace(orders=orders), ["tardiness"], "auto")
    if old is not None and problem.baseline is not None:
        search.go_on_from(old, budget)
    plan = search.minimise("tardiness", {}, None, budget).plan
    if plan is None or plan.violations():
        return None
    protected = ((row, problem.orders[row.order.id].deadline or row.order.due) for row in plan.outcomes)
    return [
        {"order": row.order.id, "finish": to_json(row.finish), "late_by": to_json(row.delay)}
        for row, until in protected
        if until is not None and row.finish > until
    ]
