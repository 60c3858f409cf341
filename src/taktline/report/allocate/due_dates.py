"""What the report of an allocation gains by due dates: late orders, load against hours, and stock and backlog."""

from collections.abc import Iterator, Sequence
from typing import Any

from taktline.allocation.service import Served
from taktline.allocation.solution import Solution
from taktline.plant.table import Table
from taktline.report import charts
from taktline.report.parts import Figure, NativeChart, Section
from taktline.report.words import counted, duration

_MOST_DRAWN = 8
"""Stages that get a strip each: the busiest."""
_STRIP_PIXELS, _STRIP_GAP = 150, 0.2


def headline(plan: Solution) -> str:
    days, orders = len(plan.problem.days), plan.service.orders
    late = [row for row in orders if row.is_late(days)]
    units = sum(sum(day.values()) for day in plan.quantities)
    made = f"{counted(units, 'unit')} in {counted(len(plan.problem.open_days), 'day')}"
    if late:
        verb = "is" if len(late) == 1 else "are"
        sentences = [f"{made}: {len(late):,} of {counted(len(orders), 'order')} {verb} late."]
    else:
        sentences = [f"{made}: no order is late."]
    if short := sum(row.unmade for row in late):
        sentences.append(
            f"At the end, {counted(short, 'unit')} {'is' if short == 1 else 'are'} due and still unmade."
        )
    if later := sum(row.unmade for row in orders if row.order.due == days):
        sentences.append(f"Not yet made, since due after the last day: {counted(later, 'unit')}.")
    return " ".join([*sentences, f"{plan.bottleneck} is the busiest stage."])


def figures(plan: Solution, unit: str | None) -> Iterator[Figure]:
    measures = plan.measures()
    yield Figure("Late orders", f"{measures['late']:,}", f"of {len(plan.service.orders):,}")
    yield Figure("Backlog", f"{measures['backlog']:,}", "units × days late")
    yield Figure("Stock", f"{measures['stock']:,}", "units × days early")
    yield Figure("Unmade", f"{measures['unmade']:,}", "units, after the last day")
    if plan.problem.order_book.setups:
        yield Figure(
            "Changeovers", duration(measures["changeover"], unit or "h"), "one for each family, stage and day"
        )
    yield Figure("Bottleneck", plan.bottleneck)


def by_day(plan: Solution, days: Sequence[str]) -> Table:
    service = plan.service
    rows = zip(days, plan.quantities, service.stocks, service.backlogs, strict=True)
    cells = [(day, sum(made.values()), len(made), stock, backlog) for day, made, stock, backlog in rows]
    return Table("stock and backlog", ["Day", "Units made", "Products", "Stock", "Backlog"], cells)


def sections(plan: Solution, days: Sequence[str]) -> Iterator[Section]:
    service, labels = plan.service, [charts.label(day) for day in days]
    bars = [
        charts.bars("Stock: made, not yet due", charts.colour(0), x=labels, y=service.stocks),
        charts.bars("Backlog: due, not yet made", charts.ALERT, x=labels, y=service.backlogs),
    ]
    yield Section(
        "Stock and backlog",
        "Units at the end of each day, over all products.",
        charts.figure(bars, y="Units", height=300, xaxis={"type": "category"}, showlegend=True),
        by_day(plan, days),
        NativeChart(["Stock", "Backlog"], axis="Units"),
    )
    text = "Each stage's work and changeovers, shared among its machines, against its hours. Waiting is not included."
    if len(plan.problem.stages) > _MOST_DRAWN:
        text += f" The {_MOST_DRAWN} busiest stages are drawn."
    table = _loads(plan, days)
    native = NativeChart(table.header[1::2][:_MOST_DRAWN], axis="Load (h)")
    yield Section("Load against hours", text, _load_chart(plan, labels), table, native)
    if late := [row for row in service.orders if row.is_late(len(days))]:
        text = "A product's units go to its most urgent orders first."
        yield Section("Late orders", text, table=_orders(plan, days, late), only="page")
    yield Section("Orders", table=_orders(plan, days, service.orders), only="workbook")


def _orders(plan: Solution, days: Sequence[str], orders: Sequence[Served]) -> Table:
    named = [*days, "later"]
    rows = [
        (
            *(row.order.id, plan.problem.products[row.order.product], row.order.units, named[row.order.due]),
            "not finished" if row.unmade else named[max(row.made)] if row.made else "from stock",
            row.unmade or None,
        )
        for row in orders
    ]
    return Table("orders", ["Order", "Product", "Units", "Due by the end of", "Finished", "Unmade"], rows)


def _loads(plan: Solution, days: Sequence[str]) -> Table:
    problem = plan.problem
    header = [f"{stage}{what} (h)" for stage in problem.stages for what in ("", " has")]
    rows = [
        [day, *(round(float(time), 2) for pair in zip(loads, hours, strict=True) for time in pair)]
        for day, loads, hours in zip(days, plan.loads, problem.hours, strict=True)
    ]
    return Table("loads", ["Day", *header], rows)


def _load_chart(plan: Solution, days: Sequence[str]) -> dict[str, Any]:
    """A strip for each stage, in flow order."""
    problem = plan.problem
    drawn = sorted(sorted(range(len(problem.stages)), key=lambda at: -plan.utilisations[at])[:_MOST_DRAWN])
    traces, axes, share = [], dict[str, Any](), 1 / len(drawn)
    for place, stage in enumerate(drawn):
        number = place + 1 if place else ""
        common = {"x": list(days), "yaxis": f"y{number}", "showlegend": not place}
        changing = [loads[stage] for loads in plan.setup_loads]
        work = [float(loads[stage] - part) for loads, part in zip(plan.loads, changing, strict=True)]
        traces.append(charts.bars("Work", charts.colour(0), y=work, legendgroup="work", **common))
        if problem.order_book.setups:
            heights = list(map(float, changing))
            traces.append(
                charts.bars("Changeovers", charts.colour(1), y=heights, legendgroup="setups", **common)
            )
        line = {"color": charts.INK, "dash": "dash", "shape": "hvh", "width": 1.5}
        hours = [float(row[stage]) for row in problem.hours]
        mode = "lines" if len(days) > 1 else "markers"
        traces.append(
            {
                "name": "Hours available",
                "y": hours,
                "mode": mode,
                "line": line,
                "legendgroup": "hours",
                **common,
            }
        )
        top = 1 - place * share
        title = {"text": charts.label(f"{problem.stages[stage]} (h)")}
        domain = [max(0, top - share * (1 - _STRIP_GAP)), top]
        axes[f"yaxis{number}"] = {
            "domain": domain,
            "title": title,
            "gridcolor": charts.GRID,
            "rangemode": "tozero",
        }
    bottom = {"type": "category", "anchor": traces[-1]["yaxis"]}
    height = 90 + _STRIP_PIXELS * len(drawn)
    return charts.figure(traces, height=height, barmode="stack", showlegend=True, xaxis=bottom, **axes)
