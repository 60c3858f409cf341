"""The report of a study with prices: each change beside the plant as it is."""

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from taktline.planning.study.weighing import Case
from taktline.plant import units
from taktline.plant.table import Table
from taktline.plant.values import shown
from taktline.report import charts, words
from taktline.report.invest import cash
from taktline.report.invest.wording import about, capital, money, payback, share
from taktline.report.parts import Figure, Section, Summary, without_blank_columns
from taktline.report.study import naming
from taktline.solving.result import Result
from taktline.verbs.catalogue import VERBS

_TODAY = "The plant as it is"
_LABEL_WIDTH = 44
"""Letters in a line beside a bar, which leaves the bars half of a printed page."""


class Outcome(NamedTuple):
    """One way in which the cases can differ."""

    title: str
    values: list[float | None]
    say: Callable[[float], str] = words.cell_text

    def said(self, at: int) -> str | None:
        return None if (value := self.values[at]) is None else self.say(value)


def summary(result: Result, cases: Sequence[Case]) -> Summary:
    table = _table(result, cases)
    if cases[0].row["reason"]:
        return Summary("What if", f"The plant as it is has no plan. {cases[0].row['reason']}", table=table)
    at = 1 if len(cases) == 2 else _best(result, cases)
    if not at:
        headline = "No change does clearly better than the plant as it is."
    elif cases[at].row["reason"]:
        headline = f"{_title(result, cases[at])}: there is no plan. {cases[at].row['reason']}"
    else:
        headline = _headline(result, cases, at)
    return Summary("What if", headline, list(_figures(result, cases, at)), table)


def sections(result: Result, cases: Sequence[Case]) -> Iterator[Section]:
    text = " ".join(_premises(result, cases))
    yield Section("Beside the plant as it is", text, table=_table(result, cases), only="page")
    yield Section("Cases", text, table=without_blank_columns(export(result, cases)), only="workbook")
    outcomes = _outcomes(result, cases)
    if varying := [outcome for outcome in outcomes if len(set(outcome.values) - {None}) > 1]:
        yield Section(varying[0].title, chart=_bars(result, cases, varying[0]), only="page")
    paying = [case for case in cases if case.months]
    if paying:
        yield cash.section([cash.Outlay(_title(result, own), own.price, own.earned or 0) for own in paying])
    notes = [(_title(result, case), text) for case in cases for text in case.row["warnings"]]
    if notes:
        yield Section("Notes on single cases", table=Table("Notes", ["Case", "Note"], notes))


def export(result: Result, cases: Sequence[Case]) -> Table:
    """With plain numbers: times are in the plant's unit."""
    outcomes = _outcomes(result, cases)
    rows = [
        {"Case": _title(result, case), **case.row["values"]}
        | {outcome.title: outcome.values[at] for outcome in outcomes}
        | {"Gain": case.gain, "Price": case.price, "Cost a month": case.running_cost}
        | {"Earns a month": case.earned, "Months to pay back": case.months, "Reason": case.row["reason"]}
        for at, case in enumerate(cases)
    ]
    return Table.of_dicts("cases", rows)


def _title(result: Result, case: Case) -> str:
    return capital(words.series([naming.said(change, result.plant) for change in case.changes])) or _TODAY


def _best(result: Result, cases: Sequence[Case]) -> int:
    """By payback; failing that by output, and then by the plan. 0 where none beats today."""
    # Only by figures that are shown. A balance's others follow from its stations and its output.
    outcomes = _of_the_plan(result, cases)[: 1 if result.solution["verb"] == "balance" else None]

    def rank(at: int) -> tuple[Any, ...]:
        case = cases[at]
        paying = (math.inf, 0) if case.months is None else (case.months, -(case.earned or 0))
        scores = [outcome.values[at] or 0 for outcome in outcomes]
        return paying, -(case.gain or 0), scores, case.price, len(case.changes)

    return min((at for at, case in enumerate(cases) if not case.row["reason"]), key=rank)


def _headline(result: Result, cases: Sequence[Case], at: int) -> str:
    case, opening = cases[at], _title(result, cases[at])
    if len(cases) > 2:
        opening = f"{_merit(case)}: {opening[0].lower()}{opening[1:]}"
    varied = {change.target.name for change in case.changes}
    others = [
        f" {outcome.title}: {outcome.said(at)} instead of {outcome.said(0)}."
        for outcome in _of_the_plan(result, cases)
        if outcome.title.lower() not in varied
        and None not in (outcome.values[0], outcome.values[at])
        and outcome.said(at) != outcome.said(0)
    ]
    if case.gain:
        output = f"{share(case.gain)} {'more' if case.gain > 0 else 'less'} output"
        return f"{opening}. That gives {output}{_terms(case)}.{''.join(others[:1])}"
    if others:
        return f"{opening}{_terms(case)}.{''.join(others[:2])}"
    return f"{opening}. That makes no clear difference{_terms(case)}."


def _merit(case: Case) -> str:
    if case.months is not None:
        return "Paid back soonest" if case.months else "Earns most"
    return "Most output" if case.gain else "Best"


def _terms(case: Case) -> str:
    costs = [money(case.price)] if case.price else []
    if case.running_cost > 0:
        costs.append(f"{money(case.running_cost)} a month")
    terms = f", for {' and '.join(costs)}" if costs else ""
    if case.months:
        return f"{terms}; paid back in {payback(case.months)}"
    return f"{terms}; it is never paid back" if costs and case.months is None and _payback(case) else terms


