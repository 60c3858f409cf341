"""The manual's pages, pictures and sample files, and its search."""

import functools
from typing import Annotated, Any

import jinja2
from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse, HTMLResponse

from taktline.web import manual
from taktline.web.guard import STATIC
from taktline.web.messages import Refused

router = APIRouter(prefix="/manual")


@router.get("/search")
def search(q: Annotated[str, Query(max_length=200)] = "") -> Response:
    return _framed(title="Search", contents=manual.contents(""), query=q, found=manual.search(q))


@router.get("/{address:path}")
def read(address: str) -> Response:
    address = address or "index.md"
    if (path := manual.files().get(address)) is None:
        raise Refused(404, "The manual has no such page.")
    if path.suffix == ".md":
        return _framed(contents=manual.contents(address), **manual.page(address)._asdict())
    return FileResponse(path, filename=None if path.suffix == ".png" else path.name)


def _framed(**parts: Any) -> Response:
    return HTMLResponse(_frame().render(parts))


@functools.cache
def _frame() -> jinja2.Template:
    return jinja2.Environment(loader=jinja2.FileSystemLoader(STATIC), autoescape=True).get_template(
        "manual.html"
    )
