"""Checking a saved schedule, which someone may have edited."""

from taktline.scheduling.objectives import objectives_of
from taktline.scheduling.options import Options
from taktline.scheduling.posing import posed
from taktline.scheduling.solution import read_schedule
from taktline.solving.job import Job
from taktline.solving.result import Result


def check(job: Job[Options]) -> Result:
    from taktline.scheduling.bounds import quick_bounds

    if job.saved is None:
        raise job.plant.error("a plant holds no schedule to check. Give a result that schedule saved.")
    saved = job.saved
    job, problem = posed(job, first_edition=saved.edition == 1 and _is_as_first_released(saved))
    schedule = read_schedule(saved, problem)
    names = objectives_of(problem, job.options)
    return job.checked(schedule, {name: schedule.value(name) for name in names}, quick_bounds(problem))


def _is_as_first_released(saved: Result) -> bool:
    """A result that another program wrote may name no edition, and yet know of today's rules."""
    rows = saved.solution.get("operations")
    has_quantities = isinstance(rows, list) and any(
        isinstance(row, dict) and "quantity" in row for row in rows
    )
    has_orders = any(order.quantity is not None for order in saved.plant.orders)
    return not (has_quantities or has_orders or saved.plant.shifts or "changeovers" in saved.solution)
