"""A schedule, which judges itself, and its form in a result. It shares no code with any method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from taktline.plant import values
from taktline.plant.values import Number, to_json
from taktline.scheduling.baseline import Baseline
from taktline.scheduling.measures import measures
from taktline.scheduling.objectives import OBJECTIVES
from taktline.scheduling.problem import Problem
from taktline.scheduling.timetable import Change, Operation, Timetable
from taktline.scheduling.violations import violations
from taktline.solving.entries import TOLERANCE, entries, entry
from taktline.solving.result import Result


@dataclass(frozen=True, eq=False)
class Schedule(Timetable):
    notes: dict[str, Any] = field(default_factory=dict)
    """Measures that only the method knows."""

    def value(self, objective: str) -> Number:
        return OBJECTIVES[objective].value(self)

    def violations(self) -> list[str]:
        return list(violations(self))

    def measures(self) -> dict[str, Any]:
        return measures(self) | self.notes

    def to_json(self) -> dict[str, Any]:
        numerator, denominator = self.tick.as_integer_ratio()

        def time(ticks: float) -> float:
            whole, rest = divmod(ticks * numerator, denominator)
            return ticks * numerator / denominator if rest else int(whole)

        sizes = self.problem.sizes
        whole = self.tick == 1 and not self.slack
        return {
            "operations": [
                {
                    "unit": unit,
                    "product": product,
                    "stage": stage,
                    "machine": machine,
                    "start": start if whole else time(start),
                    "end": end if whole else time(end),
                    "leave": leave if whole else time(leave),
                    "order": order,
                    "quantity": quantity or max(sizes.get(product, [1])),
                }
                for unit, product, stage, machine, start, end, leave, order, quantity in self.operations
            ],
            "changeovers": [
                row._asdict() | {"start": time(row.start), "end": time(row.end)} for row in self.changeovers
            ],
            "orders": [
                {
                    "order": row.order.id,
                    "start": to_json(row.start),
                    "finish": to_json(row.finish),
                    "due": None if row.order.due is None else to_json(row.order.due),
                    "late": row.delay > 0,
                }
                for row in self.outcomes
            ],
            "period": None if self.period is None else to_json(self.time(self.period)),
            "runs": self.problem.runs,
            **_baseline_to_json(self.problem.baseline),
        }


def _baseline_to_json(baseline: Baseline | None) -> dict[str, Any]:
    """Flags are numbers, so that the list is a sheet in a workbook."""
    if baseline is None:
        return {}
    rows = [
        turn._asdict() | {name: to_json(getattr(turn, name)) for name in ("start", "end", "begun", "frozen")}
        for turn in baseline.turns
    ]
    counts = {"started": baseline.started, "changeovers_started": baseline.changeovers_started}
    return {"baseline": rows} | {key: count for key, count in counts.items() if count is not None}


def read_schedule(saved: Result, problem: Problem) -> Schedule:
    """The schedule in a result of `schedule` or `design`, to be judged against this problem."""
    rows = entries(saved, "operations", _PARSERS, optional=["machine", "order", "quantity"])
    changes = entries(saved, "changeovers", _CHANGES) if saved.solution.get("changeovers") else []
    operations = [Operation(**row) for row in rows]
    period = entry(saved, "period", lambda cell: float(values.amount(cell))) if problem.periodic else None
    horizon = max((abs(operation.end) for operation in operations), default=0)
    return Schedule(
        problem,
        operations,
        period,
        slack=horizon * float(TOLERANCE),
        changeovers=[Change(**row) for row in changes],
    )


def is_as_first_released(saved: Result) -> bool:
    """A result that another program wrote may name no edition, and yet know of today's rules."""
    rows = saved.solution.get("operations")
    has_quantities = isinstance(rows, list) and any(
        isinstance(row, dict) and "quantity" in row for row in rows
    )
    has_orders = any(order.quantity is not None for order in saved.plant.orders)
    return saved.edition == 1 and not (
        has_quantities or has_orders or saved.plant.shifts or "changeovers" in saved.solution
    )


def _time(cell: object) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e30:
        return cell
    return values.to_json(values.number(cell))


def _whole(cell: object) -> int:
    return cell if type(cell) is int else values.whole(cell)


_PARSERS: Mapping[str, Callable[[object], object]] = {
    "unit": _whole,
    "product": values.text,
    "stage": values.text,
    "machine": _whole,
    "start": _time,
    "end": _time,
    "leave": _time,
    "order": values.text,
    "quantity": _whole,
}
_CHANGES = {name: _PARSERS[name] for name in Change._fields}
