"""Risk by order: the chance of being on time, and the date that can be promised."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from taktline.plant import moments, units
from taktline.plant.clock import NO_CLOCK, Clock
from taktline.plant.table import Table
from taktline.plant.values import shown
from taktline.report import charts
from taktline.report.parts import Figure, Section
from taktline.report.simulate.drawings import DATES, on_axis
from taktline.report.words import counted, duration, handy_unit, moment, with_unit
from taktline.solving.result import Result

_SAFE = 0.9
"""The chance of being on time from which an order can be promised, as for `finish_90`."""
_MOST_DRAWN = 60
"""Orders on about one screen. The table has all."""
_Order = Mapping[str, Any]


def clock_of(result: Result) -> Clock:
    unit, begin = units.seconds_in(result.solution["time_unit"]), result.options.get("begin")
    if not unit or not begin:
        return NO_CLOCK
    day = moments.date(begin)
    return Clock(day if isinstance(day, datetime.datetime) else moments.midnight(day), Fraction(unit))


def headline(result: Result) -> str:
    if not (dated := _by_risk(result)):
        return ""
    safe, worst = sum(row["on_time"] >= _SAFE for row in dated), dated[0]
    count = f"{safe} of {counted(len(dated), 'order')} {'is' if 1 in (safe, len(dated)) else 'are'} on time"
    if result.solution["random"]:
        risk = f" {worst['order']} is most at risk: on time in {100 * worst['on_time']:.0f}%."
        return f"{count} in at least 9 runs of 10." + risk * (safe < len(dated))
    delay = duration(worst["finish"] - worst["due"], result.solution["time_unit"])
    return f"{count}." + f" {worst['order']} is {delay} late." * (safe < len(dated))


def figures(result: Result) -> Iterator[Figure]:
    measures, solution = result.measures, result.solution
    if not (rows := solution.get("orders")):
        return
    clock, unit, random = clock_of(result), solution["time_unit"], solution["random"]
    if "late" in measures:
        note = f"on average; none in {100 * measures['all_on_time']:.0f}% of runs" if random else ""
        yield Figure("Late orders", shown(measures["late"], 3), note)
    notes = ["on average"] * random + [f"after {duration(measures['makespan'], unit)}"] * bool(clock.begin)
    if planned := max(row["planned"] or 0 for row in rows):
        notes.append(f"planned for {moment(planned, clock, unit, closing=True)}")
    yield Figure("All finished", moment(measures["makespan"], clock, unit, closing=True), "; ".join(notes))


def sections(result: Result) -> Iterator[Section]:
    if not (rows := result.solution.get("orders")):
        return
    random, runs = result.solution["random"], result.measures["replications"]
    text = "When each order's last operation ends."
    if random:
        text = (
            f"From {counted(runs, 'run')}, so a chance near 50% may be off by {98 / runs**0.5:.0f} points: "
            "more --replications narrow that. The promise is the finish that 9 runs in 10 keep."
        )
    if any(row["good"] < row["quantity"] for row in rows):
        text += " Scrap is not made again, so an order can be on time and yet short."
    drawn = (_by_risk(result) or rows)[:_MOST_DRAWN]
    if len(drawn) < len(rows):
        text += f" The chart has {len(drawn)} of the orders, those most at risk first."
    title = "Risk by order" if random else "Orders"
    yield Section(title, text, _chart(result, drawn), _table(result, for_reading=True), only="page")
    yield Section(title, text, table=_table(result, for_reading=False), only="workbook")


def _by_risk(result: Result) -> list[_Order]:
    dated = (row for row in result.solution.get("orders", ()) if row["due"] is not None)
    return sorted(dated, key=lambda row: (row["on_time"], row["due"] - row["finish_90"]))


def _table(result: Result, *, for_reading: bool) -> Table:
    """A workbook gets real dates or numbers."""
    solution, clock = result.solution, clock_of(result)
    rows, unit, random = solution["orders"], solution["time_unit"], solution["random"]

    def when(time: float | None) -> object:
        if time is not None and for_reading:
            return moment(time, clock, unit, closing=True)
        return clock.at(time) if time is not None and clock.begin else time

    def share(part: float | None) -> object:
        return None if part is None else round(100 * part) if random else "yes" if part else "no"

    times = {"Due": "due", "Planned finish": "planned", "Mean finish" if random else "Finish": "finish"}
    times |= {"Promise (90%)": "finish_90"} if random else {}
    columns: dict[str, list[Any]] = {"Order": [row["order"] for row in rows]}
    columns["On time %" if random else "On time"] = [share(row["on_time"]) for row in rows]
    for heading, key in times.items():
        columns[with_unit(heading, None if for_reading or clock.begin else unit)] = [
            when(row[key]) for row in rows
        ]
    if any(row["good"] < row["quantity"] for row in rows):
        columns["Ordered"] = [row["quantity"] for row in rows]
        columns["Good, on average"] = [round(row["good"], 1) for row in rows]
        columns["In full %"] = [share(row["in_full"]) for row in rows]
    columns = {
        heading: cells for heading, cells in columns.items() if any(cell is not None for cell in cells)
    }
    return Table("Risk" if random else "Finishes", list(columns), list(zip(*columns.values(), strict=True)))


def _chart(result: Result, rows: Sequence[_Order]) -> dict[str, Any]:
    clock, random = clock_of(result), result.solution["random"]
    names = [charts.label(row["order"]) for row in rows]
    factor, unit = handy_unit(max(row["finish_90"] for row in rows), result.solution["time_unit"])

    def marks(name: str, key: str, symbol: str, colour: str, size: int) -> dict[str, Any]:
        times = [None if row[key] is None else on_axis(row[key], clock, factor) for row in rows]
        marker = {"symbol": symbol, "size": size, "color": colour, "line": {"width": 2, "color": colour}}
        return {"type": "scatter", "mode": "markers", "name": name, "x": times, "y": names, "marker": marker}

    def spans(first: str, last: str, colour: str, width: int, own: Sequence[_Order]) -> dict[str, Any]:
        points = [
            point
            for row in own
            for point in (
                *((on_axis(row[key], clock, factor), charts.label(row["order"])) for key in (first, last)),
                charts.GAP,
            )
        ]
        return charts.through(points, "lines", line={"color": colour, "width": width})  # type: ignore[arg-type]

    late = [row for row in rows if row["due"] is not None and row["on_time"] < _SAFE]
    traces = [
        spans("start", "finish_90", "#C9D6E2", 7, rows),
        spans("due", "finish_90", charts.ALERT, 2, late),
        marks("mean finish" if random else "finish", "finish", "circle", charts.colour(0), 6),
        *([marks("promise (90%)", "finish_90", "diamond-open", charts.colour(0), 9)] if random else []),
        *([marks("due", "due", "line-ns", charts.INK, 12)] if rows[0]["due"] is not None else []),
    ]
    return charts.figure(
        traces,
        x="" if clock.begin else with_unit("Time", unit),
        height=120 + 20 * len(rows),
        xaxis=DATES if clock.begin else {},
        yaxis={"type": "category", "categoryarray": names, "range": [len(names) - 0.4, -0.6], "dtick": 1},
    )
