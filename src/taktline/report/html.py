"""The report, or the sheets to hand out, as one HTML file that needs no network."""

import functools
import html
import importlib.util
import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from taktline.plant.table import Table
from taktline.report import handouts, outline, words
from taktline.solving.result import Result

MOST_ROWS = 5_000
"""Of a table on the page, which opens slowly with more. The workbook has them all."""
_TEMPLATES = Path(__file__).parent / "templates"
SHARED = (_TEMPLATES / "paper.css", _TEMPLATES / "paper.js")
"""What the app serves too."""
_ROWS_SAMPLED = 50
"""Enough to tell whether a column holds figures."""
_FIGURE = re.compile(r"–|[−-]?[\d,.]+%?( (s|min|h)( \d+ (s|min))?)?")
_NAMES = 2
"""The first columns of a table, where digits are a name such as a task's, unless they are numbers."""


def plotly_script() -> Path:
    """Plotly's own bundle, found without importing its Python package."""
    spec = importlib.util.find_spec("plotly")
    assert spec is not None
    return Path(spec.origin or "").parent / "package_data" / "plotly.min.js"


def as_page(result: Result, *, served: bool = False) -> str:
    """A page that is `served` takes its scripts from the app, which runs none that are inline."""
    sections = [section for section in outline.sections(result) if section.only != "workbook"]
    charts = {f"chart-{number}": section.chart for number, section in enumerate(sections) if section.chart}
    return _template("report.html").render(
        result=result,
        served=served,
        name=Path(result.plant.source).name,
        summary=outline.summary(result),
        status=outline.status_words(result),
        objectives=outline.objectives(result),
        details=outline.details(result),
        sections=sections,
        charts=charts,
        plotly=plotly_script().read_text(encoding="utf-8") if charts and not served else "",
    )


def as_sheets(result: Result, part: str, *, served: bool = False) -> str:
    return _template("sheets.html").render(
        result=result,
        served=served,
        name=Path(result.plant.source).name,
        part=part,
        title=handouts.TITLES[part],
        sheets=list(handouts.sheets(result, part)),
    )


def as_frame(result: Result) -> str:
    """The page inside a frame, so that its styles and scripts stay out of a notebook's own."""
    style = "width:100%;height:760px;border:1px solid #dde3ea;border-radius:6px"
    page = html.escape(as_page(result))
    return (
        f'<iframe title="taktline report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'
    )


def _groups(table: Table) -> list[tuple[Any, list[Any]]]:
    grouped = itertools.groupby(table.rows[:MOST_ROWS], key=lambda row: row[0])
    return [(name, [row[1:] for row in rows]) for name, rows in grouped]


def right_aligned(rows: Sequence[Sequence[object]]) -> set[int]:
    """The columns that hold numbers, or figures in words such as `7 min 43 s`."""
    found = set()
    for at, cells in enumerate(zip(*rows[:_ROWS_SAMPLED], strict=False)):
        texts = [str(cell) for cell in cells if cell]
        in_words = at >= _NAMES and texts and all(map(_FIGURE.fullmatch, texts))
        if in_words or any(map(words.is_numeric, cells)):
            found.add(at)
    return found


@functools.cache
def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"cell": words.cell_text, "duration": words.duration, "percent": words.percent}
    environment.filters |= {"groups": _groups, "titled": words.titled, "right_aligned": right_aligned}
    return environment.get_template(name, globals={"most_rows": MOST_ROWS})
