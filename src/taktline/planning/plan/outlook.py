"""What the steps say together: whether the demand fits, with how many people, and what holds the line back."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from taktline.allocation.stored import plan_of
from taktline.planning.plan.days import quantities
from taktline.planning.plan.steps import Step, solved
from taktline.plant import units
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.solving.result import Result

_LEAST_GAIN = 5e-4
"""A smaller gain would be shown as 0.0%."""
_TOLERANCE = 1e-9
"""As a share of the time available: floats must not turn an exact fit into overtime."""


def measures(plant: Plant, steps: Sequence[Step]) -> dict[str, Any]:
    """Times are in `time_unit`. A figure that the steps do not give is None."""
    layout = solved(steps, "balance", "design").get(None)
    figures = of_the_line(plant, steps)
    rows = _days(plant, steps, figures["time_unit"], stays_full=layout is not None)
    needed, available = (_total(rows, key) for key in ("needed", "available"))
    over = [row["needed"] - row["available"] for row in rows] if None not in (needed, available) else []
    launched = [own.measures["late"] for own in solved(steps, "sequence").values() if "late" in own.measures]
    figures |= {"late": sum(launched)} if launched else {}
    return figures | {
        "demand": figures["demand"] or _total(rows, "units"),
        "makes_demand": sum(over) <= _TOLERANCE * available if over else None,
        "needed": needed,
        "available": available,
        "overtime": sum(part for part in over if part > _TOLERANCE * available) if over else None,
        "rules": _total(rows, "rules"),
        "colour": _total(rows, "colour"),
        "days": rows,
    }


def of_the_line(plant: Plant, steps: Sequence[Step]) -> dict[str, Any]:
    """The measures that know nothing of days."""
    layout = solved(steps, "balance", "design").get(None)
    lines = [*solved(steps, "allocate").values(), *solved(steps, "schedule").values()]
    line = Line.of(lines[0].plant) if lines else None
    simulations = list(solved(steps, "simulate").values())
    return {
        "demand": sum(quantities(plant).values()),
        "time_unit": line.time_unit if line else plant.time_unit,
        "people": layout.measures.get("stations") if layout and layout.kind == "balance" else None,
        "machines": _machines(layout, line),
        "throughput": _throughput(simulations),
        "bottleneck": _bottleneck(steps),
        "best_change": _best_change(simulations),
    }


def _total(rows: Sequence[Mapping[str, Any]], key: str) -> Any:
    """The sum over the days, or None if any day lacks the figure."""
    figures = [row[key] for row in rows]
    return sum(figures) if figures and None not in figures else None


def _machines(layout: Result | None, line: Line | None) -> int | None:
    if layout is not None:
        return sum(stage.machines or 1 for stage in layout.plant.stages) if layout.kind == "design" else None
    return sum(map(len, line.machines)) if line else None


def _throughput(simulations: Sequence[Result]) -> float | None:
    """Units, not carriers, for each unit of time over all days."""
    if not simulations:
        return None
    made = sum(own.measures["units"] * own.solution.get("carrier", own.plant.carrier) for own in simulations)
    return float(made / sum(own.measures["units"] / own.measures["throughput"] for own in simulations))


def _bottleneck(steps: Sequence[Step]) -> str | None:
    """The one that the most detailed step names on most days."""
    for kind in ("simulate", "schedule", "allocate"):
        if named := Counter(str(own.measures["bottleneck"]) for own in solved(steps, kind).values()):
            return named.most_common(1)[0][0]
    return None


def _best_change(simulations: Sequence[Result]) -> dict[str, Any] | None:
    """The what-if with the greatest gain, among those whose confidence interval is above zero."""
    tried = (row for own in simulations for row in own.solution.get("what_ifs", ()))
    clear = [row for row in tried if row["gain"] >= _LEAST_GAIN and (row["low"] or 0) > 0]
    return dict(max(clear, key=lambda row: row["gain"])) if clear else None


def _days(plant: Plant, steps: Sequence[Step], unit: str | None, *, stays_full: bool) -> list[dict[str, Any]]:
    """A row for each day: its units, the time that they need, and the time that there is."""
    sequences, schedules, simulations = (solved(steps, kind) for kind in ("sequence", "schedule", "simulate"))
    if allocation := solved(steps, "allocate").get(None):
        rows = _allocated(allocation, unit)
    elif sequences or schedules:
        rows = [_single_day(plant, unit)]
    else:
        return []
    for row in rows:
        sequence = sequences.get(row["day"])
        ruled = sequence.measures.get("rules") if sequence and plant.rules else None
        row |= {"rules": ruled, "colour": sequence.measures.get("colour") if sequence else None}
        full = stays_full and (row["day"], row["available"]) != (None, None)
        row |= _times(schedules.get(row["day"]), simulations.get(row["day"]), row["available"], full)
    if allocation and all(_is_the_demand(schedule) for schedule in schedules.values()):
        _estimate(rows)
    return rows


def _estimate(rows: Sequence[dict[str, Any]]) -> None:
    """A day without a schedule needs its bottleneck's load, plus the share that the best known days need on top."""
    known = [row for row in rows if row["simulated"]] or [row for row in rows if row["planned"]]
    load = sum(row["load"] for row in known)
    factor = sum(row["needed"] for row in known) / load if load else 1
    for row in (row for row in rows if row["needed"] is None):
        row["needed"] = row["estimated"] = row["load"] * factor


