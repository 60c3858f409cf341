"""A result on paper, with the changes by hand that are not yet saved."""

from typing import Literal

from fastapi import APIRouter, Response

from taktline.report import html
from taktline.solving.result import Result
from taktline.web import reports, shapes
from taktline.web.desk import AtDesk, Desk, PathId
from taktline.web.routes import downloads

router = APIRouter(prefix="/jobs", tags=["jobs"])


def _on_the_screen(desk: Desk, id: int, asked: shapes.Adjustment | None) -> Result:
    saved = desk.saved(id)
    return saved.result if asked is None else saved.checked(asked)


@router.post("/{id}/paper", response_class=Response, responses=downloads.documented("html"))
def get_paper(
    desk: AtDesk,
    id: PathId,
    part: Literal["stations", "dispatch"] | None = None,
    asked: shapes.Adjustment | None = None,
) -> Response:
    """The report, station sheets or dispatch lists, as a page whose scripts are this server's. Nothing is saved."""
    result = _on_the_screen(desk, id, asked)
    page = html.as_sheets(result, part, served=True) if part else html.as_page(result, served=True)
    return Response(page.encode(errors="replace"), media_type="text/html")


@router.post("/{id}/report")
def get_adjusted_report(desk: AtDesk, id: PathId, asked: shapes.Adjustment) -> shapes.Report:
    """The report of a plan with changes by hand. Nothing is saved."""
    return reports.report(_on_the_screen(desk, id, asked))
