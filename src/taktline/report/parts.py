"""What a report is made of. Each kind of result describes its own in these terms."""

import importlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol, cast

from taktline.plant.table import Table
from taktline.plant.values import Number
from taktline.solving.entries import TOLERANCE
from taktline.solving.result import Result


class Figure(NamedTuple):
    """A headline figure, already formatted."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Summary:
    """The top of every report, and all of the terminal's. It must be cheap to make."""

    title: str
    headline: str
    """The answer, in a sentence or two."""
    figures: Sequence[Figure] = ()
    table: Table | None = None
    """For the terminal only, which shows its first rows."""


@dataclass(frozen=True)
class NativeChart:
    """A spreadsheet's own chart of a section's table: the first column along the bottom, others by heading."""

    series: Sequence[str]
    kind: Literal["column", "stacked", "line", "scatter"] = "column"
    line: str | None = None
    """A column drawn as a line across the others, such as the cycle time."""
    axis: str = ""
    blocks: Sequence[Sequence[str | None]] = ()
    """For the first series of a stack, each row's name for its block. Those series are left out of the legend."""


@dataclass(frozen=True)
class Section:
    """On the page: title, text, chart, table. In the workbook: a sheet for the table and one for the native chart."""

    title: str
    text: str = ""
    chart: Mapping[str, Any] | None = None
    """A Plotly figure as plain data, from `charts.figure`."""
    table: Table | None = None
    native: NativeChart | None = None
    only: Literal["page", "workbook", None] = None
    grouped: bool = False
    """On the page, rows with the same first cell form a block of their own, such as a station's tasks."""
    page_by: int = 0
    """In a workbook, a new page begins wherever one of the table's first so many cells changes."""


class Loads(NamedTuple):
    """Times by name, drawn as bars against a limit such as the takt."""

    bars: Sequence[tuple[str, Number | float]]
    limit: Number | float
    against: str
    unit: str | None

    def share_of_scale(self, time: Number | float) -> float:
        longest = max(self.limit, *(own for _, own in self.bars))
        return round(float(time / longest), 4) if longest else 0

    def exceeds(self, time: Number | float) -> bool:
        return time > self.limit * (1 + TOLERANCE)


@dataclass(frozen=True)
class Sheet:
    """A page to hand out on the floor. The table's name is repeated on each page that it takes."""

    title: str
    facts: Sequence[tuple[str, str]]
    """Labels and values. An empty value is a line to write on."""
    table: Table
    loads: Loads | None = None
    text: str = ""


def without_blank_columns(table: Table) -> Table:
    kept = [at for at in range(len(table.header)) if any(row[at] is not None for row in table.rows)]
    if len(kept) in (0, len(table.header)):
        return table
    return Table(
        table.name, [table.header[at] for at in kept], [[row[at] for at in kept] for row in table.rows]
    )


class Kind(Protocol):
    """A module `report/<kind>/content.py`. Its functions are only given results that have a solution.

    It may also have `remarks(result)`, sentences for the terminal that take longer to find than a summary may;
    and `export_part(result, part)`, for more CSVs.
    """

    def summary(self, result: Result) -> Summary: ...

    def sections(self, result: Result) -> Iterator[Section]: ...

    def export(self, result: Result) -> Table:
        """The plan as one table, for .csv."""


def kind_of(result: Result) -> Kind:
    return cast(Kind, importlib.import_module(f"taktline.report.{result.kind}.content"))
