"""The first page of a plan, for a plant manager."""

from collections.abc import Iterator, Mapping
from typing import Any

from taktline.planning.plan.steps import gaps_of
from taktline.plant.table import Table
from taktline.plant.values import shown
from taktline.report import charts
from taktline.report.parts import Figure, NativeChart, Section
from taktline.report.words import counted, duration, in_hours, per_time, percent, with_unit
from taktline.solving.result import Result

_MOST_NAMED = 3
"""Days that a headline names, before it counts them instead."""
_NEEDED = ("planned", "simulated", "estimated")


def headline(result: Result) -> str:
    measures = result.measures
    failed = gaps_of(result, "failed")
    sentences = [f"The plan is not complete: {failed[0].step} failed." if failed else "", _verdict(measures)]
    if (late := measures.get("late")) is not None:
        sentences.insert(1, f"{counted(late, 'order') if late else 'No order'} will be launched late.")
    best = measures["best_change"]
    if bottleneck := measures["bottleneck"]:
        # On an even line, the busiest stage need not be the one that holds it back.
        is_rivalled = best and best["change"] == "machine" and best["stage"] != bottleneck
        sentences.append(f"{bottleneck} {'is the busiest' if is_rivalled else 'limits the line'}.")
    if best:
        sentences.append(f"{_change(measures)} {_where(best)} would help most.")
    return " ".join(filter(None, sentences)) or "The plan has no steps."


def _verdict(measures: Mapping[str, Any]) -> str:
    crew = f" with {counted(measures['people'], 'person', 'people')}" if measures["people"] else ""
    demand = counted(measures["demand"], "unit") if measures["demand"] else ""
    if measures["makes_demand"] is None:
        if demand and measures["needed"] is not None:
            return f"Making {demand} takes {_time(measures, measures['needed'])}{crew}."
        if measures["throughput"]:
            return f"The line makes {_rate(measures)} {_per(measures)}{crew}."
        if demand and measures["days"]:
            return f"The plan has {demand}{crew}{_rules(measures)}."
        return f"The line is balanced{crew}." if crew else ""
    needed, available = measures["needed"], measures["available"]
    estimated = _estimated(measures)
    if not measures["makes_demand"]:
        sure = not estimated or sum(row["load"] for row in measures["days"]) > available
        excess = _time(measures, needed - available)
        return f"{'No' if sure else 'Probably not'}: {demand} take {excess} more than we have{crew}."
    over = [row["day"] for row in measures["days"] if row["needed"] > row["available"]]
    late = ""
    if measures["overtime"]:
        where = f"day {', '.join(over)}" if len(over) <= _MOST_NAMED else counted(len(over), "day")
        late = f", if {_time(measures, measures['overtime'])} of the work on {where} can move to other days"
    simulated = all(row["simulated"] is not None for row in measures["days"])
    answer = "Probably" if estimated else "Yes" if simulated else "Yes, if nothing varies"
    return f"{answer}: we can make the {demand}{crew}{late}."


def _estimated(measures: Mapping[str, Any]) -> int:
    """How many days have no schedule."""
    return sum(row.get("estimated") is not None for row in measures["days"])


def _rules(measures: Mapping[str, Any]) -> str:
    if not (broken := measures["rules"]):
        return "" if broken is None else ", and keeps every spacing rule"
    return f", and breaks a spacing rule {'once' if broken == 1 else counted(broken, 'time')}"


def figures(result: Result) -> Iterator[Figure]:
    measures, rows = result.measures, result.measures["days"]
    if measures["demand"]:
        days = f" in {counted(len(rows), 'day')}" if rows and rows[0]["day"] is not None else ""
        yield Figure("Demand", f"{measures['demand']:,}", f"units{days}")
    if measures["needed"] is not None:
        known = measures["available"] is not None
        note = (
            f"of {_time(measures, measures['available'])} worked" if known else "no working hours are given"
        )
        if estimated := _estimated(measures):
            note += f"; estimated for {counted(estimated, 'day')}"
        yield Figure("Time needed", _time(measures, measures["needed"]), note)
    elif measures["throughput"]:
        yield Figure("Output", _rate(measures), _per(measures))
    if measures["people"]:
        yield Figure("People", f"{measures['people']:,}", "on the line")
    elif measures["machines"]:
        yield Figure("Machines", f"{measures['machines']:,}", "on the line")
    if measures["bottleneck"]:
        yield Figure("What limits us", measures["bottleneck"], "the bottleneck")
    if best := measures["best_change"]:
        note = f"output, from {_change(measures).lower()} {_where(best)}"
        yield Figure("What would help most", f"+{percent(best['gain'])}", note)
    if measures["rules"] is not None:
        yield Figure("Spacing rules", f"{measures['rules']:,}", "times broken")


