"""The summary in the terminal."""

import io
import re

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from taktline.plant.table import Table
from taktline.report import outline
from taktline.report.words import cell_text, is_numeric
from taktline.solving.result import Result

_MOST_ROWS = 40
"""About one screen."""
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def literal(text: str, style: str = "") -> Text:
    """Text that is shown as typed: no markup, and no control characters for the terminal to obey."""
    return Text(_CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text), style)


def show(result: Result, console: Console) -> None:
    summary = outline.summary(result)
    console.print(literal(summary.headline, "bold"), soft_wrap=True)
    for violation in (result.violations or ())[:_MOST_ROWS]:
        console.print(literal(f"  - {violation}", "red"), soft_wrap=True)
    if not result.solution:
        return
    figures = RichTable.grid(padding=(0, 2))
    for figure in summary.figures:
        figures.add_row(
            literal(f"  {figure.label}"), literal(figure.value, "bold"), literal(figure.note, "dim")
        )
    console.print("", figures, "")
    for remark in outline.remarks(result):
        console.print(literal(remark), "", sep="\n", soft_wrap=True)
    front = outline.front_table(result) if outline.has_trade_offs(result) else None
    for table in filter(None, [summary.table, front]):
        show_table(table, console)
    for objective in outline.objectives(result):
        console.print(literal(f"{objective.label} {objective.value}: {objective.note}"), soft_wrap=True)
    console.print(literal(f"Details: {', '.join(outline.details(result))}", "dim"), soft_wrap=True)


def show_table(table: Table, console: Console, most_rows: int = _MOST_ROWS) -> None:
    rows = table.rows[:most_rows]
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False)
    for index, heading in enumerate(table.header):
        numeric = any(is_numeric(row[index]) for row in rows)
        drawn.add_column(literal(heading), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        drawn.add_row(*(literal(cell_text(cell)) for cell in row))
    console.print(drawn)
    console.print(
        f" … and {len(table.rows) - len(rows):,} more rows\n" if len(table.rows) > len(rows) else ""
    )


def as_text(result: Result) -> str:
    console = Console(file=(text := io.StringIO()), width=100, color_system=None, force_jupyter=False)
    show(result, console)
    for warning in result.warnings:
        console.print(literal(warning), soft_wrap=True)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
