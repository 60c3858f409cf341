"""Two-sided lines, straight and bent into a U: Li, Tang and Zhang's 59, and Thangadurai's 19 tasks."""

import functools
from collections.abc import Iterator, Sequence

import taktline
from benchmarks.suite import Row, Run, Suite
from taktline import examples


def cases(run: Run) -> list[Row]:
    rows = run.reference("balancing/reference.csv", set="two_sided")
    return [
        {"name": row["file"].removesuffix(".alb"), "path": run.data / "balancing/two_sided" / row["file"]}
        for row in rows
    ]


def _columns(name: str, result: taktline.Result) -> Row:
    values = "/".join(f"{objective.value:g}" for objective in result.objectives)
    first = result.objectives[0].value
    proven, seconds = result.status == "optimal", round(result.seconds, 3)
    return {name: values if "/" in values else first, f"{name} proven": proven, f"{name} s": seconds}


def measure(layout: str, objectives: str, run: Run, case: Row) -> Row:
    solve = functools.partial(run.solve, "balance", taktline.read(case["path"]), objectives=objectives)
    row = _columns("taktline", solve(layout=layout))
    if layout == "two-sided-u":
        row |= _columns("two-sided", solve(layout="two-sided"))
    if run.peers:
        row |= _columns("CP-SAT", solve(layout=layout, method="mip"))
    return row


def _ranked(cell: object) -> list[float]:
    return [float(value) for value in str(cell).split("/")]


def totals(rows: Sequence[Row]) -> Iterator[str]:
    for name in (key for key in rows[0] if f"{key} s" in rows[0]):
        total = "/".join(
            f"{sum(column):g}" for column in zip(*(_ranked(row[name]) for row in rows), strict=True)
        )
        seconds = [row[f"{name} s"] for row in rows]
        pairs = [(_ranked(row[name]), _ranked(row["taktline"])) for row in rows]
        ahead, behind = (
            sum(theirs < ours for theirs, ours in pairs),
            sum(theirs > ours for theirs, ours in pairs),
        )
        yield (
            f"{name}: total {total}, {sum(row[f'{name} proven'] for row in rows)} proven, "
            f"{sum(seconds):.1f} s, slowest {max(seconds):.2f} s"
            + (f", ahead on {ahead}, behind on {behind}" if name != "taktline" else "")
        )


def paper_cases(_: Run) -> list[Row]:
    orders = {"two-sided": "positions,stations,idle", "two-sided-u": "stations,idle"}
    return [
        {"name": f"{layout} {cycle}", "flags": {"layout": layout, "cycle_time": cycle, "objectives": order}}
        for layout, order in orders.items()
        for cycle in ("6", "6.5")
    ]


def measure_paper(run: Run, case: Row) -> Row:
    solve = functools.partial(run.solve, "balance", taktline.read(examples.folder("p19")), **case["flags"])
    row = _columns("taktline", solve()) | _columns("annealing", solve(method="annealing"))
    return row | (_columns("CP-SAT", solve(method="mip")) if run.peers else {})


def paper_totals(rows: Sequence[Row]) -> Iterator[str]:
    yield f"taktline: {sum(row['taktline proven'] for row in rows)} proven"


def _suite(name: str, about: str, layout: str, objectives: str) -> Suite:
    return Suite(name, about, 10, cases, functools.partial(measure, layout, objectives), totals)


SUITES = [
    _suite("two-sided", "fewest positions, 59 two-sided lines", "two-sided", "positions"),
    _suite(
        "two-sided-idle", "then fewest stations, then least idle time", "two-sided", "positions,stations,idle"
    ),
    _suite(
        "two-sided-u", "fewest stations in a two-sided U, beside the plain line", "two-sided-u", "stations"
    ),
    Suite("p19", "the annealing paper's line", 10, paper_cases, measure_paper, paper_totals),
]
