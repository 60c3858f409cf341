"""Orders with due dates: `allocate` on the months, and `plan` on those and on the days."""

from collections import Counter
from collections.abc import Iterable, Sequence

import taktline
from benchmarks.suite import Row, Run, Suite


def _plants(run: Run, *folders: str) -> list[Row]:
    return [
        {"name": row["plant"].removesuffix(".json"), "path": run.data / folder / row["plant"], **row}
        for folder in folders
        for row in run.reference(f"{folder}/reference.csv")
    ]


def _month(run: Run, case: Row) -> Row:
    result = run.solve("allocate", taktline.read(case["path"]))
    backlog = result.objectives[0]
    return {
        "backlog": backlog.value,
        "best known": int(case["best"]),
        "plain model": int(case["plain"]),
        "above best %": round(100 * (backlog.value / int(case["best"]) - 1), 2),
        "bound": backlog.bound,
        "above bound %": round(100 * (backlog.value / (backlog.bound or 1) - 1), 2),
        "stock": result.value("stock"),
        "seconds": round(result.seconds, 2),
    }


def _month_totals(rows: Sequence[Row]) -> Iterable[str]:
    yield f"at most {max(row['above best %'] for row in rows)}% above the best known"
    yield f"at most {max(row['above bound %'] for row in rows)}% above our own bound"


def _plan(run: Run, case: Row) -> Row:
    """An order is made once and whole where each stage that it visits works on all of its units."""
    plant = taktline.read(case["path"])
    result = run.solve("plan", plant)
    steps = result.solution["steps"]
    worked: Counter[tuple[str, str]] = Counter()
    for step in (step for step in steps if step["kind"] == "schedule" and step["solution"]):
        for row in step["solution"]["operations"]:
            worked[row["order"], row["stage"]] += row["quantity"]
    wanted = {(order.id, order.units) for order in plant.orders}
    return {
        "status": result.status,
        "steps": " ".join(dict.fromkeys(step["kind"] for step in steps)),
        "violations": len(taktline.check(result).violations or ()),
        "once and whole": {(order, units) for (order, _), units in worked.items()} == wanted,
        "late": result.measures["late"],
        "seconds": round(result.seconds, 2),
    }


def _plan_totals(rows: Sequence[Row]) -> Iterable[str]:
    sound = sum(
        row["status"] == "feasible" and not row["violations"] and row["once and whole"] for row in rows
    )
    yield f"{sound} of {len(rows)} pass check and make each order once and whole"
    yield f"the longest took {max(row['seconds'] for row in rows)} s"


SUITES = [
    Suite("due-dates", "backlog by due dates", 10, lambda run: _plants(run, "months"), _month, _month_totals),
    Suite(
        "plan-orders",
        "the whole chain on order books",
        10,
        lambda run: _plants(run, "days", "months"),
        _plan,
        _plan_totals,
    ),
]
