"""Why no balance exists, where a sum over a task or a group shows it."""

import math
from collections.abc import Iterator
from fractions import Fraction

from taktline.balancing.features import LOADS_ADD_UP, TIME_ALONE, WHOLE_TASKS, Feature
from taktline.balancing.folding import folded
from taktline.balancing.problem import Problem
from taktline.balancing.tasks import Task
from taktline.plant.errors import listed
from taktline.plant.values import Number, shown
from taktline.plant.wording import apart, to_type
from taktline.solving.entries import TOLERANCE
from taktline.solving.method import Rule

BY_SUMS = Rule(keeps=LOADS_ADD_UP)
"""Where a sum that is too large proves that there is no plan."""
_BY_SKILLS = Rule(keeps=WHOLE_TASKS | {Feature.BUNDLE})
"""Where the same holds for the tasks at their fastest."""
_MOST_LESSONS = 5
"""A longer list of whom to train would bury the cause."""


def cycle_to_type(problem: Problem, time: Number) -> str:
    """In the plant's own unit, and rounded up so that it works when it is typed in."""
    return f"{to_type(time)} {problem.time_unit or ''}".strip()


def evident(problem: Problem) -> str | None:
    if not _BY_SKILLS.holds_for(problem.features):
        return None
    if unskilled := " ".join(_unskilled(problem)):
        return unskilled
    if problem.bundled:
        return next(_uncovered(problem), None)
    if cause := next(_strenuous(problem), None):
        return cause
    if long := " ".join(_long_tasks(problem)):
        return long
    if problem.features <= TIME_ALONE:
        return None
    # Only on a straight line must the tasks between a group's own be with them.
    sets = folded(problem) if problem.layout == "straight" else list(problem.groups.values())
    singles = [[task] for task in range(len(problem.tasks))]
    for members in (*singles, *(members for members in sets if len(members) > 1)):
        tasks = [problem.fastest[task] for task in members]
        if cause := next(_too_much(problem, tasks, members), None):
            return f"{_bound_together(tasks)} {cause}"
    return next(_crowded_front(problem), None)


def _unskilled(problem: Problem) -> Iterator[str]:
    lacking = [at for at, able in enumerate(problem.able) if not able] if problem.people else []
    if not lacking:
        return
    yield f"Nobody who is present can do {listed([problem.tasks[at].id for at in lacking], 'or')}."
    if missed := [p.id for p in problem.away if any(p.times[at] is not None for at in lacking)]:
        yield f"{listed(missed)} could help, but {'are' if missed[1:] else 'is'} absent."
    lessons = (
        f'"{_nearest_in_skill(problem, at)}" on "{problem.tasks[at].id}"' for at in lacking[:_MOST_LESSONS]
    )
    yield f"Going by the work that they know, train {', '.join(lessons)}."


def _nearest_in_skill(problem: Problem, task: int) -> str:
    """Whoever can do the most tasks with the same equipment, or next to it in the order of work."""
    own = problem.tasks[task]
    akin = {at for at, other in enumerate(problem.tasks) if other.equipment & own.equipment}
    akin |= {*own.predecessors, *problem.successors[task]}
    return max(problem.people, key=lambda p: (sum(p.times[at] is not None for at in akin), p.efficiency)).id


def _strenuous(problem: Problem) -> Iterator[str]:
    worst = max(problem.tasks, key=lambda task: task.strain)
    if worst.strain > (most := problem.limits.get("strain", worst.strain)):
        yield f'Task "{worst.id}" alone has a strain of {shown(worst.strain)}, and --max-strain is {shown(most)}.'


def _uncovered(problem: Problem) -> Iterator[str]:
    """Why the shares of a bundle line cannot cover its tasks."""
    heads = min(filter(None, (len(problem.people), problem.limits.get("stations"))), default=0)
    if heads and len(problem.tasks) > heads * problem.max_tasks:
        yield (
            f"{heads} operators with at most {problem.max_tasks} tasks each cannot cover {len(problem.tasks)} tasks. "
            f"--max-tasks must be at least {math.ceil(len(problem.tasks) / heads)}."
        )
    for name, tasks in problem.sole_skills.items():
        if len(tasks) > problem.max_tasks:
            yield f'Only "{name}" can do {listed(tasks)}, and --max-tasks is {problem.max_tasks}.'
    for task, able in zip(problem.tasks, problem.able, strict=True):
        if len(task.equipment) > problem.max_equipment:
            needs = listed(sorted(task.equipment))
            yield f'Task "{task.id}" needs {needs}, and --max-equipment is {problem.max_equipment}.'
        if problem.cycle_time and able and all(able.values()):
            covered = sum(problem.max_load * problem.cycle_time / time for time in able.values())
            if covered < 1:
                names = listed([problem.people[at].id for at in able])
                yield f'Doing nothing else, {names} can cover only {shown(100 * covered, 3)}% of task "{task.id}".'


