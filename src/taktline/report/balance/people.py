"""Who stands where, whom the line cannot do without, and whom to train."""

from collections.abc import Iterator

from taktline.balancing.objectives import OBJECTIVES
from taktline.balancing.solution import Solution
from taktline.plant.errors import listed
from taktline.plant.table import Table
from taktline.report.balance import yamazumi
from taktline.report.parts import Figure, Section
from taktline.report.words import figure, percent, timed, with_unit
from taktline.solving.result import Result


def figures(plan: Solution) -> Iterator[Figure]:
    problem, measures = plan.problem, plan.measures()
    if problem.people:
        working = len(problem.people) - len(measures["spare_operators"])
        away = f", {len(problem.away)} absent" if problem.away else ""
        yield Figure("At work", str(working), f"of {len(problem.people)} present{away}")
    if "swaps" in measures:
        yield Figure(OBJECTIVES["swaps"].words, str(measures["swaps"]), "people who leave today's station")
    if "walking" in measures:
        total = sum(station.load for station in plan.stations)
        share = f"{percent(measures['walking'] / total)} of the load" if total else ""
        yield Figure(OBJECTIVES["walking"].words, timed(measures["walking"], problem.time_unit), share)
    if "strain" in measures:
        yield Figure("Most strain", figure(measures["strain"]), "points at one station")


def advice(result: Result, plan: Solution) -> Iterator[str]:
    """A sentence each, for the summary."""
    if sole := plan.problem.sole_skills:
        yield f"The line stops without {listed(list(sole), 'or', most=4)}."
    for row in result.measures.get("training", [])[:1]:
        reached = (
            f"the cycle to {timed(row['value'], plan.problem.time_unit)}"
            if row["objective"] == "cycle-time"
            else f"the stations to {row['value']}"
        )
        yield f'Training "{row["operator"]}" on "{row["task"]}" would bring {reached}.'


def sections(result: Result, plan: Solution) -> Iterator[Section]:
    problem = plan.problem
    if not problem.people:
        return
    away = f"Absent: {', '.join(person.id for person in problem.away)}." if problem.away else ""
    yield Section("Who stands where", away, table=_roster(plan))
    if sole := problem.sole_skills:
        rows = [(name, ", ".join(tasks)) for name, tasks in sole.items()]
        yield Section(
            "Whose absence would stop the line",
            "Nobody else who is present can do these tasks. A second person for each is the best insurance.",
            table=Table("Indispensable", ("Operator", "Only they can do"), rows),
        )
    if lessons := result.measures.get("training"):
        name = lessons[0]["objective"]
        factor, unit = yamazumi.scale(plan) if name == "cycle-time" else (1, None)
        heading = with_unit("Cycle time then" if name == "cycle-time" else "Stations then", unit)
        gains = [
            (r["operator"], r["task"], r["value"] * factor, percent(1 - r["value"] / plan.value(name)))
            for r in lessons
        ]
        yield Section(
            "Whom to train",
            "Each row is one operator who reaches their usual pace at one task, and the line balanced again. "
            "Only the likeliest few were tried.",
            table=Table("Training", ("Operator", "Task", heading, "Saving"), gains),
        )


def _roster(plan: Solution) -> Table:
    problem, rows = plan.problem, []
    at = {station.person.id: station for station in plan.stations if station.person}
    settled = any(person.today for person in problem.people)
    for person in sorted(problem.people, key=lambda own: at[own.id].number if own.id in at else len(at) + 1):
        station = at.get(person.id)
        row: dict[str, object] = {
            "Operator": person.id,
            "Station": station.number if station else "not needed",
        }
        if settled:
            goes = (station.label or "a new station") if station else "no station"
            row["Today"] = problem.labels[person.today - 1] if person.today else None
            row["Change"] = (
                f"goes to {goes}" if person in plan.swapped else "stays" if person.today else "joins"
            )
        row["Busy"] = percent(station.load / plan.pace) if station and plan.pace else None
        rows.append(row | {"Tasks": ", ".join(task.id for task in station.tasks) if station else None})
    return Table.of_dicts("Who stands where", rows)
