"""The report of a real day: orders with due dates, changeovers and a clock."""

from collections.abc import Iterator, Mapping
from typing import Any

from taktline.plant.table import Table
from taktline.report.parts import Figure, NativeChart, Section, Summary, without_blank_columns
from taktline.report.schedule import dispatch, order_list, promise, timelines
from taktline.report.schedule.advice import Advice
from taktline.report.schedule.changes import Changes
from taktline.report.schedule.floor import Floor, Outcome
from taktline.report.schedule.notation import ForReading, ForSheets
from taktline.report.words import counted, percent, series
from taktline.solving.result import Result

_MOST_IN_HEADLINE, _MOST_REMARKED = 3, 5
"""Late orders that the headline names, and that the terminal explains."""
_RIVAL = "the spreadsheet way (earliest due date first)"


def summary(result: Result) -> Summary:
    floor, measures = Floor.of(result), result.measures
    finish, units = (
        floor.moment(measures["makespan"], closing=True),
        sum(each.quantity for each in floor.outcomes.values()),
    )
    made = counted(units, "unit") + (
        f" in {counted(len(floor.outcomes), 'order')}" if floor.has_orders else ""
    )
    figures = [Figure("Finish", finish, made)]
    headline = f"The line makes {made} {'by' if floor.clock.begin else 'in'} {finish}."
    if floor.has_dues:
        headline = _answer(floor)
        lateness = sum(each.finish - (each.due or 0) for each in floor.late)
        figures.insert(
            0,
            Figure(
                "Late orders",
                f"{len(floor.late):,}",
                f"by {floor.length(lateness)} in all" if floor.late else "",
            ),
        )
    if "changeover" in measures:
        figures.append(
            Figure(
                "Changeover time",
                floor.length(measures["changeover"]),
                counted(measures["changeovers"], "changeover"),
            )
        )
    if changes := Changes.of(floor):
        headline, figures = f"{changes.headline()} {_count(floor)}".strip(), [*changes.figures(), *figures]
    else:
        figures.append(Figure("Bottleneck", measures["bottleneck"], _bottleneck(measures)))
        headline = f"From {floor.moment(floor.now)} on: {headline}" if floor.now else headline
    if order := promise.promised(floor):
        headline = promise.sentence(floor, order)
    table = order_list.for_the_terminal(floor) if floor.has_orders else _machines(floor, ForReading(floor))
    return Summary("Schedule", headline, figures, table)


def remarks(result: Result) -> list[str]:
    floor = Floor.of(result)
    advice = Advice.of(floor)
    lines = [
        " ".join([f"{_is_late(floor, each)}.", *(advice.on(each) or ())])
        for each in floor.late[:_MOST_REMARKED]
    ]
    if (rest := len(floor.late) - len(lines)) > 0:
        lines.append(f"The page and the workbook list {counted(rest, 'more late order')}.")
    if promise.promised(floor) and (changes := Changes.of(floor)):
        lines.insert(0, changes.headline())
    return [*lines, _gain(floor, advice)] if advice.has_rival else lines


def sections(result: Result) -> Iterator[Section]:
    floor = Floor.of(result)
    advice, reading, sheets = Advice.of(floor), ForReading(floor), ForSheets(floor)
    if order := promise.promised(floor):
        yield from promise.sections(floor, order)
    if changes := Changes.of(floor):
        yield from changes.sections()
    if floor.late:
        yield from _late_orders(floor, advice)
    if advice.has_rival:
        yield Section("Against the spreadsheet way", _gain(floor, advice), table=_comparison(floor, advice))
    yield from timelines.gantt_sections(floor)
    yield from order_list.sections(floor)
    about = (
        "Busy is work and changeovers, as a share of the machine's working time until the plan ends. "
        "Blocked is holding a finished unit that has nowhere to go."
    )
    yield Section("Machines", about, table=_machines(floor, reading), only="page")
    chart = NativeChart(
        [sheets.over_lengths(name) for name in ("Work", "Changeovers", "Blocked")],
        "stacked",
        axis=sheets.over_lengths("Time"),
    )
    yield dispatch.on_the_page(floor)
    yield dispatch.in_the_workbook(floor)
    yield Section("Machines", table=_machines(floor, sheets), native=chart, only="workbook")


def _count(floor: Floor) -> str:
    dated = sum(each.due is not None for each in floor.outcomes.values())
    orders = counted(dated, "order") + (" with a due date" if dated < len(floor.outcomes) else "")
    return f"{dated - len(floor.late):,} of {orders} on time." if dated else ""


