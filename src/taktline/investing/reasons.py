"""Why no line yields the target."""

from taktline.investing.problem import Problem, hours_in
from taktline.investing.trials import Trials
from taktline.plant import units
from taktline.plant.errors import listed
from taktline.plant.values import shown

_NUMBERS = range(4)
"""Replications of the largest line. Its interval only has to show a target that is far off."""


def out_of_reach(problem: Problem, trials: Trials) -> str | None:
    """Where even the largest line within reason clearly falls short."""
    if problem.target is None:
        return None
    trials.run([problem.most], _NUMBERS, come_what_may=True)
    output = trials.output(problem.most, _NUMBERS)
    if output.mean + (output.margin or 0) >= problem.target * (1 - 1e-9):
        return None
    return f"No line within reason yields {_rate(problem, problem.target)}. {_limit(problem, trials)}"


def not_found(problem: Problem, trials: Trials) -> str:
    wanted = _rate(problem, problem.target or 0)
    if trials.budget.expired:
        return f"No line that yields {wanted} was found in the time allowed. Raise --time-limit."
    return f"No line was found that is sure to yield {wanted}. {_limit(problem, trials)}"


def _limit(problem: Problem, trials: Trials) -> str:
    at = trials.simulator.bottleneck(problem.most, trials.runs)
    name, most = problem.stages[at].name, trials.output(problem.most, _NUMBERS).mean
    if scarce := trials.simulator.scarce_resources(problem.most, trials.runs):
        cause = f"more machines would only wait for {listed(scarce, 'or')}"
    elif at in problem.for_sale:
        cause = f'even with {problem.most.machines[at]:,} machines, stage "{name}" is the bottleneck'
    else:
        cause = f'stage "{name}" is the bottleneck, and has no "machine cost"'
    return f"The most is about {_rate(problem, most, 3)}: {cause}."


def _rate(problem: Problem, throughput: float, digits: int = 6) -> str:
    per = "an hour" if units.seconds_in(problem.time_unit) else "per time unit"
    return f"{shown(throughput / float(hours_in(problem.time_unit)), digits)} {per}"
