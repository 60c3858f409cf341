"""What a downtime log says: the fitted laws beside the data, and the reasons for the stops."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from taktline.plant import units
from taktline.plant.table import Table
from taktline.plant.values import shown
from taktline.report import charts
from taktline.report.parts import NativeChart, Section
from taktline.report.words import counted, cut, duration, in_hours, with_unit
from taktline.solving.result import Result

Row = Mapping[str, Any]

_MOST_DRAWN, _MOST_REASONS = 6, 12
"""Machines in one chart, and bars. The tables have all."""
_FEW_STOPS = 30
"""As in the warning of `simulation.fitting`, which the report does not import."""
_NO_REASON = "(no reason given)"
_CHIEF_SHARE = 0.8
"""Pareto's rule of thumb."""


def sections(result: Result) -> Iterator[Section]:
    if not (fits := result.solution.get("fits")):
        return
    unit = result.solution["time_unit"]
    yield Section("Failures, from the log", _how_sure(fits, unit), table=_table(fits, unit))
    drawn = sorted(fits, key=lambda fit: -fit["stops"] * fit["mttr"])[:_MOST_DRAWN]
    text = "Dots are the log, and lines the fitted laws: the closer they lie, the better the fit."
    if len(drawn) < len(fits):
        text += f" These are the {_MOST_DRAWN} machines that lost most time."
    if any(fit["stops"] < _FEW_STOPS for fit in drawn):
        text += " With few stops they may lie apart: the quiet time before the first and after the last counts too."
    for key, title in (("between", "Time between failures"), ("repair", "Time to repair")):
        if chart := _against_the_data(drawn, key, title.lower(), unit):
            yield Section(f"{title}: the log against the fit", text, chart, only="page")
    if any(row["reason"] for row in result.solution["reasons"]):
        yield _reasons(result.solution["reasons"], unit)


def _how_sure(fits: Sequence[Row], unit: str | None) -> str:
    text = "Only working time counts. The true means lie within the intervals with 95% confidence."
    if few := [fit for fit in fits if fit["stops"] < _FEW_STOPS and fit["mtbf"]]:
        fit = min(few, key=lambda own: own["stops"])
        text += (
            f" Few stops say little: with {counted(fit['stops'], 'stop')}, the mean time between failures of "
            f"{fit['machine']} may be anything from {_between(fit['mtbf_interval'], unit)}. "
            "Four times as many stops would about halve the doubt. The throughput's interval does not include it."
        )
    return text


def _between(interval: Sequence[float], unit: str | None) -> str:
    return " to ".join(_time(end, unit) for end in interval)


def _time(value: float, unit: str | None) -> str:
    """Three digits are more than any log can vouch for."""
    return duration(float(f"{value:.3g}"), unit)


def _table(fits: Sequence[Row], unit: str | None) -> Table:
    def cells(fit: Row, mean: str, law: str) -> tuple[str, str, str]:
        if fit[mean] is None:
            return "not known", "", ""
        name = fit[law]["distribution"].replace("weibull", "Weibull")
        shape = "" if name in ("exponential", "constant") else f", cv {shown(fit[law]['cv'], 2)}"
        return _time(fit[mean], unit), _between(fit[f"{mean}_interval"], unit), name + shape

    header = ["Machine", "Stops", "Between failures", "Its interval", "Its law"]
    header += ["To repair", "Repair's interval", "Repair's law", "Up %", "Simulated"]
    rows = [
        (
            fit["machine"],
            fit["stops"],
            *cells(fit, "mtbf", "between"),
            *cells(fit, "mttr", "repair"),
            fit["mtbf"] and round(100 * fit["mtbf"] / (fit["mtbf"] + fit["mttr"]), 1),
            "yes" if fit["used"] else "no",
        )
        for fit in fits
    ]
    return Table("Fits", header, rows)


def _against_the_data(fits: Sequence[Row], key: str, what: str, unit: str | None) -> dict[str, Any] | None:
    seconds = units.seconds_in(unit)
    scale, unit = in_hours(unit) if key == "between" or not seconds else (float(seconds) / 60, "min")
    traces = []
    for index, fit in enumerate(fits):
        if fit[key] and fit[key]["data"]:
            data, curve = ([(scale * x, 100 * y) for x, y in fit[key][part]] for part in ("data", "curve"))
            colour, name = charts.colour(index), charts.label(fit["machine"])
            named = {"name": name, "showlegend": True, "hoverinfo": "x+y+name", "legendgroup": name}
            traces.append(charts.through(data, "markers", marker={"color": colour, "size": 6}, **named))
            traces.append(
                charts.through(curve, "lines", line={"color": colour, "width": 1.5}, legendgroup=name)
            )
    across = {"type": "log", "dtick": "D2", "minorloglabels": "complete", "exponentformat": "none"}
    chart = charts.figure(traces, x=with_unit(what, unit), y="% that are shorter", height=320, xaxis=across)
    return chart if traces else None


def _reasons(reasons: Sequence[Row], unit: str | None) -> Section:
    scale, unit = in_hours(unit)
    names, times = [row["reason"] or _NO_REASON for row in reasons], [row["time"] * scale for row in reasons]
    total = sum(times)
    so_far = [100 * time / total for time in itertools.accumulate(times)]
    header = ["Reason", "Stops", with_unit("Time lost", unit), "Share %", "Running total %"]
    rows = [
        (name, row["stops"], float(f"{time:.4g}"), round(100 * time / total, 1), round(running, 1))
        for name, row, time, running in zip(names, reasons, times, so_far, strict=True)
    ]
    chief = next(count for count, running in enumerate(so_far, 1) if running >= 100 * _CHIEF_SHARE)
    text = (
        f"{chief:,} of {counted(len(names), 'reason')} account{'s' * (chief == 1)} for {so_far[chief - 1]:.0f}% "
        "of the working time that was lost."
    )
    return Section(
        "Why machines stopped",
        text,
        _pareto(names, times, header[2].lower()),
        Table("Reasons", header, rows),
        NativeChart([header[2]], axis=header[2]),
    )


def _pareto(names: list[str], times: list[float], axis: str) -> dict[str, Any]:
    if len(names) > _MOST_REASONS:
        kept = _MOST_REASONS - 1
        names, times = [*names[:kept], f"{len(names) - kept:,} others"], [*times[:kept], sum(times[kept:])]
    places, total = list(range(len(names))), sum(times)
    running = [(at, 100 * time / total) for at, time in enumerate(itertools.accumulate(times))]
    line = {"name": "running total", "showlegend": True, "yaxis": "y2", "line": {"color": charts.ALERT}}
    return charts.figure(
        [charts.bars("time lost", x=places, y=times), charts.through(running, "lines+markers", **line)],
        y=axis,
        height=340,
        xaxis=charts.ticks(places, (cut(name, 24) for name in names)),
        yaxis={"range": [0, 1.05 * total]},
        yaxis2={"overlaying": "y", "side": "right", "range": [0, 105], "ticksuffix": "%", "showgrid": False}
        | {"automargin": True, "tickmode": "auto"},
    )
