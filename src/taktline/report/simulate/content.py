"""The report of `simulate`."""

from collections.abc import Iterator, Mapping
from typing import Any

from taktline.plant.table import Table
from taktline.plant.values import shown
from taktline.report import charts
from taktline.report.parts import Figure, NativeChart, Section, Summary
from taktline.report.simulate import drawings, fits, losses, orders, replay
from taktline.report.words import (
    counted,
    duration,
    in_hours,
    machine_names,
    per_time,
    percent,
    timed,
    with_unit,
)
from taktline.solving.result import Result

_CHANGES = {"machine": ("One more machine", "at"), "buffer": ("One more buffer place", "before")}
_DISPATCH = {
    "static": "Each unit keeps to its planned machine and turn, where it has one. ",
    "dynamic": "Machines are chosen for each unit as the line runs. ",
}
_LEAST_GAIN = 5e-4
"""Anything less would be shown as +0.0%."""


def summary(result: Result) -> Summary:
    measures, unit = result.measures, result.solution["time_unit"]
    rate, per = _rate(result, measures["throughput"]), _per(result)
    if off := losses.off_share(result):
        rate, per = (
            _rate(result, measures["throughput"] / (1 - off)),
            per.replace(" an hour", " a working hour"),
        )
    headline = f"The line yields {rate} {per}. The bottleneck is {measures['bottleneck']}."
    if day := result.solution["day"]:
        headline = f"On day {day}, t{headline[1:]}"
    if on_time := orders.headline(result):
        headline = f"{on_time} The bottleneck is {measures['bottleneck']}."
    return Summary("Simulation", headline, list(_figures(result, unit)), _narrow(_machine_table(result)))


def _figures(result: Result, unit: str | None) -> Iterator[Figure]:
    measures, solution = result.measures, result.solution
    yield from orders.figures(result)
    per = _per(result)
    if off := losses.off_share(result):
        per += f" around the clock, {_rate(result, measures['throughput'] / (1 - off))} within shifts"
    interval = measures["throughput_interval"] if solution["random"] else None
    spread = f"{_rate(result, interval[0])} to {_rate(result, interval[1])}, 95% sure" if interval else ""
    yield Figure("Throughput", _rate(result, measures["throughput"]), "; ".join(filter(None, [per, spread])))
    if (good := measures.get("yield", 1)) < 1:
        yield Figure("Yield", percent(good), "of the units launched come out good")
    if not solution.get("orders"):
        sets = f"for each set of {_units(result, measures['part_set'])}" + " launched" * (good < 1)
        yield Figure("Period", duration(measures["period"], unit), sets)
    if measures["makespan"] is not None and not solution.get("orders"):
        note = f"for {_units(result, measures['units'])}, from empty"
        yield Figure("Time to finish", duration(measures["makespan"], unit), note)
    yield Figure("Work in process", shown(measures["wip"], 3), "units on the line, on average")
    yield Figure("Flow time", duration(measures["flow_time"], unit), "from launch to exit")
    if paced := solution.get("paced"):
        worst = max(paced, key=lambda row: row["overrun"])
        note = f"of cycles at {worst['station']}, on a paced line" if worst["overrun"] else "on a paced line"
        yield Figure("Most overruns", percent(worst["overrun"]), note)
    for change, (words, where) in _CHANGES.items():
        if best := next(
            (row for row in solution["what_ifs"] if row["change"] == change and _helps(row)), None
        ):
            yield Figure(words, f"+{percent(best['gain'])}", f"throughput, {where} {best['stage']}")


def sections(result: Result) -> Iterator[Section]:
    solution, unit = result.solution, result.solution["time_unit"]
    table = _machine_table(result)
    yield from orders.sections(result)
    yield Section(
        "Where the time goes",
        "A blocked machine holds a finished unit that has nowhere to go, and a starved one has no unit. "
        + losses.explained(result)
        + _method(result),
        drawings.shares(solution["machines"]),
        table,
        NativeChart(table.header[1:-1], "stacked", axis="% of the time"),
    )
    yield from losses.sections(result)
    yield from fits.sections(result)
    if solution.get("days"):
        yield _days(result)
    if solution.get("paced"):
        yield _paced(result)
    if solution["what_ifs"]:
        yield _what_ifs(result)
    if any(map(any, solution["queues"]["waiting"].values())):
        yield _queues(result)
    if len(runs := solution["replications"]) > 1 and result.measures["throughput_interval"]:
        rates = [run["throughput"] * _factor(result) for run in runs]
        interval = [end * _factor(result) for end in result.measures["throughput_interval"]]
        header = ["Run", f"Throughput ({_per(result)})", with_unit("Time to finish", unit)]
        rows = [(at + 1, rates[at], run["makespan"]) for at, run in enumerate(runs)]
        text = "Each dot is one run. We are 95% sure that the true mean lies in the band."
        yield Section(
            "Spread of throughput", text, drawings.spread(rates, interval, _per(result)), only="page"
        )
        yield Section("Replications", table=Table("Replications", header, rows), only="workbook")
    if solution["replay"]["frames"]:
        text = "Part of the first run. A circle counts waiting units. On a screen, it can be played."
        if len(solution["replay"]["machines"]) < len(solution["machines"]):
            text += " Only the stages around the bottleneck are shown."
        yield Section("Replay", text, replay.figure(solution, unit, orders.clock_of(result)), only="page")


def export(result: Result) -> Table:
    """Programs may read the first columns by position, so later ones come after them."""
    first = dict.fromkeys(["machine", "stage", "busy", "blocked", "starved", "down", "max_queue"])
    return Table.of_dicts("machines", (first | row for row in result.solution["machines"]))


