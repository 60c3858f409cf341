"""The answer to `--promise`: when the order can be had, and what the date that was asked for would cost."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from taktline.plant.table import Table
from taktline.report.parts import Section
from taktline.report.schedule.floor import Floor, Outcome
from taktline.report.schedule.notation import ForReading, ForSheets
from taktline.report.words import counted, series

_MOST_NAMED = 3


def promised(floor: Floor) -> Outcome | None:
    return floor.outcomes.get(floor.options.get("promise") or "")


def sentence(floor: Floor, order: Outcome) -> str:
    by = "by" if floor.clock.begin else "after"
    said = f"{order.name} can be finished {by} {floor.moment(order.finish, closing=True)}"
    if order.due is not None:
        said += f", {floor.length(order.finish - order.due)} late," if order.late else ", in time,"
    said += " without harming another order" if floor.solution.get("baseline") else " if it goes first"
    if "to_meet_due" not in floor.measures.get("promise", ()):
        return f"{said}."
    if not (harmed := _harmed(floor)):
        return f"{said}; no plan was found that meets its due, even at the cost of others."
    each = [f"{row['order']} late by {floor.length(row['late_by'])}" for row in harmed]
    cost = f"{counted(len(harmed), 'order')} late, by up to {floor.length(harmed[0]['late_by'])}"
    return f"{said}; meeting its due would make {series(each) if len(each) <= _MOST_NAMED else cost}."


def sections(floor: Floor, order: Outcome) -> Iterator[Section]:
    if not (harmed := _harmed(floor)):
        return

    def table(notation: ForReading) -> Table:
        header = [
            "Order",
            *map(notation.over_moments, ("Due", "Finish in this plan", "Would finish")),
            notation.over_lengths("Would be late by"),
        ]
        rows = [
            [
                own.name,
                *(notation.moment(time, closing=True) for time in (own.due, own.finish, row["finish"])),
                notation.length(row["late_by"]),
            ]
            for row in harmed
            if (own := floor.outcomes.get(row["order"]))
        ]
        return Table("", header, rows)

    text = (
        f"In the least late plan found that has {order.name} ready by {floor.moment(order.due or 0, closing=True)}, "
        "these orders end after both their due and their old finish. The rest of this report is the plan that "
        "harms no one."
    )
    yield Section("What the due would cost", text, table=table(ForReading(floor)), only="page")
    yield Section("What the due would cost", table=table(ForSheets(floor)), only="workbook")


def _harmed(floor: Floor) -> Sequence[Mapping[str, Any]] | None:
    """The latest first."""
    rows = floor.measures.get("promise", {}).get("to_meet_due")
    return None if rows is None else sorted(rows, key=lambda row: -row["late_by"])
