"""What the replications say about each order, and about the rules that chance may break."""

import math
from typing import Any

import numpy as np

from taktline.plant.values import shown, to_json
from taktline.scheduling.workload import WorkOrder
from taktline.simulation.solution import Findings
from taktline.solving.entries import TOLERANCE
from taktline.solving.kernels.compiling import Floats, Ints

_PROMISE = 0.9
"""The share of replications that keep `finish_90`."""


def add_risks(
    findings: Findings, measures: dict[str, Any], solution: dict[str, Any], warnings: list[str]
) -> None:
    problem = findings.problem
    if not (outcomes := [found.outcome for found in findings.replications if found.outcome]):
        return
    overdue = np.mean([outcome.overdue for outcome in outcomes], axis=0).tolist()
    for stage, row, count in zip(problem.stages, solution["stages"], overdue, strict=True):
        if stage.max_wait is not None:
            row["over_max_wait"] = count
        if count:
            warnings.append(
                f"In each run, {shown(count, 3)} of the {problem.units:,} units wait longer than the max wait before "
                f'"{stage.name}"{", on average" * problem.random}. They are counted as good.'
            )
    if any(outcome.overfull for outcome in outcomes):
        warnings.append(
            "The schedule's turns could not all be kept within the buffers: "
            "some units had to be set aside, as if there were more places."
        )
    if not (orders := list(problem.floor.orders.values())):
        return
    starts, finishes, good = (np.array([outcome[part] for outcome in outcomes]) for part in range(3))
    rows = [_order(order, starts[:, at], finishes[:, at], good[:, at]) for at, order in enumerate(orders)]
    planned = _planned_finishes(findings)
    solution["orders"] = [row | {"planned": planned.get(row["order"])} for row in rows]
    if dated := [at for at, order in enumerate(orders) if order.due is not None]:
        in_time = np.array([_in_time(orders[at], finishes[:, at]) for at in dated])
        measures["late"] = float((~in_time).sum(axis=0).mean())
        measures["all_on_time"] = float(in_time.all(axis=0).mean())


def _order(order: WorkOrder, starts: Floats, finishes: Floats, good: Ints) -> dict[str, Any]:
    return {
        "order": order.id,
        "on_time": None if order.due is None else float(_in_time(order, finishes).mean()),
        "finish": math.fsum(finishes) / len(finishes),
        "finish_90": float(np.sort(finishes)[math.ceil(_PROMISE * len(finishes) - 1e-9) - 1]),
        "start": math.fsum(starts) / len(starts),
        "due": None if order.due is None else to_json(order.due),
        "quantity": order.quantity,
        "good": float(good.mean()),
        "in_full": float((good >= order.quantity).mean()),
    }


def _in_time(order: WorkOrder, finishes: Floats) -> Any:
    return finishes * (1 - float(TOLERANCE)) <= float(order.due or 0)


def _planned_finishes(findings: Findings) -> dict[str | None, float]:
    problem = findings.problem
    finishes: dict[str | None, float] = {}
    for lot, visits in zip(
        problem.floor.lots, problem.timetable.visits if problem.timetable else (), strict=False
    ):
        finishes[lot.order] = max(finishes.get(lot.order, 0), visits[-1].end)
    return finishes
