"""Saying whether a plan fits into the hours of its days."""

from fractions import Fraction

from taktline.allocation.solution import Solution
from taktline.plant.values import Number, shown
from taktline.plant.wording import duration

_MOST_STAGES = 3


def shortfall(plan: Solution, bound: Number | float | None, *, brief: bool = False) -> str | None:
    """By how much and where the days are too short. `bound`, on the makespan, may show that any plan's are."""
    problem, overtime = plan.problem, plan.overtime
    if overtime is None or not any(map(any, overtime)):
        return None
    by_stage = [sum(column, Fraction(0)) for column in zip(*overtime, strict=True)]
    over = sorted(
        (stage for stage, hours in enumerate(by_stage) if hours), key=lambda stage: -by_stage[stage]
    )
    worst = over[0]
    day = max(range(len(overtime)), key=lambda day: overtime[day][worst])
    worked = [(day.hours or 0) * problem.efficiency for day in problem.days]
    others = [f'"{problem.stages[stage]}" by {_hours(by_stage[stage])}' for stage in over[1:_MOST_STAGES]]
    if len(over) > _MOST_STAGES:
        others.append(f"and {len(over) - _MOST_STAGES} more")
    efficiency = f" at {shown(problem.efficiency * 100)}% efficiency" if problem.efficiency != 1 else ""
    subject = "The demand" if bound is not None and bound > max(worked) else "This plan"
    sentences = [
        f'{subject} does not fit: stage "{problem.stages[worst]}" is {_hours(by_stage[worst])} over in all.',
        f"On day {problem.days[day].id} it needs {_hours(plan.loads[day][worst])}, "
        f"and has {_hours(worked[day])}{efficiency}.",
        *([f"Also over: {', '.join(others)}."] if others else []),
    ]
    return sentences[0] if brief else " ".join(sentences)


def _hours(hours: Number) -> str:
    return duration(hours, "h")
