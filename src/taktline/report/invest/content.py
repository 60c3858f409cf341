"""The report of `invest`."""

from collections.abc import Iterator, Sequence

from taktline.plant.table import Table
from taktline.plant.values import shown
from taktline.report import charts
from taktline.report.invest import cash, wording
from taktline.report.invest.wording import Row, about, capital, joined, money, payback, share
from taktline.report.parts import Figure, NativeChart, Section, Summary
from taktline.report.words import counted, in_hours, per_time, unit_noun
from taktline.solving.result import Result

_MOST_LISTED = 8
"""Buffers whose sizes a headline lists."""


def summary(result: Result) -> Summary:
    headline = _spread_headline(result) if _spreads(result) else _purchase_headline(result)
    if count := len(result.solution["rivals"]):
        headline += f" {counted(count, 'other choice')} may be as good."
    table = _front_table(result) if result.front else _purchase_table(result) or _stage_table(result)
    return Summary("Investment", headline, list(_figures(result)), table)


def sections(result: Result) -> Iterator[Section]:
    if table := _purchase_table(result):
        text = (
            "Each gain is what the line would lose without that purchase, with all the others made. "
            "Purchases help or replace one another, so these gains need not add up to the whole."
        )
        if result.measures["weekly_hours"]:
            text += (
                " Payback supposes that every extra unit is sold, and counts no running costs or interest."
            )
        yield Section("What to buy", text, table=table)
    if months := result.measures["payback_months"]:
        cost = result.measures["cost"]
        yield cash.section([cash.Outlay("What is proposed", cost, cost / months)])
    if result.front:
        yield _curve(result)
    table = _stage_table(result)
    native = NativeChart(table.header[3:5], axis="buffer places")
    yield Section("The line, stage by stage", _method(result), _line_chart(result), table, native)
    if result.solution["rivals"]:
        yield _rivals(result)


def export(result: Result) -> Table:
    return Table.of_dicts("stages", result.solution["stages"])


def _spreads(result: Result) -> bool:
    return result.solution["places"] is not None


def _purchase_headline(result: Result) -> str:
    measures, solution = result.measures, result.solution
    rate = f"{_rate(result, measures['throughput'])} {_per(result)}"
    if not (bought := wording.in_short(solution["today"], solution["stages"])):
        if result.options.get("target"):
            return f"Today's line already yields {rate}, so there is nothing to buy."
        return f"Nothing that the money can buy gives a clear gain. Today's line yields {rate}."
    verb = "gives" if len(bought) == 1 and bought[0].startswith(("a ", "one ")) else "give"
    headline = f"{capital(joined(bought))} {verb} {_gain(result, ' output')} for {money(measures['cost'])}"
    if measures["payback_months"]:
        headline += f"; paid back in {payback(measures['payback_months'])}"
    if result.options.get("target"):
        return f"{headline}. The line then yields {rate}."
    if result.front and "budget" not in result.options:
        return f"{headline}. Beyond that, money buys less."
    return f"{headline}."


def _spread_headline(result: Result) -> str:
    measures, solution = result.measures, result.solution
    sizes = [str(row["buffer"]) for row in solution["stages"][1:]]
    how = f"as {', '.join(sizes)}" if 1 < len(sizes) <= _MOST_LISTED else "as below"
    headline = (
        f"With {counted(solution['places'], 'place')} spread {how}, "
        f"the line yields {_rate(result, measures['throughput'])} {_per(result)}"
    )
    if any(row["buffer"] is None for row in solution["today"][1:]):
        return f"{headline}: {_gain(result)} than with today's unlimited buffers."
    if not wording.differences(solution["today"][1:], solution["stages"][1:]):
        return f"{headline}. That is today's spread."
    headline += f": {_gain(result)} than today"
    if measures["cost"]:
        headline += f", for {money(measures['cost'])}"
    if measures["payback_months"]:
        headline += f"; paid back in {payback(measures['payback_months'])}"
    return f"{headline}."


def _gain(result: Result, noun: str = "") -> str:
    gain, (low, high) = result.measures["gain"], result.measures["gain_interval"]
    margin = f" (±{shown(100 * (high - low) / 2, 1)}%)" if high > low else ""
    return f"{share(gain)} {'more' if gain >= 0 else 'less'}{noun}{margin}"


def _figures(result: Result) -> Iterator[Figure]:
    measures = result.measures
    low, high = (_rate(result, end) for end in measures["throughput_interval"])
    spread = f"; likely {low} to {high}" if result.solution["random"] else ""
    yield Figure("Output today", _rate(result, measures["throughput_today"]), _per(result))
    yield Figure("Output then", _rate(result, measures["throughput"]), _per(result) + spread)
    if measures["cost"] or not _spreads(result):
        budget = result.options.get("budget")
        note = f"of a budget of {money(budget)}" if isinstance(budget, int | float) else ""
        yield Figure("Cost", money(measures["cost"]), note)
    if measures["payback_months"]:
        note = f"at {result.options['margin']} a unit, and {shown(measures['weekly_hours'], 4)} hours a week"
        earned = about(measures["cost"] / measures["payback_months"])
        yield Figure("Earns a month", earned, "if every extra unit is sold")
        yield Figure("Paid back in", payback(measures["payback_months"]), note)


def _method(result: Result) -> str:
    measures = result.measures
    tried = f"{count:,} lines were tried. " if (count := measures.get("lines_tried", 0)) > 1 else ""
    if not result.solution["random"]:
        return f"{tried}Nothing is random, so one run of each is enough."
    return (
        f"{tried}The figures are from {counted(measures['replications'], 'simulated run')} that the search did not "
        f"use, each of about {counted(measures['measured_units'], unit_noun(result.plant))} after a warm-up. "
        "The line is fed as fast as it takes units. A likely range holds the true figure 19 times in 20."
    )