def _payback(case: Case) -> str | None:
    if case.earned is None or not (case.price or case.running_cost):
        return None
    return "never" if case.months is None else payback(case.months) if case.months else "at once"


def _figures(result: Result, cases: Sequence[Case], at: int) -> Iterator[Figure]:
    for outcome in _outcomes(result, cases):
        if value := outcome.said(at):
            yield Figure(outcome.title, value, f"today {outcome.said(0) or 'not known'}" if at else "today")
    case = cases[at]
    if case.price or case.running_cost:
        monthly = f"and {money(case.running_cost)} a month" if case.running_cost else ""
        yield Figure("Price", money(case.price), monthly)
    if case.earned:
        yield Figure("Earns a month", about(case.earned), "if every extra unit is sold")
    if time := _payback(case):
        yield Figure("Paid back in", time)


def _outcomes(result: Result, cases: Sequence[Case]) -> list[Outcome]:
    unit = cases[0].row["measures"].get("time_unit") or result.plant.time_unit
    hourly = [case.output and case.output.hourly for case in cases]
    weekly = [case.output and case.output.weekly for case in cases]
    found = [
        Outcome("Units a week", weekly, lambda units: f"{units:,.0f}"),
        Outcome(f"Units {words.per_time(unit)}", hourly, lambda units: shown(units, 4)),
        *_of_the_plan(result, cases),
    ]
    return [outcome for outcome in found if any(value is not None for value in outcome.values)]


def _of_the_plan(result: Result, cases: Sequence[Case]) -> list[Outcome]:
    verb = result.solution["verb"]

    def measured(name: str) -> list[float | None]:
        return [None if case.row["reason"] else case.row["measures"].get(name) for case in cases]

    def lasting(time: float) -> str:
        return words.duration(time, result.plant.time_unit)

    if verb == "balance":
        return [
            Outcome("Stations", measured("stations")),
            Outcome("Cycle time", measured("cycle_time"), lasting),
            Outcome("Efficiency", measured("efficiency"), words.percent),
        ]
    if verb in ("schedule", "simulate", "plan"):
        return [
            Outcome("Late orders", measured("late")),
            Outcome("Weighted lateness", measured("tardiness"), lasting),
            Outcome("All done after", measured("makespan"), lasting),
        ]
    scores = [{own["name"]: own["value"] for own in case.row["objectives"]} for case in cases]
    names = dict.fromkeys(name for own in scores for name in own)
    return [Outcome(VERBS[verb].words(name), [own.get(name) for own in scores]) for name in names]


def _table(result: Result, cases: Sequence[Case]) -> Table:
    columns: dict[str, list[Any]] = {"Case": [_title(result, case) for case in cases]}
    for outcome in _outcomes(result, cases):
        columns[outcome.title] = [outcome.said(at) for at in range(len(cases))]
    columns["More output"] = [_gain(case.gain) for case in cases]
    columns["Price"] = [money(case.price) if case.price else None for case in cases]
    columns["Cost a month"] = [money(case.running_cost) if case.running_cost else None for case in cases]
    columns["Earns a month"] = [None if case.earned is None else about(case.earned) for case in cases]
    columns["Paid back in"] = list(map(_payback, cases))
    columns["Why there is no plan"] = [case.row["reason"] for case in cases]
    return without_blank_columns(Table("Cases", list(columns), list(zip(*columns.values(), strict=True))))


def _gain(gain: float | None) -> str | None:
    if gain is None:
        return None
    return f"{'+' if gain > 0 else '−'}{share(gain)}" if gain else "none"


def _premises(result: Result, cases: Sequence[Case]) -> Iterator[str]:
    """What the figures rest on, and why some are missing."""
    output = cases[0].output
    if output and output.doubt:
        yield f"Output is simulated, to within {share(output.doubt / output.hourly)}."
        yield "A gain that chance could explain counts as none."
    if any(case.row["status"] == "feasible" and case.row["objectives"] for case in cases):
        yield "Each case has the best plan found in the time, so a small difference may be the search's luck."
    if output and output.hours:
        yield f"Today's week has {shown(output.hours, 4)} hours of work."
    if any(case.earned is not None for case in cases):
        yield "Payback supposes that every extra unit is sold, and counts no interest."
    elif output and any(case.price or case.running_cost for case in cases):
        known = units.seconds_in(cases[0].row["measures"].get("time_unit") or result.plant.time_unit)
        lacking = (
            "the margin on a unit" if output.hours else "the hours of a week" if known else "the time unit"
        )
        yield f"There is no payback time without {lacking}."


def _bars(result: Result, cases: Sequence[Case], outcome: Outcome) -> dict[str, Any]:
    places = list(range(len(cases)))
    trace = charts.bars(
        outcome.title,
        [charts.colour(0) if case.changes else charts.MUTED for case in cases],
        x=outcome.values,
        y=places,
        text=[charts.label(outcome.said(at) or "") for at in places],
        orientation="h",
        hoverinfo="skip",
    )
    lines = [textwrap.wrap(_title(result, case), _LABEL_WIDTH) for case in cases]
    names = {"tickvals": places, "ticktext": ["<br>".join(map(charts.label, own)) for own in lines]}
    down = names | {"autorange": "reversed", "showgrid": False, "ticklabelstandoff": 8}
    height = 70 + (20 + 14 * max(map(len, lines))) * len(cases)
    return charts.figure([trace], height=height, xaxis={"visible": False}, yaxis=down)
