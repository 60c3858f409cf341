"""A balance that comes from outside: a saved result, or today's line as typed in the plant."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from taktline.balancing.arranging import Spot, earliest_starts
from taktline.balancing.bundles.plans import tidy
from taktline.balancing.order_of_work import in_turn, order_of_work
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.balancing.station import Assignment
from taktline.plant import values
from taktline.plant.plant import Plant
from taktline.solving.entries import TOLERANCE, entries, entry
from taktline.solving.result import Result

_PARSERS = {
    "task": values.text,
    "station": values.whole,
    "position": values.whole,
    "side": values.side,
    "start": values.number,
    "label": values.text,
    "operators": values.count,
    "operator": values.text,
    "share": values.share,
}


def saved_plan(problem: Problem, saved: Result, *, keep_cycle: bool = True) -> Solution:
    rows = entries(saved, "assignments", _PARSERS, optional=_PARSERS.keys() - {"task", "station"})
    if isinstance(labels := saved.solution.get("labels"), dict) and labels:  # From a workbook, by station.
        rows = [row | {"label": labels.get(str(row["station"]))} for row in rows]
    if isinstance(staff := saved.solution.get("staff"), dict) and staff:
        rows = [row | {"operator": staff.get(str(row["station"]))} for row in rows]
    stated = entry(saved, "cycle_time", values.positive) if keep_cycle else None
    return _plan(problem, rows, saved.plant, stated, entry(saved, "length", values.count))


def todays_plan(problem: Problem, plant: Plant) -> Solution:
    rows = {
        row.id: {
            "task": row.id,
            "station": problem.label_numbers[row.station],
            "position": row.position,
            "start": row.start,
        }
        | {"side": row.side if row.side != "E" else None, "label": row.station, "operators": None}
        | {"operator": None, "share": None}
        for row in plant.tasks
        if row.station
    }
    if not rows:
        raise plant.error('there is no balance to check: the tasks have no "station" column.')
    return _plan(problem, list(rows.values()), plant, None, None)


def _plan(
    problem: Problem, rows: list[dict[str, Any]], plant: Plant, stated: Fraction | None, length: int | None
) -> Solution:
    """Whatever the rows leave out is filled in as favourably as we can."""
    index = {task.id: at for at, task in enumerate(problem.tasks)}
    unknown = [row["task"] for row in rows if row["task"] not in index]
    faults = tuple(f'"{name}" is assigned, but is not a task.' for name in unknown)
    rows = [
        row | {"task": index[row["task"]], "turn": turn}
        for turn, row in enumerate(rows)
        if row["task"] in index
    ]
    faults += _fill_people(problem, rows)
    rows.sort(key=lambda row: row["task"])
    if not rows:
        return Solution(problem, stated or problem.longest_cycle, length or 0, (), faults)
    length = _fill_positions(problem, rows, plant, length)
    if problem.two_sided:
        _fill_sides(rows)
    if problem.bundled:
        _fill_bundle_starts(problem, rows)
    elif any(row["start"] is None for row in rows):
        _fill_starts(problem, rows, length)
    _fill_stations(problem, rows, stated or problem.longest_cycle)
    plan = Solution(problem, problem.longest_cycle, length, tuple(Assignment(**row) for row in rows), faults)
    return replace(plan, cycle_time=_cycle_time(plan, stated))


def _cycle_time(plan: Solution, stated: Fraction | None) -> Fraction:
    """The exact value that a stated one stands for, and never more than the problem allows."""
    given, scale = plan.problem.cycle_time, plan.problem.scale
    if plan.problem.bundled:
        found = stated or (given if given and not plan.problem.cycle_is_free else plan.shortest_cycle())
        return given if given and found >= given * (1 - TOLERANCE) else tidy(float(found))
    # Starts from a file are floats. Put back on whole ticks, they give the exact cycle time again.
    exact = tuple(a._replace(start=scale.time(round(a.start / scale.tick))) for a in plan.assignments)
    shortest = (replace(plan, assignments=exact) if scale.exact else plan).shortest_cycle()
    if stated is None:
        stated = given if given and not plan.problem.cycle_is_free else shortest
    for candidate in filter(None, (shortest, given) if plan.problem.cycle_is_free else (given, shortest)):
        if abs(stated - candidate) <= candidate * TOLERANCE:
            stated = candidate
            break
    return min(stated, given or stated)


def _fill_positions(problem: Problem, rows: list[dict[str, Any]], plant: Plant, length: int | None) -> int:
    if all(row["position"] is not None for row in rows):
        return length or _length(problem, rows)
    if problem.side_by_side:
        kind = "two-sided" if problem.two_sided else problem.layout
        raise plant.error(f'to check a {kind} line, every task needs its "position" as well as its station.')
    place = {row["station"]: row["position"] for row in rows if row["position"] and not problem.u_shaped}
    places: int = max(place.get(row["station"], row["station"]) for row in rows)
    length = 2 * places if problem.u_shaped else places
    placed: dict[int, int] = {}
    for row in rows:
        own = place.get(row["station"], row["station"])
        before = problem.tasks[row["task"]].predecessors
        back = problem.u_shaped and any(placed.get(task, 0) > own for task in before)
        placed[row["task"]] = row["position"] = length + 1 - own if back else own
    return length


def _length(problem: Problem, rows: Sequence[Mapping[str, Any]]) -> int:
    """In a U, a station with two positions shows where the bend is."""
    last: int = max(row["position"] for row in rows)
    if not problem.u_shaped:
        return last
    first: dict[int, int] = {}
    for row in rows:
        if (other := first.setdefault(row["station"], row["position"])) != row["position"]:
            return int(other + row["position"] - 1)
    if not problem.two_sided:
        return max(2 * len(first), last + last % 2)
    # Else it is the shortest in which no two inside operators face each other.
    inside = {row["position"] for row in rows if row["side"] == "R"}
    lengths = range(last + last % 2, 2 * last + 1, 2)
    return next((n for n in lengths if not any(n + 1 - at in inside for at in inside)), last + last % 2)


def _fill_sides(rows: list[dict[str, Any]]) -> None:
    """A task of either side is on its station's side, and a station with only such tasks on a free one."""
    sides = {row["station"]: row["side"] for row in rows if row["side"]}
    for row in rows:
        if row["station"] not in sides:
            positions = {other["position"] for other in rows if other["station"] == row["station"]}
            taken = {sides.get(other["station"]) for other in rows if other["position"] in positions}
            sides[row["station"]] = "R" if "L" in taken or len(positions) > 1 else "L"
        row["side"] = row["side"] or sides[row["station"]]


