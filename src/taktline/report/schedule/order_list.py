"""The order list: when each order starts and finishes, against its due."""

import math
from collections.abc import Iterator

from taktline.plant.table import Table
from taktline.report.parts import Section, without_blank_columns
from taktline.report.schedule import timelines
from taktline.report.schedule.floor import Floor
from taktline.report.schedule.notation import ForReading, ForSheets

_MOST_DRAWN = 60
"""Orders, each a line of the chart: one printed page."""


def table(floor: Floor, notation: ForReading) -> Table:
    header = [
        *map(notation.heading, ("Order", "Product", "Quantity")),
        *map(notation.over_moments, ("Start", "Finish", "Due")),
        notation.over_lengths("Slack"),
        notation.heading("Status"),
    ]
    rows = [
        [
            each.order,
            each.product,
            each.quantity,
            notation.moment(each.start),
            notation.moment(each.finish, closing=True),
            notation.moment(each.due, closing=True),
            notation.length(each.slack),
            None if each.due is None else "late" if each.late else "on time",
        ]
        for each in floor.outcomes.values()
    ]
    return Table("", header, rows)


def for_reading(floor: Floor) -> Table:
    """Late orders stand out in capitals, since a list is often printed in black and white."""
    listed = table(floor, ForReading(floor))
    rows = [[*row[:-1], "LATE" if row[-1] == "late" else row[-1]] for row in listed.rows]
    return without_blank_columns(Table("", listed.header, rows))


def for_the_terminal(floor: Floor) -> Table:
    """What fits into 80 columns, with the least slack first, since only the first rows are shown."""
    listed = for_reading(floor)
    columns = ("Order", "Finish", "Due", "Slack", "Status") if floor.has_dues else listed.header
    kept = [at for at, heading in enumerate(listed.header) if heading in columns]
    slacks = [math.inf if each.slack is None else each.slack for each in floor.outcomes.values()]
    rows = [row for _, row in sorted(zip(slacks, listed.rows, strict=True), key=lambda pair: pair[0])]
    return Table("Orders", columns, [[row[at] for at in kept] for row in rows])


def sections(floor: Floor) -> Iterator[Section]:
    title = "Order list" if floor.has_orders else "Product list"
    text = "In the order in which they start."
    if floor.has_dues:
        text += " Slack is the time on the clock from an order's finish to its due."
    if floor.has_dues and len(floor.outcomes) <= _MOST_DRAWN:
        about = "Each order from its start to its finish. ◆ is its due, and a dark bar is the time that it is late."
        yield Section("Orders against their dues", about, timelines.of_orders(floor), only="page")
    yield Section(title, text, table=for_reading(floor), only="page")
    yield Section(title, table=without_blank_columns(table(floor, ForSheets(floor))), only="workbook")
