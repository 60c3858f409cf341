"""A sheet to hang at each station of a balance."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from taktline.balancing.check import solution_of
from taktline.balancing.solution import Solution
from taktline.balancing.station import Assignment, Station
from taktline.plant import units
from taktline.plant.table import Table
from taktline.plant.values import shown
from taktline.report.parts import Loads, Sheet, without_blank_columns
from taktline.report.words import descriptions, duration, percent
from taktline.solving.result import Result

_SIDES = {"L": "Left", "R": "Right"}


def of(result: Result) -> Iterator[Sheet]:
    plan, described = solution_of(result), descriptions(result.plant)
    for station in plan.stations:
        yield Sheet(
            f"Station {station.number}",
            list(_facts(plan, station)),
            _tasks(plan, station, described),
            _loads(plan, station),
            " ".join(_advice(plan, station)),
        )


def _facts(plan: Solution, station: Station) -> Iterator[tuple[str, str]]:
    problem = plan.problem
    operators = "Operator" if station.operators == 1 else f"{station.operators} operators"
    yield operators, station.person.id if station.person else ""
    if station.label not in (None, str(station.number)):
        yield "Known as", str(station.label)
    if problem.u_shaped or problem.side_by_side or problem.has_fixed_places:
        yield "Position", " and ".join(map(str, station.positions))
    if station.side in _SIDES:
        yield "Side", _SIDES[station.side]
    yield "Cycle time", duration(plan.cycle_time, problem.time_unit)
    if problem.takt:
        yield "Takt", duration(problem.takt, problem.time_unit)
    if station.equipment:
        yield "Equipment", ", ".join(sorted(station.equipment))


def _advice(plan: Solution, station: Station) -> Iterator[str]:
    if station.operators > 1:
        allowed = duration(plan.cycle_time * station.operators, plan.problem.time_unit)
        yield f"The operators take the units in turn. Each does every task, and has {allowed} for a unit."
    if plan.problem.bundled:
        yield "Times are for one piece. The load counts each task by this station's share of the pieces."
    if len(station.positions) > 1:
        yield "This station works on both legs of the U."


def _models(plan: Solution) -> list[str]:
    return list(plan.problem.mix) if len(plan.problem.mix) > 1 else []


def _tasks(plan: Solution, station: Station, described: Mapping[str, str]) -> Table:
    problem, unit, models = plan.problem, plan.problem.time_unit, _models(plan)
    header = ["No.", "Task", "Description", "Equipment", "Position", "Wait for", "Share", "Pieces an hour"]
    header += ["Start", "Average" if models else "Time", *models, "Walk after"]
    rows = []
    for number, (own, walk) in enumerate(zip(station.assignments, station.walks, strict=True), 1):
        task = own._replace(share=Fraction(1)).as_done(problem.tasks, problem.people)
        rows.append(
            [
                number,
                task.id,
                described.get(task.id),
                ", ".join(sorted(task.equipment)) or None,
                own.position if len(station.positions) > 1 else None,
                ", ".join(_waits(plan, own)) or None,
                percent(own.share) if problem.bundled else None,
                _pieces_an_hour(plan, own),
                duration(own.start, unit) if problem.side_by_side else None,
                duration(task.time, unit),
                *(duration(time, unit) if time else "–" for time in task.model_times if models),
                duration(walk, unit) if walk else None,
            ]
        )
    return without_blank_columns(Table("Tasks in order", header, rows))


def _waits(plan: Solution, own: Assignment) -> Iterator[str]:
    """The tasks that a neighbour must first finish on the same unit."""
    for before, after in plan.links if plan.problem.side_by_side else ():
        if after.task == own.task and before.position == own.position and before.station != own.station:
            yield f"{plan.problem.tasks[before.task].id} (station {before.station})"


def _pieces_an_hour(plan: Solution, own: Assignment) -> str | None:
    seconds = units.seconds_in(plan.problem.time_unit)
    if not (plan.problem.bundled and seconds and plan.pace):
        return None
    return shown(own.share * 3600 / (seconds * plan.pace), 3)


def _loads(plan: Solution, station: Station) -> Loads:
    problem, models = plan.problem, _models(plan)
    bars = [("Average" if models else "Load", station.load)]
    bars += zip(models, station.model_loads, strict=False)
    against = "takt" if problem.takt else "cycle time"
    if station.operators > 1:
        against += f" × {station.operators}"
    return Loads(bars, (problem.takt or plan.cycle_time) * station.operators, against, problem.time_unit)
