"""`check` on a simulation: run it again from its seed, and compare."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from taktline.plant.values import shown
from taktline.simulation.engine.state import CHANGEOVER, STATES
from taktline.simulation.options import Options
from taktline.simulation.simulating import simulate
from taktline.solving.entries import entries
from taktline.solving.job import Job
from taktline.solving.result import Result

_MEASURES = ("throughput", "throughput_interval", "period", "makespan", "wip", "flow_time")
_RISKS = ("on_time", "finish", "finish_90")
_TOLERANCE = 1e-6
"""Logarithms differ in their last digit from one platform to another."""
_MISSING_INTERVAL = 0.02
"""The width, as a share of the throughput, that stands in where a run was too short to have one."""


def check(job: Job[Options]) -> Result:
    if job.saved is None:
        raise job.plant.error("there is no simulation to check. Give a result that simulate saved.")
    saved = job.saved
    shares = (*(STATES[:CHANGEOVER] if saved.edition == 1 else STATES), "max_queue")
    machines = entries(saved, "machines", dict.fromkeys(("machine", *shares), lambda cell: cell))
    again = replace(simulate(job, first_edition=saved.edition == 1), edition=saved.edition)
    if not again.solution:
        return again
    if saved.solution.get("complete") is False or not again.solution["complete"]:
        note = "A time limit cut one of the two runs short, so only their throughputs were compared."
        again = replace(again, warnings=(*again.warnings, note))
        violations = tuple(_beyond_noise(saved.measures, again.measures))
    else:
        violations = (
            *_differences("", _MEASURES, saved.measures, again.measures),
            *_machines(machines, again, shares),
            *_orders(saved, again),
        )
    return replace(again, status="infeasible" if violations else again.status, violations=violations)


def _machines(saved: list[dict[str, Any]], again: Result, shares: tuple[str, ...]) -> Iterator[str]:
    rows = again.solution["machines"]
    if [str(row["machine"]) for row in saved] != [row["machine"] for row in rows]:
        yield "The result lists other machines than the line has."
        return
    for old, new in zip(saved, rows, strict=True):
        yield from _differences(f' of "{new["machine"]}"', shares, old, new)


def _orders(saved: Result, again: Result) -> Iterator[str]:
    rows = again.solution.get("orders", [])
    columns = dict.fromkeys(("order", *_RISKS), lambda cell: cell)
    olds = entries(saved, "orders", columns, optional=["on_time"]) if saved.solution.get("orders") else []
    if [str(row["order"]) for row in olds] != [row["order"] for row in rows]:
        yield "The result lists other orders than were made."
        return
    for old, new in zip(olds, rows, strict=True):
        yield from _differences(f' of order "{new["order"]}"', _RISKS, old, new)


def _differences(
    whose: str, names: tuple[str, ...], old: Mapping[str, Any], new: Mapping[str, Any]
) -> Iterator[str]:
    for name in names:
        if not _same(old.get(name), new[name]):
            saved, found = _written(old.get(name)), _written(new[name])
            yield f'"{name}"{whose} is saved as {saved}, but the same seed gives {found}.'


def _beyond_noise(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    """Twice the two intervals together, which chance alone all but never exceeds."""
    value, widths = old.get("throughput"), 0.0
    for measures in (old, new):
        match measures.get("throughput_interval"):
            case [int() | float() as low, int() | float() as high] if high > low:
                widths += high - low
            case _:
                widths += _MISSING_INTERVAL * new["throughput"]
    if not isinstance(value, int | float) or abs(value - new["throughput"]) > widths:
        yield f'"throughput" is saved as {_written(value)}, but a new run gives {_written(new["throughput"])}.'


def _same(old: object, new: object) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, int | float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=_TOLERANCE, abs_tol=1e-12)
    return old == new


def _written(value: object) -> str:
    if isinstance(value, list):
        return " to ".join(map(_written, value))
    return shown(value, 8) if isinstance(value, int | float) else "nothing" if value is None else f'"{value}"'
