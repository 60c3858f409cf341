"""A report's content: its kind's own parts, and those that all kinds share."""

import dataclasses
from collections.abc import Iterator

from taktline.plant.table import Table
from taktline.report import charts, words
from taktline.report.parts import NativeChart, Section, Summary, kind_of
from taktline.report.verdict import details, objectives, status_words, unit_of
from taktline.solving.result import Result
from taktline.verbs.catalogue import VERBS

__all__ = [
    "details",
    "front_table",
    "has_trade_offs",
    "objectives",
    "remarks",
    "sections",
    "status_words",
    "summary",
]


def summary(result: Result) -> Summary:
    if not result.solution:
        headline = "No plan exists." if result.status == "infeasible" else "No plan was found."
        return Summary(result.kind.capitalize(), headline)
    own = kind_of(result).summary(result)
    if result.measures.get("pinned"):
        own = dataclasses.replace(own, headline=f"With the pins: {own.headline}")
    if result.violations is None:
        return own
    count = len(result.violations)
    verdict = (
        f"The plan is not valid: {count} violation{'s' * (count > 1)}." if count else "The plan is valid."
    )
    return dataclasses.replace(own, headline=f"{verdict} {own.headline}")


def remarks(result: Result) -> list[str]:
    """What the terminal and a workbook's first sheet add to the summary. On the page, sections say it."""
    own = getattr(kind_of(result), "remarks", None) if result.solution else None
    return own(result) if own else []


def sections(result: Result) -> Iterator[Section]:
    if has_trade_offs(result):
        yield _trade_offs(result)
    if result.solution:
        yield from kind_of(result).sections(result)


def has_trade_offs(result: Result) -> bool:
    return bool(result.front) and len(result.objectives) > 1


def front_table(result: Result) -> Table:
    points = [
        {entry["name"]: entry["value"] for entry in point["objectives"]} for point in result.front or ()
    ]
    table = Table.of_dicts("Trade-offs", points)
    header, columns = [], []
    for at, name in enumerate(table.header):
        cells = list(table.cells(at))
        longest = max((cell for cell in cells if isinstance(cell, int | float)), default=0)
        factor, unit = words.handy_unit(longest, unit_of(result.kind, result.plant, name))
        header.append(words.with_unit(VERBS[result.kind].words(name), unit))
        columns.append([cell * factor if isinstance(cell, int | float) else cell for cell in cells])
    return Table(table.name, header, [list(row) for row in zip(*columns, strict=True)])


def _trade_offs(result: Result) -> Section:
    table = front_table(result)
    first, second = table.header[:2]
    trace = {"x": table.cells(0), "y": table.cells(1), "mode": "lines+markers", "line": {"shape": "hv"}}
    return Section(
        "Trade-offs",
        f"Each point is a plan that no other beats on both {first.lower()} and {second.lower()}. "
        "The report shows the first.",
        charts.figure([trace | {"marker": {"size": 10}}], x=first, y=second, height=320),
        table,
        NativeChart([second], "scatter", axis=second),
    )
