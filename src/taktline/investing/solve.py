"""`invest`: search on one set of random numbers, and report from another."""

from taktline.investing.appraisal import Appraisal
from taktline.investing.options import Options
from taktline.investing.payback import earnings
from taktline.investing.posing import pose
from taktline.investing.reasons import not_found, out_of_reach
from taktline.investing.search import even_spread, search
from taktline.investing.simulator import REPORT, SEARCH
from taktline.investing.solution import Solution
from taktline.investing.trials import Trials
from taktline.solving.job import Job
from taktline.solving.result import Result

_SEARCH_SHARE, _WITH_A_CURVE = 0.85, 0.7
"""Of the time. The rest is for the fresh replications, of which a curve needs more."""


def solve(job: Job[Options]) -> Result:
    problem, simulator = pose(job)
    earned = earnings(job, problem.time_unit, simulator.weekly_time)
    runs = simulator.runs(even_spread(problem) if problem.spreads else problem.today, SEARCH, job.budget)
    share = job.budget.share(_WITH_A_CURVE if problem.pareto else _SEARCH_SHARE)
    trials = Trials(simulator, runs, share)
    reason = out_of_reach(problem, trials)
    if reason or not (found := search(problem, trials)):
        job.warnings.append(reason or not_found(problem, trials))
        return job.result("unknown")
    if faults := Solution(problem, found.layout).violations():
        raise AssertionError(f"the search chose a line that fails its own check: {faults[0]}")
    fresh = Trials(simulator, simulator.runs(found.layout, REPORT, job.budget), job.budget)
    appraisal = Appraisal(problem, fresh, found, earned)
    job.warnings.extend(appraisal.cautions())
    return job.result(
        "feasible",
        measures=appraisal.measures() | {"lines_tried": sum(map(bool, trials.replications.values()))},
        solution=appraisal.solution(),
        front=tuple(appraisal.front()) if problem.pareto else None,
    )