def days_in_brief(result: Result) -> Table | None:
    """Narrow enough for a terminal."""
    if (section := day_by_day(result, stays_full=False)) is None or (table := section.table) is None:
        return None
    simulated = all(row["simulated"] is not None for row in result.measures["days"])
    dropped = ("Colour", *["Planned"] * simulated)
    kept = [at for at, name in enumerate(table.header) if not name.startswith(dropped)]
    return Table(
        table.name, [table.header[at] for at in kept], [[row[at] for at in kept] for row in table.rows]
    )


def day_by_day(result: Result, *, stays_full: bool) -> Section | None:
    measures, rows = result.measures, result.measures["days"]
    if not rows or rows[0]["day"] is None:
        return None
    scale, unit = in_hours(measures["time_unit"])
    times = {key: with_unit(key.capitalize(), unit) for key in (*_NEEDED, "available")}
    columns: dict[str, list[Any]] = {
        "Day": [row["day"] for row in rows],
        "Units": [row["units"] for row in rows],
    }
    columns |= {
        name: [row.get(key) and round(row[key] * scale, 2) for row in rows] for key, name in times.items()
    }
    columns["Done in time %"] = [row["in_time"] and round(100 * row["in_time"]) for row in rows]
    columns["Rules broken"] = [row["rules"] for row in rows]
    columns["Colour changes"] = [row["colour"] for row in rows]
    columns = {name: cells for name, cells in columns.items() if any(cell is not None for cell in cells)}
    table = Table("Day by day", list(columns), list(zip(*columns.values(), strict=True)))
    bars = [times[key] for key in _NEEDED if times[key] in columns]
    line = times["available"] if times["available"] in columns else None
    text = "Planned is the schedule's time. Simulated is the mean when times vary and machines fail. "
    if times["estimated"] in columns:
        text += "Estimated is for a day without a schedule, from its bottleneck's load. "
    text += "The line stays full overnight." if stays_full else "Each day starts and ends with an empty line."
    if not bars:
        return Section("Day by day", table=table)
    native = NativeChart(bars, line=line, axis=with_unit("Time", unit))
    return Section("Day by day", text, _chart(columns, bars, line, native.axis), table, native)


def _chart(columns: Mapping[str, list[Any]], bars: list[str], line: str | None, axis: str) -> dict[str, Any]:
    days = [charts.label(day) for day in columns["Day"]]
    traces = [
        charts.bars(name, colour, x=days, y=columns[name])
        for name, colour in zip(bars, (charts.MUTED, charts.colour(0), charts.colour(1)), strict=False)
    ]
    if line:
        marker = {
            "symbol": "line-ew",
            "size": min(90, 600 / len(days)),
            "line": {"color": charts.ALERT, "width": 2},
        }
        traces.append(
            {"mode": "markers", "name": charts.label(line), "x": days, "y": columns[line], "marker": marker}
        )
    return charts.figure(traces, y=axis, height=280, xaxis={"type": "category"}, bargap=0.5)


def _change(measures: Mapping[str, Any]) -> str:
    if measures["best_change"]["change"] == "buffer":
        return "One more buffer place"
    return "One more person" if measures["people"] else "One more machine"


def _where(change: Mapping[str, Any]) -> str:
    return f"{'before' if change['change'] == 'buffer' else 'at'} {change['stage']}"


def _time(measures: Mapping[str, Any], value: float) -> str:
    return duration(value, measures["time_unit"] or "time units")


def _rate(measures: Mapping[str, Any]) -> str:
    return shown(measures["throughput"] / in_hours(measures["time_unit"])[0], 4)


def _per(measures: Mapping[str, Any]) -> str:
    return f"units {per_time(measures['time_unit'])}"
