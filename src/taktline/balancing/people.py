"""The operators of a plant, each with the time that every task takes them."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from taktline.balancing.tasks import Task
from taktline.plant.errors import did_you_mean, refuse
from taktline.plant.people_records import Operator, Skill
from taktline.plant.plant import Plant

_ALIKE = 0.8
"""How close two names are, from 0 to 1, before one is taken for a slip of the other."""


@dataclass(frozen=True, slots=True)
class Person:
    id: str
    times: tuple[Fraction | None, ...]
    """By task, for the average unit. None where they cannot do it."""
    efficiency: Fraction = Fraction(1)
    """Their pace at a task that they might learn."""
    today: int | None = None
    """Today's station, counted from 1."""


def taking(task: Task, time: Fraction) -> Task:
    """The task where it takes this long. Its products' times and its deviation stretch with it."""
    if time == task.time:
        return task
    if not task.time:
        return replace(task, time=time, model_times=(time,) * len(task.model_times))
    factor = time / task.time
    model_times = tuple(factor * own for own in task.model_times)
    return replace(task, time=time, variance=task.variance * factor**2, model_times=model_times)


def people_of(
    plant: Plant, tasks: Sequence[Task], labels: Sequence[str], absent: Sequence[str], warnings: list[str]
) -> tuple[tuple[Person, ...], tuple[Person, ...]]:
    """Those who are present, and those who are away."""
    skills: dict[str, list[Skill]] = {}
    for skill in plant.skills:
        skills.setdefault(skill.operator, []).append(skill)
    rows = {row.id: row for row in plant.operators}
    warnings += _strangers(rows, skills)
    rows |= {name: Operator(id=name) for name in skills if name not in rows}
    if absent and not rows:
        raise plant.error('--absent names operators, but there is no "operators" or "skills" table.')
    refuse(
        f'--absent names "{name}", who is not an operator.{did_you_mean(name, rows)}'
        for name in absent
        if name not in rows
    )
    people = [_person(row, skills.get(name, []), tasks, labels) for name, row in rows.items()]
    away = {*absent, *(name for name, row in rows.items() if not row.present)}
    if rows and away == rows.keys():
        raise plant.error("every operator is absent, so there is nobody to give the work to.")
    return tuple(p for p in people if p.id not in away), tuple(p for p in people if p.id in away)


def _strangers(rows: dict[str, Operator], skills: dict[str, list[Skill]]) -> Iterator[str]:
    """Someone who is only in the skills exists too, but may be a slip of the pen."""
    without_skills = {name.casefold(): name for name in rows if name not in skills}
    for name in (name for name in skills if rows and name not in rows):
        near = difflib.get_close_matches(name.casefold(), without_skills, 1, _ALIKE)
        hint = f' Did you mean "{without_skills[near[0]]}"?' if near else did_you_mean(name, rows)
        cause = f'operator "{name}" has skills but is not among the operators, and was counted as one more.'
        yield skills[name][0].place.says(cause + hint)


def _person(row: Operator, skills: list[Skill], tasks: Sequence[Task], labels: Sequence[str]) -> Person:
    pace = row.efficiency or Fraction(1)
    by_task = {skill.task: skill for skill in skills if skill.task}
    by_equipment = {skill.equipment: skill for skill in skills if not skill.task}

    def with_skill(task: Task, skill: Skill) -> Fraction:
        return task.time / (skill.efficiency or pace) if skill.time is None else skill.time

    def time(task: Task) -> Fraction | None:
        """A task's own row wins. Otherwise it takes all of its equipment, and the slowest sets the pace."""
        if not skills:
            return task.time / pace
        if task.id in by_task:
            return with_skill(task, by_task[task.id])
        if task.equipment and task.equipment <= by_equipment.keys():
            return max(with_skill(task, by_equipment[name]) for name in task.equipment)
        return None

    today = labels.index(row.station) + 1 if row.station else None
    return Person(row.id, tuple(map(time, tasks)), pace, today)
