"""Lower bounds that cost no search. They serve `check` too."""

from fractions import Fraction

from taktline.line_design.features import ANY_ROUTING
from taktline.line_design.objectives import PERIOD
from taktline.line_design.problem import Problem
from taktline.solving.method import Bound, best_bound


def quick_bound(problem: Problem) -> Fraction:
    return Fraction(best_bound(BOUNDS, PERIOD.name, problem.features, problem))


def _by_work(problem: Problem) -> Fraction:
    """All the work, at its shortest, over all machines; and each task over the machines of its best stage."""
    machines = {bank.name: len(bank.machines) for bank in problem.banks}
    work = longest = Fraction()
    for step in (step for step in problem.steps if step.needs):
        units, shortest = problem.counts[step.product], min(need.time for need in step.needs.values())
        work += units * shortest
        if problem.routing == "fixed":
            longest = max(longest, shortest)
        if units * max(need.time for need in step.needs.values()) > longest:
            longest = max(longest, units * min(need.time / machines[at] for at, need in step.needs.items()))
    return max(work / sum(machines.values()), longest)


BOUNDS = (Bound(objective=PERIOD.name, keeps=ANY_ROUTING, compute=_by_work),)
