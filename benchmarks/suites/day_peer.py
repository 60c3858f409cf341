"""A day of orders in PyJobShop on CP-SAT, where its model means the same as the plant.

Its setup times are gaps on the clock, which neither pause for a break nor hold a setter. So it gets no plant with
shifts or resources, nor one with limited buffers or orders of several carriers.
"""

import itertools
import math
from typing import Any

import taktline
from benchmarks.suite import Run
from taktline.scheduling.features import Feature
from taktline.scheduling.options import Options
from taktline.scheduling.posing import problem_of
from taktline.scheduling.problem import Problem

_EXPRESSED = {
    Feature.PARALLEL_MACHINES,
    Feature.UNEQUAL_MACHINES,
    Feature.BARRED_MACHINES,
    Feature.SKIPPED_STAGES,
}
_EXPRESSED |= {
    Feature.UNLIMITED_BUFFERS,
    Feature.FREE_ROUTING,
    Feature.RELEASES,
    Feature.TRANSFERS,
    Feature.MAX_WAIT,
}
_EXPRESSED |= {Feature.CHANGEOVERS, Feature.FORBIDDEN_CHANGES}


def can_express(plant: taktline.Plant) -> bool:
    return _is_expressed(problem_of(plant, Options(), []))


def _is_expressed(problem: Problem) -> bool:
    whole_orders = len(problem.orders) == sum(problem.demand.values())
    whole_weights = all(order.weight.denominator == 1 for order in problem.orders.values())
    plain = problem.features <= _EXPRESSED and not problem.changeovers.initial
    return plain and whole_orders and whole_weights and problem.scale.exact


def solve(run: Run, plant: taktline.Plant, *objectives: str) -> dict[str, float] | None:
    """Minimise "tardiness", "makespan", or the first and then the second, and give both in the plant's units.

    None where it cannot express the plant, or found no schedule within the limit. Building the model is not timed.
    """
    import pyjobshop

    problem = problem_of(plant, Options(), [])
    if not _is_expressed(problem):
        return None
    model, horizon = pyjobshop.Model(), _horizon(problem)
    _add_orders(model, problem, horizon)
    model.set_objective(
        weight_total_tardiness=("tardiness" in objectives) * (horizon if "makespan" in objectives else 1),
        weight_makespan=int("makespan" in objectives),
    )
    found = model.solve(time_limit=run.limit, num_workers=run.threads, display=False)
    if found.objective == math.inf:
        return None
    ticks = {"tardiness": found.best.total_tardiness, "makespan": found.best.makespan}
    return {name: float(value * problem.scale.tick) for name, value in ticks.items()}


def _horizon(problem: Problem) -> int:
    """In ticks: time enough to make one order after the other."""
    between = max(problem.changeovers.durations, default=0) + max(bank.transfer for bank in problem.banks)
    orders = problem.orders.values()
    work = sum(max(times) + between for order in orders for times in problem.times[order.product].values())
    return problem.scale.up(work + max(0, *(order.release for order in orders)))


def _add_orders(model: Any, problem: Problem, horizon: int) -> None:
    ticks, rules = problem.scale.up, problem.changeovers
    machines = {name: model.add_machine() for bank in problem.banks for name in bank.machines}
    loads: dict[tuple[str, str], list[Any]] = {}
    for order in problem.orders.values():
        due = horizon if order.due is None else ticks(order.due)
        job = model.add_job(int(order.weight), max(0, ticks(order.release)), due_date=due)
        route = [bank for bank in problem.banks if bank.name in problem.times[order.product]]
        tasks = [model.add_task(job, latest_end=horizon) for _ in route]
        for task, bank in zip(tasks, route, strict=True):
            barred = problem.barred.get((order.product, bank.name), ())
            for at, time in enumerate(problem.times_of(order.product, order.quantity, bank)):
                if at not in barred:
                    model.add_mode(task, machines[bank.machines[at]], ticks(time))
                    loads.setdefault((bank.name, bank.machines[at]), []).append(
                        (task, rules.setup(order.product))
                    )
        for (before, after), bank in zip(itertools.pairwise(tasks), route[1:], strict=True):
            model.add_end_before_start(before, after, ticks(bank.transfer))
            if bank.max_wait is not None:
                model.add_start_before_end(after, before, -ticks(bank.max_wait))
    for (stage, machine), load in loads.items() if rules else ():
        for (before, old), (after, new) in itertools.permutations(load, 2):
            time = rules.time(stage, machine, old, new)
            model.add_setup_time(machines[machine], before, after, horizon if time is None else ticks(time))
