"""What must hold within and between the tables about people. A name is checked only where its table is there."""

from collections.abc import Iterator, Sequence

from taktline.plant.floor_validation import Reference
from taktline.plant.people_records import Operator, Skill
from taktline.plant.records import Records
from taktline.plant.values import shown

_FASTEST = 3
"""Nobody works at more than three times the standard pace: such a figure is a percentage, or a level."""


def references(plant: Records) -> Iterator[Reference]:
    tasks = {task.id for task in plant.tasks}
    equipment = {name for task in plant.tasks for name in task.equipment}
    places = tasks | {task.zone for task in plant.tasks if task.zone}
    for skill in plant.skills:
        who = f'operator "{skill.operator}" has a skill at'
        if skill.task:
            yield skill, who, skill.task, "a task", tasks
        elif skill.equipment:
            yield skill, who, skill.equipment, "the equipment of any task", equipment
    for walk in plant.walks:
        for way, name in (("from", walk.before), ("to", walk.after)):
            if name not in places:
                yield walk, f"the walk is {way}", name, "a task or a zone", places


def contradictions(plant: Records) -> Iterator[str]:
    yield from _efficiencies(plant.operators)
    yield from _efficiencies(plant.skills)
    for skill in plant.skills:
        who = f'the skill of operator "{skill.operator}"'
        if not skill.task and not skill.equipment:
            yield skill.place.says(f"{who} names neither a task nor equipment.", "task")
        if skill.time is not None and skill.efficiency is not None:
            yield skill.place.says(f"{who} has both a time and an efficiency. Keep one.", "time")


def _efficiencies(rows: Sequence[Operator | Skill]) -> Iterator[str]:
    paces = [(row, row.efficiency) for row in rows if row.efficiency is not None]
    for row, pace in paces:
        if not pace:
            remedy = "leave out the row" if isinstance(row, Skill) else 'set "present" to no'
            cause = f"an efficiency of 0 would never finish. For someone who cannot do the work, {remedy}."
            yield row.place.says(cause, "efficiency")
    if len({pace for _, pace in paces}) > 1 and all(pace in range(6) for _, pace in paces):
        cause = "are these efficiencies skill levels? Write the pace that each level stands for, such as 75%."
        yield paces[0][0].place.says(cause, "efficiency")
        return
    usual = next((pace for _, pace in paces if 0 < pace <= _FASTEST), None)
    for row, pace in paces:
        if pace > _FASTEST:
            beside = f", beside {shown(usual)} in the same column" if usual else ""
            cause = f"an efficiency of {shown(pace)} is {shown(pace)} times the standard pace{beside}."
            yield row.place.says(f"{cause} Write {shown(pace)}% or {shown(pace / 100)}.", "efficiency")
