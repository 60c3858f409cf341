"""`allocate`."""

from dataclasses import replace

from taktline.allocation import first_plans
from taktline.allocation.arrays import Arrays
from taktline.allocation.bounds import Bounds
from taktline.allocation.fit import shortfall
from taktline.allocation.options import Options
from taktline.allocation.problem import Problem
from taktline.allocation.ranking import ranking
from taktline.allocation.solution import Solution
from taktline.allocation.stored import saved_plan
from taktline.plant.errors import InputError
from taktline.solving.clock import clock
from taktline.solving.job import Job
from taktline.solving.lexicographic import Outcome
from taktline.solving.result import Objective, Result


def solve(job: Job[Options]) -> Result:
    problem = Problem.of(job.plant, job.options, job.warnings)
    objectives = ranking(problem, job.options)
    if reason := _too_few_places(problem):
        return job.impossible(reason, objectives)
    result = (_by_lp if job.options.method == "lp" else _by_portfolio)(job, problem, objectives)
    if not result.solution:
        return result
    bound = result.objectives[0].bound if objectives[0] == "makespan" else Bounds(problem).of("makespan", {})
    too_short = shortfall(saved_plan(problem, result), bound)
    return replace(result, warnings=(too_short, *result.warnings)) if too_short else result


def _too_few_places(problem: Problem) -> str | None:
    products, days = sum(map(bool, problem.demands)), len(problem.open_days)
    if problem.max_types is None or problem.max_types * days >= products:
        return None
    return (
        f"--max-types {problem.max_types} is too low: {products} products have a demand, and {days} open "
        f"{'day holds' if days == 1 else 'days hold'} only {problem.max_types * days}. "
        f"It must be at least {-(-products // days)}."
    )


def _by_portfolio(job: Job[Options], problem: Problem, objectives: tuple[str, ...]) -> Result:
    with clock.paused():
        from taktline.allocation.portfolio import Portfolio
    return job.optimise(Portfolio(problem), objectives, _start(job, problem), share=0.7)


def _start(job: Job[Options], problem: Problem) -> Solution | None:
    if (start := job.options.start) is None:
        return None
    if start.kind != "allocate":
        raise InputError(f"--start needs a result of allocate, and this is one of {start.kind}.")
    return saved_plan(problem, start)


def _by_lp(job: Job[Options], problem: Problem, objectives: tuple[str, ...]) -> Result:
    if job.options.pareto:
        raise InputError("--method lp makes one plan, so it has no trade-offs to list. Use --method auto.")
    if job.options.start is not None:
        job.warnings.append("--method lp takes no plan to start from, so --start was not used.")
    arrays = Arrays.of(problem)
    reason = "The LP is too large, ran out of time, or found no day with all the machines for some product."
    for staffing in first_plans.staffings(arrays, job.budget):
        if (plan := first_plans.wittrock(arrays, staffing, job.budget)) is None:
            continue
        if not (faults := plan.violations()):
            values = {name: plan.value(name) for name in objectives}
            return job.conclude(Outcome(plan, values, Bounds(problem).given_earlier(values)))
        reason = f"The paper's method cannot keep --max-types. {faults[0]}"
    job.warnings.append(f"{reason} Use --method auto.")
    return job.result("unknown", objectives=tuple(Objective(name, None) for name in objectives))