def _answer(floor: Floor) -> str:
    late, count = floor.late, _count(floor)
    if not late:
        finish = floor.moment(floor.measures["makespan"], closing=True)
        return f"{count} All is finished {'by' if floor.clock.begin else 'after'} {finish}."
    if len(late) > _MOST_IN_HEADLINE:
        return f"{count} {_is_late(floor, late[0])}, the most of any."
    return f"{count} {series([_is_late(floor, each) for each in late])}."


def _is_late(floor: Floor, order: Outcome) -> str:
    return f"{order.name} is {floor.length(order.finish - (order.due or 0))} late"


def _taken(row: Mapping[str, Any]) -> float:
    """The share of a machine's working time that work and changeovers take."""
    return row["utilisation"] * (1 + row.get("changeover", 0) / row["load"]) if row["load"] else 0.0


def _bottleneck(measures: Mapping[str, Any]) -> str:
    shares = [_taken(row) for row in measures["machines"] if row["stage"] == measures["bottleneck"]]
    return f"busy {percent(sum(shares) / len(shares))} of its working time"


def _machines(floor: Floor, notation: ForReading) -> Table:
    header = [
        "Machine",
        *map(notation.over_lengths, ("Work", "Changeovers", "Blocked")),
        "Busy (%)",
        "Longest queue",
    ]
    rows = [
        [
            floor.name(row["machine"]),
            *(notation.length(row.get(key, 0)) for key in ("load", "changeover", "blocked")),
            round(100 * _taken(row), 1),
            row["max_queue"],
        ]
        for row in floor.measures["machines"]
    ]
    return Table("Machines", header, rows)


def _late_orders(floor: Floor, advice: Advice) -> Iterator[Section]:
    verdicts = [advice.on(each) or (None, None) for each in floor.late]

    def table(notation: ForReading) -> Table:
        header = [
            "Order",
            notation.over_moments("Due"),
            notation.over_lengths("Late by"),
            "Why",
            "What would mend it",
        ]
        rows = [
            [
                each.name,
                notation.moment(each.due, closing=True),
                notation.length(-(each.slack or 0)),
                *verdict,
            ]
            for each, verdict in zip(floor.late, verdicts, strict=True)
        ]
        return without_blank_columns(Table("", header, rows))

    text = "The latest first."
    if advice.may_build and floor.shifts.rows:
        text += (
            " An extra shift is named only where this plan, timed again with it, "
            "has the order on time and makes no other late."
        )
    yield Section("Late orders", text, table=table(ForReading(floor)), only="page")
    yield Section("Late orders", table=table(ForSheets(floor)), only="workbook")


def _differences(floor: Floor, rival: Mapping[str, Any]) -> dict[str, str]:
    """By measure in which the two plans differ: how this one does, in words."""
    said = {}
    for name, better, worse in (
        ("late", "fewer", "more"),
        ("changeover", "less", "more"),
        ("tardiness", "less", "more"),
        ("makespan", "sooner", "later"),
    ):
        if abs(gain := rival[name] - floor.measures.get(name, 0)) > 1e-9 * abs(rival[name]):
            amount = f"{abs(gain):,}" if name == "late" else floor.length(abs(gain))
            said[name] = f"{amount} {better if gain > 0 else worse}"
    return said


def _gain(floor: Floor, advice: Advice) -> str:
    if advice.due_first is None:
        return f"There is no comparison with {_RIVAL}: it breaks a rule of this plant."
    said = _differences(floor, advice.due_first)
    orders = "late order" if abs(advice.due_first["late"] - len(floor.late)) == 1 else "late orders"
    forms = {
        "late": f"has {{}} {orders}",
        "changeover": "spends {} on changeovers",
        "makespan": "finishes {}",
    }
    if not (parts := [form.format(said[name]) for name, form in forms.items() if name in said]):
        return f"Against {_RIVAL}, this plan has the same number of late orders, changeover time and finish."
    return f"Against {_RIVAL}, this plan {series(parts)}."


def _comparison(floor: Floor, advice: Advice) -> Table | None:
    if (rival := advice.due_first) is None:
        return None
    said = _differences(floor, rival)
    measures = {
        "late": ("Late orders", "{:,}".format),
        "tardiness": ("Weighted lateness", floor.length),
        "changeover": ("Changeover time", floor.length),
        "makespan": ("Finish", lambda time: floor.moment(time, closing=True)),
    }
    rows = [
        [label, write(floor.measures[name]), write(rival[name]), said.get(name, "the same")]
        for name, (label, write) in measures.items()
        if name in floor.measures
    ]
    return Table("", ["Measure", "This plan", "Earliest due date first", "Difference"], rows)