def _stage_table(result: Result) -> Table:
    header = ["Stage", "Machines today", "Machines then", "Buffer places today", "Buffer places then"]
    rows = [
        (new["stage"], old["machines"], new["machines"], *(_size(at, own) for own in (old, new)))
        for at, (old, new) in enumerate(zip(result.solution["today"], result.solution["stages"], strict=True))
    ]
    return Table("Line", header, rows)


def _size(index: int, stage: Row) -> object:
    """The first stage has no use for a buffer."""
    return None if not index else "unlimited" if stage["buffer"] is None else stage["buffer"]


def _line_chart(result: Result) -> dict[str, object] | None:
    today, stages = result.solution["today"][1:], result.solution["stages"][1:]
    if all(old["buffer"] == new["buffer"] for old, new in zip(today, stages, strict=True)) and not _spreads(
        result
    ):
        return None
    names = [charts.label(row["stage"]) for row in stages]
    traces = [
        charts.bars(name, fill, x=names, y=[row["buffer"] for row in rows])
        for name, fill, rows in (("Today", charts.MUTED, today), ("Proposed", charts.colour(0), stages))
        if any(row["buffer"] is not None for row in rows)
    ]
    whole = {"dtick": 1} if max(row["buffer"] or 0 for row in [*today, *stages]) < 8 else {}
    return charts.figure(
        traces, y="buffer places in front", height=300, xaxis={"type": "category"}, yaxis=whole
    )


def _worth(result: Result, row: Row) -> Sequence[object]:
    """A row's gain with its interval, and its payback time."""
    if row["gain"] is None:
        return [None, "not measured", None][: len(_worth_header(result))]
    cells = [_percent(row["gain"]), _interval(row)]
    if result.measures["weekly_hours"]:
        months = row["payback_months"]
        cells.append("" if not row["cost"] else "no clear gain" if months is None else payback(months))
    return cells


def _worth_header(result: Result) -> list[str]:
    return ["Gain %", "Likely range %", *(["Paid back in"] if result.measures["weekly_hours"] else [])]


def _percent(value: float) -> float:
    return round(100 * value, 2) + 0.0


def _interval(row: Row) -> str:
    return (
        f"{_percent(row['low']):.2f} to {_percent(row['high']):.2f}" if row["high"] > row["low"] else "exact"
    )


def _purchase_table(result: Result) -> Table | None:
    machines = {row["stage"]: row["machines"] for row in result.solution["stages"]}
    rows = [
        (
            capital(
                wording.places(row["added"], row["stage"])
                if row["change"] == "buffer"
                else wording.machines(row["added"], machines.get(row["stage"], 0), row["stage"])
            ),
            row["cost"],
            *_worth(result, row),
        )
        for row in result.solution["purchases"]
    ]
    return Table("Purchases", ["Purchase", "Cost", *_worth_header(result)], rows) if rows else None


def _front_table(result: Result) -> Table:
    header = [
        "Places" if _spreads(result) else "Cost",
        f"Output ({_per(result)})",
        *_worth_header(result),
    ]
    rows = [
        (
            point["objectives"][0]["value"],
            float(_rate(result, point["objectives"][1]["value"])),
            *_worth(result, point["measures"]),
            _described(result, point["solution"]["stages"]),
        )
        for point in result.front or ()
    ]
    return Table("Output against cost", [*header, "Line"], rows)


def _described(result: Result, stages: Sequence[Row]) -> str:
    if _spreads(result):
        return ", ".join(str(row["buffer"]) for row in stages[1:])
    return capital(joined(wording.in_short(result.solution["today"], stages))) or "Today's line"


def _curve(result: Result) -> Section:
    table = _front_table(result)
    chosen = [point["solution"]["stages"] == result.solution["stages"] for point in result.front or ()]
    trace = {
        "x": table.cells(0),
        "y": table.cells(1),
        "text": list(map(charts.label, table.cells(-1))),
        "hovertemplate": "%{text}: %{y} for %{x:,}<extra></extra>",
        "mode": "lines+markers",
        "line": {"shape": "hv"},
        "marker": {
            "symbol": ["star" if own else "circle" for own in chosen],
            "size": [18 if own else 8 for own in chosen],
            "color": [charts.ALERT if own else charts.colour(0) for own in chosen],
        },
    }
    across = table.header[0].lower()
    return Section(
        f"Output against {across}",
        "Each point is the best line found for so much, and its gain is over today's line. "
        "The star is the line that this report is about.",
        charts.figure([trace], x=across, y=_per(result), height=340, xaxis={"tickformat": ",~f"}),
        table,
        NativeChart([table.header[1]], "scatter", axis=_per(result)),
    )


def _rivals(result: Result) -> Section:
    rows = [
        (
            capital(joined(wording.differences(result.solution["stages"], rival["stages"]))),
            rival["cost"],
            _percent(rival["gain"]),
            _interval(rival),
        )
        for rival in result.solution["rivals"]
    ]
    return Section(
        "Too close to call",
        "These lines may yield as much as the one proposed. Choose among them by floor space or convenience.",
        table=Table("Rivals", ["Compared with the proposal", "Cost", "Gain %", "Likely range %"], rows),
    )


def _rate(result: Result, throughput: float) -> str:
    return shown(throughput / in_hours(result.measures["time_unit"])[0], 4)


def _per(result: Result) -> str:
    return (
        "units a working hour" if result.plant.shifts else f"units {per_time(result.measures['time_unit'])}"
    )
