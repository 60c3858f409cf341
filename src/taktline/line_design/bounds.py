"""Lower bounds that cost no search. They hold for any buffers and any routing."""

from fractions import Fraction

from taktline.line_design.problem import Problem


def work_bound(problem: Problem) -> Fraction:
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
