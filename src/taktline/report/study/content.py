"""The report of a study: a row for each run, and a chart of the outcome."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from taktline.planning.study.ranking import shared_objectives
from taktline.planning.study.variation import BLANK
from taktline.planning.study.weighing import weighed
from taktline.plant.table import Table
from taktline.report import charts
from taktline.report.parts import Figure, NativeChart, Section, Summary
from taktline.report.study import what_if
from taktline.report.verdict import STATUSES
from taktline.report.words import cell_text, counted, in_hours, is_numeric, with_unit
from taktline.solving.result import Result

Row = Mapping[str, Any]

_MARK = "★"
_MOST_LINES = 12
"""One for each colour of the palette."""
_MOST_CHARTS = 2
"""The chief outcomes. The table has the others."""


def summary(result: Result) -> Summary:
    if cases := weighed(result):
        return what_if.summary(result, cases)
    runs = result.solution["runs"]
    planned, best = [run for run in runs if _has_plan(run)], sum(bool(run.get("unbeaten")) for run in runs)
    names = " and ".join(runs[0]["values"]) if runs else ""
    headline = f"{counted(len(runs), 'run')} of {_verb(result)}{f', over {names}' if names else ''}."
    if planned:
        headline += f" No other run beats the {f'{best:,}' if best > 1 else 'one'} marked {_MARK}."
    figures = [Figure("Runs", f"{len(runs):,}", _resumed(result)), Figure("Unbeaten", f"{best:,}")]
    if failed := len(runs) - len(planned):
        headline += f" {failed:,} gave no plan."
        figures.append(Figure("Without a plan", f"{failed:,}", "each with its reason"))
    for name, cells in list(_outcomes(result).items())[:_MOST_CHARTS]:
        if numbers := [cell for cell in cells if is_numeric(cell)]:
            ends = dict.fromkeys(map(cell_text, (min(numbers), max(numbers))))
            figures.append(Figure(name[:1].upper() + name[1:], " to ".join(ends)))
    return Summary("Study", headline, figures, _table(result, in_words=True))


def sections(result: Result) -> Iterator[Section]:
    if cases := weighed(result):
        yield from what_if.sections(result, cases)
        return
    runs, outcomes = result.solution["runs"], _outcomes(result)
    drawn = [name for name, cells in outcomes.items() if any(map(is_numeric, cells))]
    varying = [name for name in drawn if len(set(outcomes[name]) - {None}) > 1]
    for name in (varying or drawn)[: _MOST_CHARTS if _verb(result) == "plan" else 1]:
        title = f"{name[:1].upper()}{name[1:]} by {_across(runs)}"
        yield Section(
            title, "A star is a run that no other beats.", _chart(runs, name, outcomes[name]), only="page"
        )
    table = _table(result)
    text = (
        "A run is beaten if another has an outcome at least as good, needs no more of any varied number, "
        "and is better in one of these."
    )
    across = bool(drawn) and all(map(is_numeric, table.cells(0)))
    native = NativeChart(drawn[:1], "scatter" if across else "column", axis=drawn[0]) if drawn else None
    yield Section("Runs", text, table=_table(result, in_words=True), only="page")
    yield Section("Runs", text, table=table, native=native, only="workbook")
    notes = [(_label(run["values"]), text) for run in runs for text in run.get("warnings", ())]
    if notes:
        yield Section("Notes on single runs", table=Table("Notes", ["Run", "Note"], notes))


def export(result: Result) -> Table:
    """The table, with every measure that is one figure."""
    if cases := weighed(result):
        return what_if.export(result, cases)
    table, runs = _table(result), result.solution["runs"]
    rows = [
        dict(zip(table.header, row, strict=True))
        | {
            name: figure
            for name, figure in run["measures"].items()
            if not isinstance(figure, list | dict) and name not in table.header
        }
        | ({"file": run["file"]} if run.get("file") else {})
        for row, run in zip(table.rows, runs, strict=True)
    ]
    return Table.of_dicts("runs", rows)


def _verb(result: Result) -> str:
    return str(result.solution.get("verb") or result.options.get("verb"))


def _has_plan(run: Row) -> bool:
    return run["status"] in ("optimal", "feasible")


def _resumed(result: Result) -> str:
    return f"{count:,} from the folder" if (count := result.measures.get("resumed")) else ""


def _outcomes(result: Result) -> dict[str, list[Any]]:
    """The columns that say how each run did, the chief one first."""
    runs, verb = result.solution["runs"], _verb(result)
    if verb in ("simulate", "invest", "plan"):
        figures = [_planned(run) if verb == "plan" else _simulated(result, run) for run in runs]
        first: list[str] = []
    else:
        figures = [{own["name"]: own["value"] for own in run["objectives"]} for run in runs]
        first = shared_objectives([run for run in runs if _has_plan(run)])
        for own, run in zip(figures, runs, strict=True):
            own["late orders"] = None if "late" in own else run["measures"].get("late")
            own["efficiency %"] = _rounded(run["measures"].get("efficiency"), 100)
    varied = runs[0]["values"] if runs else {}
    names = dict.fromkeys([*first, *(name for own in figures for name in own)])
    columns = {
        f"{name} used" if name in varied else name: [own.get(name) for own in figures] for name in names
    }
    return {name: cells for name, cells in columns.items() if any(cell is not None for cell in cells)}


def _simulated(result: Result, run: Row) -> dict[str, Any]:
    measures, (rate, factor) = (
        run["measures"],
        _rate(run["measures"].get("time_unit") or result.plant.time_unit),
    )
    interval = measures.get("throughput_interval")
    margin = (interval[1] - interval[0]) / 2 if interval else None
    return {
        rate: _rounded(measures.get("throughput"), factor),
        "± at 95%": _rounded(margin or None, factor, 2),
        "cost": measures.get("cost"),
        "months to pay back": _rounded(measures.get("payback_months") or None, digits=2),
        "work in process": _rounded(measures.get("wip")),
        "bottleneck": measures.get("bottleneck"),
    }


def _planned(run: Row) -> dict[str, Any]:
    measures = run["measures"]
    unit = measures.get("time_unit")
    (rate, factor), (scale, hours) = _rate(unit), in_hours(unit)
    timed = measures.get("needed") or measures.get("makespan")
    return {
        "late orders": measures.get("late"),
        with_unit("weighted lateness", hours): _rounded(measures.get("tardiness"), scale),
        with_unit("all done after", hours): _rounded(measures.get("makespan"), scale),
        "people": measures.get("people"),
        with_unit("time needed", hours): _rounded(measures.get("needed"), scale),
        rate: None if timed else _rounded(measures.get("throughput"), factor),
        "makes demand": {True: "yes", False: "no", None: None}[measures.get("makes_demand")],
        "rules broken": measures.get("rules"),
        "bottleneck": measures.get("bottleneck"),
    }


def _rate(unit: str | None) -> tuple[str, float]:
    scale, hours = in_hours(unit)
    return "throughput an hour" if hours == "h" else "throughput", 1 / scale


def _rounded(figure: float | None, factor: float = 1, digits: int = 4) -> float | None:
    return None if figure is None else float(f"{figure * factor:.{digits}g}")


def _value(value: object) -> object:
    return BLANK if value is None else ("no", "yes")[value] if isinstance(value, bool) else value


def _label(chosen: Row) -> str:
    return ", ".join(f"{name} {cell_text(_value(value))}" for name, value in chosen.items())


def _table(result: Result, *, in_words: bool = False) -> Table:
    """The files keep the statuses that programs read."""
    runs = result.solution["runs"]
    names = runs[0]["values"] if runs else ["run"]
    columns = {name: [_value(run["values"].get(name)) for run in runs] for name in names} | _outcomes(result)
    columns["status"] = [STATUSES[run["status"]] if in_words else run["status"] for run in runs]
    columns["unbeaten"] = [_MARK if run.get("unbeaten") else None for run in runs]
    if any(run.get("reason") for run in runs):
        columns["reason"] = [run.get("reason") for run in runs]
    return Table("Runs", list(columns), list(zip(*columns.values(), strict=True)))


def _across(runs: Sequence[Row]) -> str:
    """The variation with the most values."""
    return str(max(runs[0]["values"], key=lambda name: len({run["values"][name] for run in runs})))


def _chart(runs: Sequence[Row], outcome: str, cells: Sequence[Any]) -> dict[str, Any]:
    """A line for each combination of the other variations, or dots alone where there are many."""
    across = _across(runs)
    numeric = all(is_numeric(run["values"][across]) for run in runs)
    lines: dict[str, list[tuple[Row, Any]]] = {}
    for run, cell in zip(runs, cells, strict=True):
        others = {name: value for name, value in run["values"].items() if name != across}
        lines.setdefault(_label(others), []).append((run, cell if _has_plan(run) else None))
    joined = len(lines) <= _MOST_LINES
    if not joined:
        lines = {"": [point for points in lines.values() for point in points]}
    traces = [
        _trace(name, points, across, numeric) | {"mode": "lines+markers" if joined and numeric else "markers"}
        for name, points in lines.items()
    ]
    whole = all(isinstance(cell, int | None) for cell in cells)
    return charts.figure(
        traces,
        x=across,
        y=outcome,
        height=380,
        showlegend=len(traces) > 1,
        xaxis={"type": "linear" if numeric else "category"},
        yaxis={"tickformat": ",d"} if whole and len(set(cells)) > 5 else {},
    )


def _trace(name: str, points: list[tuple[Row, Any]], across: str, numeric: bool) -> dict[str, Any]:
    if numeric:
        points = sorted(points, key=lambda point: point[0]["values"][across])
    places = [_value(run["values"][across]) for run, _ in points]
    best = [bool(run.get("unbeaten")) for run, _ in points]
    return {
        "name": charts.label(name),
        "x": places if numeric else [charts.label(cell_text(place)) for place in places],
        "y": [cell for _, cell in points],
        "text": [charts.label(_label(run["values"])) for run, _ in points],
        "hovertemplate": "%{text}: %{y}<extra></extra>",
        "line": {"width": 1.5},
        "marker": {
            "symbol": ["star" if own else "circle" for own in best],
            "size": [14 if own else 7 for own in best],
        },
    }