def _method(result: Result) -> str:
    measures, solution = result.measures, result.solution
    runs = counted(measures["replications"], "run") if solution["random"] else "one run, as nothing is random"
    launch = _DISPATCH.get(solution["dispatch"], "")
    if not solution["settles"]:
        return f"{launch}The figures are from {runs}, from start to end."
    return (
        f"{launch}The figures are from {runs}, measured over "
        f"{_units(result, measures['measured_units'])} after a warm-up of {measures['warm_up_units']:,}."
    )


def _machine_table(result: Result) -> Table:
    states = drawings.states_of(result.solution["machines"])
    header = ["Machine", *(f"{state.capitalize()} %" for state in states), "Longest queue"]
    names = machine_names(result.solution["machines"])
    rows = [
        (names[row["machine"]], *(round(100 * row[state], 1) for state in states), row["max_queue"])
        for row in result.solution["machines"]
    ]
    return Table("Machines", header, rows)


def _narrow(table: Table) -> Table:
    """With all seven states, a terminal has no room for the queues and the signs."""
    if len(table.header) <= 6:
        return table
    header = ["% of time", *(name.removesuffix(" %") for name in table.header[1:-1])]
    rows = [(row[0], *(round(float(str(cell))) for cell in row[1:-1])) for row in table.rows]
    return Table(table.name, header, rows)


def _what_ifs(result: Result) -> Section:
    tried = result.solution["what_ifs"]
    rows = [
        (
            " ".join([*_CHANGES[row["change"]], row["stage"]]),
            round(100 * row["gain"], 2) + 0.0,
            f"{100 * row['low']:.2f} to {100 * row['high']:.2f}" if result.solution["random"] else "exact",
            "" if _helps(row) else "no clear gain",
        )
        for row in tried
    ]
    text = "The rise in throughput from each change by itself, under the same chance events."
    if result.solution["launch_times"]:
        text += " A schedule's launch times would hide any gain, so here the line is fed as fast as it takes units."
    return Section(
        "What would help most",
        text,
        table=Table("What-ifs", ["Change", "Gain %", "Range (95% sure)", "Note"], rows),
    )


def _queues(result: Result) -> Section:
    solution = result.solution
    used = [row for row in solution["buffers"] if row["max_queue"]]
    places = ("unlimited" if row["places"] is None else row["places"] for row in used)
    names = machine_names(solution["machines"])
    rows = [
        (names.get(row["buffer"], row["buffer"]), size, round(row["mean_queue"], 2), row["max_queue"])
        for row, size in zip(used, places, strict=True)
    ]
    stages = {row["stage"] for row in used}
    return Section(
        "Queues over time",
        "Units that wait in front of each stage or machine in the first run, besides those on it."
        + " The chart has the stages with the most waiting." * (len(stages) > drawings.MOST_PANELS)
        + " Outages are shaded." * bool(result.plant.outages),
        drawings.queues(solution, result.plant.outages, solution["time_unit"], orders.clock_of(result)),
        Table("Queues", ["In front of", "Places", "Mean queue", "Longest queue"], rows),
    )


def _paced(result: Result) -> Section:
    paced, unit = result.solution["paced"], result.solution["time_unit"]
    header = ["Station", with_unit("Mean time", unit), with_unit("Allowed", unit), "Overruns %"]
    rows = [(row["station"], row["time"], row["allowed"], round(100 * row["overrun"], 2)) for row in paced]
    bars = {"type": "bar", "x": [charts.label(row[0]) for row in rows], "y": [row[3] for row in rows]}
    chart = charts.figure([bars], y="% of cycles", height=300, xaxis={"type": "category"})
    return Section(
        "On a paced line",
        f"If every unit moved on after {timed(result.solution['cycle_time'], unit)}, this is how often each station "
        "would not have finished. The other figures are for an unpaced line, where a unit moves on when it is done.",
        chart if any(row[3] for row in rows) else None,
        Table("Paced", header, rows),
        NativeChart([header[3]], axis="% of cycles"),
    )


def _days(result: Result) -> Section:
    scale, unit = in_hours(result.solution["time_unit"])
    header = [
        "Day",
        "Units",
        with_unit("Time to finish", unit),
        with_unit("Available", unit),
        "Done in time %",
    ]
    rows = [
        (
            day["day"],
            day["units"],
            *(day[name] and round(day[name] * scale, 2) for name in ("makespan", "available")),
            day["in_time"] and round(100 * day["in_time"]),
        )
        for day in result.solution["days"]
    ]
    text = "Each day starts with an empty line, and launches its products evenly mixed."
    return Section("Day by day", text, table=Table("Days", header, rows))


def _helps(row: Mapping[str, Any]) -> bool:
    return bool(row["gain"] >= _LEAST_GAIN and row["low"] > 0)


def _factor(result: Result) -> float:
    return 1 / in_hours(result.solution["time_unit"])[0]


def _rate(result: Result, throughput: float) -> str:
    return shown(throughput * _factor(result), 4)


def _per(result: Result) -> str:
    noun = "carrier" if result.solution.get("carrier", result.plant.carrier) > 1 else "unit"
    good = "good " * (result.measures.get("yield", 1) < 1)
    return f"{good}{noun}s {per_time(result.solution['time_unit'])}"


def _units(result: Result, count: int) -> str:
    return counted(
        count, "unit" if result.options.get("carrier", result.plant.carrier) in (None, 1) else "carrier"
    )
