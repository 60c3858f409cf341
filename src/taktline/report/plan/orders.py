"""The first page of a plan on the clock: which orders are late, in dates and hours."""

from collections.abc import Iterator, Mapping
from typing import Any

from taktline.planning.plan import order_book
from taktline.planning.plan.steps import gaps_of
from taktline.plant import moments
from taktline.plant.clock import Clock
from taktline.plant.table import Table
from taktline.report.parts import Figure, Section
from taktline.report.words import counted, duration, moment
from taktline.solving.result import Result

_MOST_NAMED = 3
"""Late orders that a headline names, the latest first."""
_LIKELY = 0.9
"""An order that fewer of the simulated runs finish in time is at risk."""


def headline(result: Result) -> str:
    measures, failed = result.measures, gaps_of(result, "failed")
    sentences = [f"The plan is not complete: {failed[0].step} failed." if failed else ""]
    if measures["makespan"] is None:
        left = measures["unscheduled"]
        verb = "has" if left == 1 else "have"
        sentences.append(f"{counted(left, 'order')} {verb} no schedule." if left else "There is no schedule.")
        return " ".join(filter(None, sentences))
    end = _when(result, measures["makespan"])
    sentences += [_verdict(result), f"All is done {'by' if _clock(result).begin else 'after'} {end}."]
    if risky := _at_risk(result):
        sentences.append(f"{counted(risky, 'order')} that should be in time may be late when times vary.")
    if measures["bottleneck"]:
        sentences.append(f"{measures['bottleneck']} limits the line.")
    return " ".join(filter(None, sentences))


def _verdict(result: Result) -> str:
    measures, late = result.measures, _late(result)
    if measures["late"] is None:
        demand = counted(measures["demand"], "unit")
        verdicts = {
            True: f"Yes: the {demand} fit the calendar.",
            False: f"No: the {demand} overrun the calendar.",
        }
        return verdicts.get(measures["makes_demand"], f"The plan makes {demand}.")
    if not late:
        return f"No order is late: {counted(measures['orders'], 'order')} in time."
    named = [f"{row['order']} by {_long(result, row['finish'] - row['due'])}" for row in late[:_MOST_NAMED]]
    more = f", and {len(late) - _MOST_NAMED:,} more" if len(late) > _MOST_NAMED else ""
    verb = "is" if len(late) == 1 else "are"
    return f"{len(late):,} of {counted(measures['orders'], 'order')} {verb} late: {', '.join(named)}{more}."


def figures(result: Result) -> Iterator[Figure]:
    measures = result.measures
    if measures["late"] is not None:
        yield Figure("Late orders", f"{measures['late']:,}", f"of {measures['orders']:,}")
    if measures["makespan"] is not None:
        note = f"from {_when(result, 0, closing=False)}" if _clock(result).begin else ""
        yield Figure("All done", _when(result, measures["makespan"]), note)
    if measures["demand"]:
        yield Figure("Demand", f"{measures['demand']:,}", "units")
    if measures["changeover"]:
        yield Figure("Changeovers", _long(result, measures["changeover"]), "on all machines")
    if measures["people"]:
        yield Figure("People", f"{measures['people']:,}", "on the line")
    if measures["bottleneck"]:
        yield Figure("What limits us", measures["bottleneck"], "the bottleneck")
    if measures["rules"] is not None:
        yield Figure("Spacing rules", f"{measures['rules']:,}", "times broken")


def late_orders(result: Result) -> Table | None:
    return _table(result, "Late orders", late) if (late := _late(result)) else None


def sections(result: Result) -> Iterator[Section]:
    """For a plan whose schedule comes in parts."""
    if late := late_orders(result):
        yield Section(
            "Late orders", "The latest first. Nights and closed days count as time late.", table=late
        )
    if rows := result.solution["orders"]:
        yield Section("All orders", table=_table(result, "All orders", rows), only="workbook")


def export(result: Result) -> Table:
    """With ISO dates, where the plan has a clock."""
    clock = _clock(result)

    def written(time: float | None) -> object:
        return time if time is None or clock.begin is None else moments.written(clock.at(time))

    rows = [
        row | {key: written(row[key]) for key in ("due", "start", "finish")}
        for row in result.solution["orders"]
    ]
    return Table.of_dicts("Orders", rows)


def _table(result: Result, name: str, rows: list[Mapping[str, Any]]) -> Table:
    clock, unit = _clock(result), result.measures["time_unit"]

    def when(time: float | None) -> str | None:
        return None if time is None else moment(time, clock, unit, closing=True)

    cells = [
        (
            *(row["order"], row["product"], row["quantity"], when(row["due"]), when(row["finish"])),
            _long(result, row["finish"] - row["due"]) if row["late"] else None,
        )
        for row in rows
    ]
    return Table(name, ["Order", "Product", "Units", "Due", "Finished", "Late by"], cells)


def _late(result: Result) -> list[Mapping[str, Any]]:
    late = (row for row in result.solution["orders"] if row["late"])
    return sorted(late, key=lambda row: row["due"] - row["finish"])


def _at_risk(result: Result) -> int:
    rows = result.solution["orders"]
    return sum(not row["late"] and row["on_time"] is not None and row["on_time"] < _LIKELY for row in rows)


def _clock(result: Result) -> Clock:
    begin = result.options.get("begin")
    return order_book.clock_of(order_book.beginning(result.plant, begin and moments.date(begin)))


def _when(result: Result, time: float, *, closing: bool = True) -> str:
    return moment(time, _clock(result), result.measures["time_unit"], closing=closing)


def _long(result: Result, time: float) -> str:
    return duration(time, result.measures["time_unit"])
