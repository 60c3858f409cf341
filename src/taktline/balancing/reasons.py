"""Why no balance exists, where a sum shows it."""

from collections.abc import Iterator
from fractions import Fraction

from taktline.balancing.problem import Problem
from taktline.plant.errors import listed
from taktline.plant.values import shown


def evident(problem: Problem) -> str | None:
    return " ".join(_long_tasks(problem)) or None


def _timed(problem: Problem, time: Fraction) -> str:
    return f"{shown(time, 12)} {problem.time_unit or ''}".strip()


def _long_tasks(problem: Problem) -> Iterator[str]:
    share = problem.max_load * problem.parallel
    long = sorted(
        (t for t in problem.tasks if t.time > share * problem.longest_cycle), key=lambda task: -task.time
    )
    if not long:
        return
    room = "the cycle time" if share == 1 else "a station may work in a cycle"
    names, longest = listed([task.id for task in long]), _timed(problem, long[0].time)
    subject = f"Task {names} takes {longest}," if len(long) == 1 else f"Tasks {names} take up to {longest},"
    yield f"{subject} longer than {room} ({_timed(problem, share * problem.longest_cycle)})."
    yield f"The shortest cycle time that would work is {_timed(problem, long[0].time / share)}."
    operators = -(-long[0].time // (problem.max_load * problem.longest_cycle))
    yield f"Or let operators work side by side: --parallel {operators}."