def _crowded_front(problem: Problem) -> Iterator[str]:
    """Tasks that must be done by some place take all of their predecessors with them."""
    if problem.layout != "straight" or not problem.has_fixed_places:
        return
    tasks, room = problem.fastest, problem.max_load * problem.parallel * problem.longest_cycle
    latest = {at: max(span[-1] for span in task.allowed) for at, task in enumerate(tasks) if task.allowed}
    reached: set[int] = set()
    work, causes = Fraction(0), []
    for task in sorted(latest, key=latest.__getitem__):
        causes += [tasks[task].id] * (task not in reached)
        waiting = [task]
        while waiting:
            if (at := waiting.pop()) not in reached:
                reached.add(at)
                work += tasks[at].time
                waiting += tasks[at].predecessors
        if work > latest[task] * room:
            needs, has = apart(work, latest[task] * room, problem.time_unit)
            yield (
                f"{listed(causes)} must be done by station {latest[task]}. With all that comes before, that is "
                f"{needs} of work, and there is room for {has}."
            )


def _long_tasks(problem: Problem) -> Iterator[str]:
    room = problem.max_load * problem.parallel * problem.longest_cycle
    if long := sorted((task for task in problem.fastest if task.time > room), key=lambda task: -task.time):
        names = listed([task.id for task in long])
        yield f"Task {names} takes" if len(long) == 1 else f"Tasks {names} take up to"
        yield f"{_too_long(problem, long[0].time)}."
        if problem.people or problem.multi_manned:
            yield (
                "That is in the fastest hands. " * bool(problem.people)
                + "With --layout bundle, operators can share a task."
            )
            return
        operators = math.ceil(long[0].time / (problem.max_load * problem.longest_cycle))
        yield f"With --parallel {operators}, operators could share such a task's station."


def _too_long(problem: Problem, time: Number) -> str:
    share = problem.max_load * problem.parallel
    what = "the cycle time" if share == 1 else "a station may work in a cycle"
    takes, room = apart(time, share * problem.longest_cycle, problem.time_unit)
    return f"{takes}, longer than {what} ({room})"


def _bound_together(tasks: list[Task]) -> str:
    if len(tasks) == 1:
        return f'Task "{tasks[0].id}"'
    grouped, between = ([task.id for task in tasks if bool(task.group) == wanted] for wanted in (True, False))
    verb = "lies" if len(between) == 1 else "lie"
    lying = f", and {listed(between)} {verb} between them" if between else ""
    return f"{listed(grouped)} are grouped{lying}. Their station"


def _too_much(problem: Problem, tasks: list[Task], members: list[int]) -> Iterator[str]:
    window = problem.longest_cycle * problem.parallel
    if len(tasks) > 1:
        if (load := sum(task.time for task in tasks)) > problem.max_load * window:
            yield f"takes {_too_long(problem, load)}."
        for task in (task for task in tasks if task.apart.intersection(members)):
            yield f'would hold "{task.id}" and "{problem.tasks[min(task.apart & {*members})].id}", which must be apart.'
        if problem.two_sided and {"L", "R"} <= {task.side for task in tasks}:
            yield "would have to be on both sides of the line."
    if (room := problem.station_space) is not None and (space := sum(task.space for task in tasks)) > room:
        needs, has = apart(space, room)
        yield f"needs {needs} of space, and has {has}. --station-space must be at least {to_type(space)}."
    if (limit := problem.model_limit(problem.longest_cycle)) is not None:
        by_product = zip(*(task.model_times for task in tasks), strict=True)
        for model, times in zip(problem.mix, by_product, strict=True):
            if sum(times) > limit * problem.parallel:
                takes, most = apart(sum(times), limit, problem.time_unit)
                yield f'takes {takes} on "{model}", and --model-limit is {most}.'
    if problem.safety_factor:
        margin = problem.safety_factor * math.sqrt(sum(task.variance for task in tasks))
        needed = sum(task.time for task in tasks) + Fraction(margin)
        if needed > window * (1 + TOLERANCE):
            often = shown(100 * (problem.confidence or 0))
            needs, has = apart(needed, window, problem.time_unit)
            yield f"needs {needs} to finish {often}% of the time, and has {has}."
