"""The report as one HTML file that needs no network."""

import functools
import html
import importlib.util
import itertools
from pathlib import Path
from typing import Any

import jinja2

from taktline.plant.table import Table
from taktline.report import outline, words
from taktline.solving.result import Result

MOST_ROWS = 5_000
"""Of a table on the page, which opens slowly with more. The workbook has them all."""
_TEMPLATES = Path(__file__).parent / "templates"


def plotly_script() -> Path:
    """Plotly's own bundle, found without importing its Python package."""
    spec = importlib.util.find_spec("plotly")
    assert spec is not None
    return Path(spec.origin or "").parent / "package_data" / "plotly.min.js"


def as_page(result: Result) -> str:
    sections = [section for section in outline.sections(result) if section.only != "workbook"]
    charts = {f"chart-{number}": section.chart for number, section in enumerate(sections) if section.chart}
    return _template().render(
        result=result,
        name=Path(result.plant.source).name,
        summary=outline.summary(result),
        status=outline.status_words(result),
        objectives=outline.objectives(result),
        details=outline.details(result),
        sections=sections,
        charts=charts,
        plotly=plotly_script().read_text(encoding="utf-8") if charts else "",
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


@functools.cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"cell": words.cell_text, "groups": _groups}
    environment.tests["numeric"] = words.is_numeric
    return environment.get_template("report.html", globals={"most_rows": MOST_ROWS})