def _allocated(allocation: Result, unit: str | None) -> list[dict[str, Any]]:
    plan = plan_of(allocation)
    hour = 3600 / Fraction(units.seconds_in(unit) or 3600)
    worked = hour * allocation.plant.efficiency
    return [
        {
            "day": day.id,
            "units": sum(made.values()),
            "load": float(max(loads) * hour),
            "available": float(day.hours * worked) if day.hours and plan.problem.unit == "h" else None,
        }
        for day, made, loads in zip(plan.problem.days, plan.quantities, plan.loads, strict=True)
        if made
    ]


def _single_day(plant: Plant, unit: str | None) -> dict[str, Any]:
    available = plant.setting("available time", lambda cell: units.duration(cell, unit))
    demand = sum(quantities(plant).values()) or sum(not order.built for order in plant.orders)
    known = available and demand and not plant.calendar
    return {
        "day": None,
        "units": demand or None,
        "available": float(available * plant.efficiency) if available and known else None,
    }


def _times(
    schedule: Result | None, simulation: Result | None, available: float | None, stays_full: bool
) -> dict[str, Any]:
    """`needed` is the simulated time or, failing that, the planned one."""
    if schedule is None or not _is_the_demand(schedule):
        return dict.fromkeys(("planned", "simulated", "needed", "in_time"))
    fill = _filling(schedule) if stays_full else 0
    planned, runs = schedule.measures["makespan"] - fill, []
    if simulation and simulation.measures["units"] == schedule.measures["units"]:
        runs = [run["makespan"] - fill for run in simulation.solution["replications"] if run["makespan"]]
    simulated = sum(runs) / len(runs) if runs else None
    in_time = [time <= available * (1 + _TOLERANCE) for time in runs] if available else []
    return {
        "planned": planned,
        "simulated": simulated,
        "needed": planned if simulated is None else simulated,
        "in_time": sum(in_time) / len(in_time) if in_time else None,
    }


def _is_the_demand(schedule: Result) -> bool:
    """With `--runs`, a schedule makes another number of units."""
    plant = schedule.plant
    carriers = sum(-(-demand // plant.carrier) for demand in quantities(plant).values())
    return carriers in (0, schedule.measures["units"])


def _filling(schedule: Result) -> float:
    """The part of the makespan that a line saves by staying full overnight.

    Its units then leave from the first moment on, at the mean interval that the schedule has between them.
    """
    if "transient" in schedule.measures:
        return max(0.0, float(schedule.measures["transient"]))
    exits: dict[int, float] = {}
    for operation in schedule.solution["operations"]:
        exits[operation["unit"]] = max(exits.get(operation["unit"], 0), operation["end"])
    first, last = min(exits.values()), max(exits.values())
    running = (last - first) * len(exits) / max(1, len(exits) - 1)
    busiest: float = max(row["load"] for row in schedule.measures["machines"])
    return max(0.0, last - max(running, busiest))