def _fill_starts(problem: Problem, rows: list[dict[str, Any]], length: int) -> None:
    spots = [Spot(0)] * len(problem.tasks)
    operators: list[int | None] = [None] * len(spots)
    for row in rows:
        seat = row["side"] if problem.two_sided else str(row["station"]) if problem.multi_manned else None
        spots[row["task"]], operators[row["task"]] = Spot(row["position"], seat), row["operator"]
    order = None
    if problem.walks:
        order = in_turn(problem, spots, {row["task"]: row["turn"] for row in rows})
    elif problem.side_by_side:
        order = order_of_work(problem, spots, length, operators)
    starts = earliest_starts(problem, spots, length, order, operators)
    turns = {task: turn for turn, task in enumerate(order or ())}
    for row in rows:
        row["start"], row["turn"] = starts[row["task"]], turns.get(row["task"], 0)


def _fill_bundle_starts(problem: Problem, rows: list[dict[str, Any]]) -> None:
    """Order does not bind, so a start only says where a share lies in the operator's average cycle."""
    free: dict[int, Fraction] = defaultdict(Fraction)
    for row in rows:
        row["start"] = free[row["station"]]
        free[row["station"]] += row["share"] * problem.time_of(row["task"], row["operator"])


def _fill_people(problem: Problem, rows: list[dict[str, Any]]) -> tuple[str, ...]:
    """Names become indices. Where a station names nobody, it has whoever stands there today."""
    index = {person.id: at for at, person in enumerate(problem.people)}
    away = {person.id for person in problem.away}
    standing = {problem.labels[p.today - 1]: p.id for p in reversed(problem.people) if p.today}
    named = {row["station"]: row["operator"] for row in rows if row["operator"]}
    faults = []
    for row in rows:
        name = row["operator"] or named.get(row["station"]) or standing.get(row["label"])
        if name and name not in index and problem.people:
            faults.append(
                f'"{name}" is given a station, but is {"absent" if name in away else "not an operator"}.'
            )
        row["operator"] = index.get(name or "")
        row["share"] = (problem.bundled and row["share"]) or Fraction(1)
        row["turn"] *= bool(problem.walks)
    return tuple(dict.fromkeys(faults))


def _fill_stations(problem: Problem, rows: list[dict[str, Any]], cycle_time: Fraction) -> None:
    longest: dict[int, Fraction] = defaultdict(Fraction)
    for row in rows:
        longest[row["station"]] = max(longest[row["station"]], problem.tasks[row["task"]].time)
    for row in rows:
        row["operators"] = row["operators"] or problem.operators_for(longest[row["station"]], cycle_time)
        row["side"] = row["side"] if problem.two_sided else None
