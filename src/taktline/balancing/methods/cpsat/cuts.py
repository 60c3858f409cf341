"""Cutting off a solution of the relaxed model that, with the exact times, is invalid or no better than the best."""

import itertools
from dataclasses import replace
from fractions import Fraction
from typing import Any

from taktline.balancing import violations
from taktline.balancing.features import WHOLE_TASKS
from taktline.balancing.methods.cpsat.model import Model
from taktline.balancing.solution import Solution
from taktline.balancing.station import Station
from taktline.solving.lexicographic import Limits
from taktline.solving.method import Rule

_BY_SETS = Rule(keeps=WHOLE_TASKS)
"""Where a set of tasks has the same load at any station, given who does them and in what order."""


def cut_off(model: Model, plan: Solution, limits: Limits) -> bool:
    """Forbid the sets of tasks that put this plan beyond the limits. False where no set is sure to be the cause."""
    problem = plan.problem
    if not _BY_SETS.holds_for(problem.features):
        return False
    if problem.parallel > 1 and problem.cycle_is_free:
        return _cut_off_as_staffed(model, plan, limits)
    capped = replace(plan, cycle_time=Fraction(limits.get("cycle-time", problem.longest_cycle)))
    overloaded = [station for station in plan.stations if any(violations.overloads(capped, station))]
    # More tasks make an overload worse, unless one of them brings another operator.
    clauses = [_changed(model, station, may_grow=problem.parallel > 1) for station in overloaded]
    if "idle" in limits and model.cycles[0] == model.cycles[1] == plan.cycle_time:
        light = [station for station in plan.stations if plan.idle(station) > limits["idle"]]
        clauses += [_changed(model, station) for station in light]
    # These follow from who shares a station, unless the cycle time is set by waiting for the other side.
    if not clauses and _is_beyond(plan, limits) and not (problem.side_by_side and problem.cycle_is_free):
        clauses = [[change for station in plan.stations for change in _changed(model, station)]]
    for clause in clauses:
        model.cp.add_bool_or(clause)
    return bool(clauses)


def _is_beyond(plan: Solution, limits: Limits) -> bool:
    timed = limits.keys() & {"cycle-time", "idle", "smoothness", "walking", "strain"}
    return any(plan.value(name) > limits[name] for name in timed)


def _cut_off_as_staffed(model: Model, plan: Solution, limits: Limits) -> bool:
    """Where a station's operators depend on the others through the cycle time, only the whole plan is forbidden.

    It has the shortest cycle that its stations and operators allow. A longer one earns no more operators, and
    lowers no objective.
    """
    problem = plan.problem
    overstaffed = any(
        station.operators > problem.operators_for(max(task.time for task in station.tasks), plan.cycle_time)
        for station in plan.stations
    )
    if problem.side_by_side or not (overstaffed or _is_beyond(plan, limits)):
        return False
    changes = [change for station in plan.stations for change in _changed(model, station)]
    model.cp.add_bool_or(changes + [_restaffed(model, station) for station in plan.stations])
    return True


def _restaffed(model: Model, station: Station) -> Any:
    """A literal for this station's first task having another number of operators, wherever it is."""
    task, literal = station.assignments[0].task, model.cp.new_bool_var("")
    for other in model.stations.values():
        if task in other.holds:
            model.cp.add_bool_or(~literal, ~other.holds[task], ~other.staffed[station.operators])
    return literal


def _changed(model: Model, station: Station, *, may_grow: bool = True) -> list[Any]:
    """Literals for each way to make another set of this station's tasks: two of them part, or another joins."""
    number, own = model.station_number, [assignment.task for assignment in station.assignments]
    operator = station.assignments[0].operator
    handed_over = [] if operator is None else [~model.workers[operator].holds[own[0]]]
    if model.tours:
        return handed_over + [~literal for literal in model.tours.of(own)]
    parted = handed_over + [
        ~model.equal(number[one], number[other]) for one, other in itertools.pairwise(own)
    ]
    others = [task for task in range(len(number)) if may_grow and task not in own]
    return parted + [model.equal(number[own[0]], number[task]) for task in others]
