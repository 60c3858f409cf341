"""The report of a schedule."""

from collections.abc import Iterator

from taktline.plant.table import Table
from taktline.report.parts import Section, Summary
from taktline.report.schedule import day, dispatch, mix, order_list
from taktline.report.schedule.floor import Floor
from taktline.report.schedule.notation import ForPrograms
from taktline.solving.result import Result


def summary(result: Result) -> Summary:
    return day.summary(result) if _is_a_day(result) else mix.summary(result)


def remarks(result: Result) -> list[str]:
    return day.remarks(result) if _is_a_day(result) else []


def sections(result: Result) -> Iterator[Section]:
    return day.sections(result) if _is_a_day(result) else mix.sections(result)


def export(result: Result) -> Table:
    return Table.of_dicts("operations", result.solution["operations"])


def export_part(result: Result, part: str) -> Table:
    if result.solution.get("period"):
        raise result.plant.error(
            "a periodic schedule has no order list or dispatch list. Use another --mode."
        )
    floor = Floor.of(result)
    table = order_list.table if part == "orders" else dispatch.table
    return table(floor, ForPrograms(floor))


def _is_a_day(result: Result) -> bool:
    """Whether there is a clock, a changeover, a past, or an order that is more than a name for one unit."""
    if result.solution.get("period") or "changeovers" not in result.solution:
        return False
    if any(result.options.get(name) for name in ("now", "promise")) or result.plant.progress:
        return True
    if result.solution.get("baseline"):
        return True
    cells = (cell for row in result.plant.orders for cell in (row.quantity, row.release, row.due))
    has_order_book = bool(result.solution.get("orders")) and any(cell is not None for cell in cells)
    return has_order_book or bool(result.options.get("begin") or result.solution["changeovers"])
