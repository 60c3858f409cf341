"""The lines that the recurrence runs."""

import math

from taktline.simulation.problem import Problem

_MOST_PASSAGES = 100_000
"""The units that a line can hold, times its stages. The recurrence keeps them all, in some 10 MB at most."""
_FAILURES_IN_A_VISIT, _FAILURES_IN_A_REPAIR = 20, 100_000
"""Of one machine, and of all. A unit is timed in one go, so with more the time limit would be looked at too seldom."""


def suits(problem: Problem) -> bool:
    """With nothing random there is one short run, which is not worth compiling for."""
    return problem.random and _has_no_choices(problem) and _is_small(problem) and _fails_seldom(problem)


def _has_no_choices(problem: Problem) -> bool:
    """No unit can overtake, and only the line's own pace launches units."""
    if not problem.is_plain or problem.timetable or any(own.outages for own in problem.machines):
        return False
    return all(len(own.machines) == 1 and problem.mix.keys() <= own.work.keys() for own in problem.stages)


def _is_small(problem: Problem) -> bool:
    stages = problem.stages
    places = sum(math.inf if stage.places is None else stage.places for stage in stages[1:])
    return (places + len(stages)) * len(stages) <= _MOST_PASSAGES


def _fails_seldom(problem: Problem) -> bool:
    failing = [own for own in problem.failures if own]
    if not failing:
        return True
    if not all(own.between.mean for own in failing):
        return False
    rate = max(1 / (own.between.mean + own.repair.mean) for own in failing)
    stretch = max(1 + own.repair.mean / own.between.mean for own in failing)
    visit = max(work.mean * own.machines[0].slowness for own in problem.stages for work in own.work.values())
    repair = max(own.repair.mean for own in failing)
    return (
        visit * stretch * rate <= _FAILURES_IN_A_VISIT
        and repair * rate * len(failing) <= _FAILURES_IN_A_REPAIR
    )
