"""`allocate`."""

from dataclasses import replace

from taktline.allocation.arrays import Arrays
from taktline.allocation.bounds import Bounds
from taktline.allocation.check import with_begin
from taktline.allocation.features import ANY_DAY
from taktline.allocation.fit import shortfall
from taktline.allocation.incumbent import BestPlan, Groundwork
from taktline.allocation.methods import FIRST_PLANS, PORTFOLIO, first_plans
from taktline.allocation.methods.lot_sizing.search import LotSizing
from taktline.allocation.objectives import below, ranking
from taktline.allocation.options import Options
from taktline.allocation.problem import Problem
from taktline.allocation.solution import Solution
from taktline.allocation.stored import saved_plan
from taktline.plant.errors import InputError
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.job import Job
from taktline.solving.lexicographic import Found, Limits, Outcome
from taktline.solving.method import Rule
from taktline.solving.portfolio import refuse_unless_able
from taktline.solving.result import Objective, Result

_SHARE = 0.7
"""Of the time left, for each objective but the last: most of it, since it outranks all that follow."""
_DATED_SHARE = 0.9
"""With due dates, the search for the first objective already breaks its ties by the others."""
_SEND_HOME = Rule(keeps=ANY_DAY)
"""A machine that a day's makespan can do without may as well be at home."""


def solve(job: Job[Options]) -> Result:
    problem = Problem.of(job.plant, job.options, job.warnings)
    objectives = ranking(problem, job.options)
    if problem.book:
        return _by_due_dates(with_begin(job, problem), problem, objectives)
    if reason := _too_few_types(problem):
        return job.impossible(reason, objectives)
    result = (_by_lp if job.options.method == "lp" else _by_portfolio)(job, problem, objectives)
    if not result.solution:
        return result
    bound = result.objectives[0].bound if objectives[0] == "makespan" else Bounds(problem).of("makespan", {})
    too_short = shortfall(saved_plan(problem, result), bound)
    return replace(result, warnings=(too_short, *result.warnings)) if too_short else result


def _by_due_dates(job: Job[Options], problem: Problem, objectives: tuple[str, ...]) -> Result:
    if job.options.method == "lp":
        refuse_unless_able(FIRST_PLANS, problem.features, objectives)
    if job.options.objectives and "backlog" not in job.options.objectives:
        job.warnings.append("Backlog was minimised first: without it, the best plan would make nothing.")
    search = LotSizing(problem, objectives)
    return job.optimise(search, objectives, _start(job, problem), share=_DATED_SHARE, size=_size(problem))


def _too_few_types(problem: Problem) -> str | None:
    products, days = sum(map(bool, problem.demands)), len(problem.open_days)
    if problem.max_types is None or problem.max_types * days >= products:
        return None
    return (
        f"--max-types {problem.max_types} is too low: {products} products have a demand, and {days} open "
        f"{'day holds' if days == 1 else 'days hold'} only {problem.max_types * days}. "
        f"It must be at least {-(-products // days)}."
    )


def _by_portfolio(job: Job[Options], problem: Problem, objectives: tuple[str, ...]) -> Result:
    return job.optimise(
        _Allocator(problem), objectives, _start(job, problem), share=_SHARE, size=_size(problem)
    )


def _size(problem: Problem) -> float:
    """The lots to place, if each product is made on every other day."""
    return len(problem.demands) * len(problem.days) / 2


class _Allocator:
    """What the lexicographic and Pareto drivers call."""

    def __init__(self, problem: Problem) -> None:
        self._groundwork = Groundwork(problem)
        self._known: list[Solution] = []
        reason = "No placing of the machines gives every product a day with a machine at each of its stages"
        self._why_none = reason + (", within --max-types." if problem.max_types else ".")

    def value(self, plan: Solution, objective: str) -> Number:
        return plan.value(objective)

    def below(self, objective: str, value: Number) -> Number:
        return below(objective, value)

    def minimise(
        self, objective: str, limits: Limits, start: Solution | None, budget: Budget
    ) -> Found[Solution]:
        best = BestPlan(self._groundwork, objective, limits, budget)
        for plan in (start, *self._known):
            best.offer(plan)
        if PORTFOLIO.admits(FIRST_PLANS, best):  # Also when the budget is spent.
            FIRST_PLANS.search(best, budget)
        PORTFOLIO.run(best)
        if (found := best.found(self._why_none)).plan is None:
            return found
        held = {**limits, objective: found.plan.value(objective)}
        self._known.append(_without_needless_moves(found.plan, held))
        return replace(found, plan=self._known[-1])


def _without_needless_moves(plan: Solution, limits: Limits) -> Solution:
    """Send home each machine that the plan can do without, as it is, on some day."""
    ceiling = limits.get("makespan")
    if ceiling is None or "loads" in limits or not _SEND_HOME.holds_for(plan.problem.features):
        return plan
    problem, away = plan.problem, [dict(moved) for moved in plan.away]
    for day, moved, work, usual in zip(problem.days, away, plan.work, plan.capacities, strict=True):
        speeds = list(usual)
        for index, stage in reversed(list(moved.items())):
            machine = problem.machines[index]
            if work[stage] <= ceiling * day.share * (speeds[stage] - machine.speeds[stage]):
                speeds[stage] -= machine.speeds[stage]
                speeds[machine.home] += machine.speeds[machine.home]
                del moved[index]
    return Solution(problem, plan.quantities, tuple(away))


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
    refuse_unless_able(FIRST_PLANS, problem.features, objectives)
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
