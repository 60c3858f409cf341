"""A result's report as JSON, for the page to lay out."""

from collections.abc import Sequence

from taktline.plant.table import Table
from taktline.report import handouts, html, outline, words
from taktline.report.parts import Section, Summary
from taktline.solving.result import Result
from taktline.web import messages, shapes

_MOST_ON_THE_BOARD = 50_000
"""Operations. With more, the checker takes seconds over each move."""
_SIMULATED = ("balance", "schedule", "design", "allocate")


def outcome(result: Result, summary: Summary | None = None) -> shapes.Outcome:
    """Give `summary` where it is at hand, since making one parses the plan."""
    headline = (summary or outline.summary(result)).headline
    return shapes.Outcome(
        kind=result.kind, status=result.status, verdict=outline.status_words(result), headline=headline
    )


def figures(summary: Summary) -> list[shapes.Figure]:
    return [shapes.Figure(**figure._asdict()) for figure in summary.figures]


def is_adjustable(result: Result) -> bool:
    """A schedule is, where the place and the machines of each order are a choice."""
    solution, measures = result.solution, result.measures
    if result.kind != "schedule":
        return result.kind in ("balance", "sequence") and bool(solution)
    is_free = measures.get("mode") == "free" and measures.get("routing") != "round-robin"
    has_orders = bool(solution.get("orders")) and not result.options.get("sequence")
    return is_free and has_orders and len(solution["operations"]) <= _MOST_ON_THE_BOARD


def _is_under_way(result: Result) -> bool:
    """A simulation starts with an empty line."""
    return result.kind == "schedule" and bool(result.plant.progress or result.options.get("now"))


def report(result: Result) -> shapes.Report:
    summary = outline.summary(result)
    timed = result.kind == "sequence" and any(product.times for product in result.plant.products)
    simulated = (timed or result.kind in _SIMULATED) and not _is_under_way(result)
    return shapes.Report(
        outcome=outcome(result, summary),
        figures=figures(summary),
        proofs=[f"{label}: {value}, {proof}" for label, value, proof in outline.objectives(result)],
        details=outline.details(result),
        violations=_first(result.violations or ()),
        warnings=_first(sorted(result.warnings, key=lambda line: not line.startswith("Stopped early"))),
        seconds=result.seconds,
        options=dict(result.options),
        adjustable=is_adjustable(result),
        next=["simulate"] if result.solution and simulated else [],
        handouts=handouts.offered(result),
        sections=[_section(section) for section in outline.sections(result) if section.only != "workbook"],
    )


def _first(lines: Sequence[str]) -> list[str]:
    rest = len(lines) - messages.MOST
    return [*lines[: messages.MOST], *([f"… and {rest:,} more."] if rest > 0 else [])]


def _section(section: Section) -> shapes.Section:
    return shapes.Section(
        title=section.title,
        text=section.text,
        chart=dict(section.chart) if section.chart else None,
        table=_table(section.table) if section.table else None,
        grouped=section.grouped,
        paged=bool(section.page_by),
    )


def _table(table: Table) -> shapes.SectionTable:
    rows = table.rows[: html.MOST_ROWS]
    right = html.right_aligned(rows)
    return shapes.SectionTable(
        header=list(table.header),
        numeric=[at in right for at in range(len(table.header))],
        rows=[[words.cell_text(cell) for cell in row] for row in rows],
        size=len(table.rows),
    )
