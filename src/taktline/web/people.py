"""The people of a plant, for the page to tick as absent and to show in a line-up."""

from taktline.balancing.solution import Solution
from taktline.plant import values
from taktline.plant.plant import Plant
from taktline.web import shapes


def of_plant(plant: Plant) -> list[shapes.Person]:
    """Someone who is only in the skills exists too."""
    present = {row.id: row.present for row in plant.operators}
    present |= {skill.operator: True for skill in plant.skills if skill.operator not in present}
    away = plant.setting("balance.absent", values.names) or plant.setting("absent", values.names) or ()
    return [shapes.Person(name=name, present=here and name not in away) for name, here in present.items()]


def of_plan(plant: Plant, plan: Solution) -> list[shapes.BoardPerson]:
    problem = plan.problem
    by_name = {person.id: person for person in (*problem.people, *problem.away)}
    away, moved = {person.id for person in problem.away}, {person.id for person in plan.swapped}
    return [
        shapes.BoardPerson(
            **dict(person),
            absent=person.name in away,
            today=problem.labels[today - 1] if (today := by_name[person.name].today) else None,
            moved=person.name in moved,
        )
        for person in of_plant(plant)
    ]
