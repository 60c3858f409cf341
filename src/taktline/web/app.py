"""The application: the API under /api, and the page."""

import contextlib
import functools
from collections.abc import AsyncIterator
from pathlib import Path

from fastapi import APIRouter, Depends, FastAPI, Response
from fastapi.responses import FileResponse
from fastapi.security import HTTPBearer

import taktline
from taktline.files import blank
from taktline.report.html import SHARED, plotly_script
from taktline.web import offers, refusals, shapes
from taktline.web.desk import AtDesk, Desk
from taktline.web.guard import STATIC, Guard
from taktline.web.messages import Refused
from taktline.web.routes import board, downloads, jobs, manual, paper, plants, what_if
from taktline.web.settings import Settings

# Stated here because Windows' registry often calls a script plain text, which browsers refuse as a module.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def create(settings: Settings) -> FastAPI:
    """Opens the database at once, so that a data folder that cannot be used is an InputError."""
    desk = Desk(settings)

    @contextlib.asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with contextlib.closing(desk):
            yield

    # FastAPI's own documentation pages load from another host.
    app = FastAPI(
        title="taktline",
        summary="Plan a mixed-model assembly or flow line.",
        version=taktline.__version__,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        lifespan=lifespan,
    )
    app.state.desk = desk
    app.add_middleware(Guard, settings=settings)
    refusals.install(app)
    token = HTTPBearer(auto_error=False, description="Needed unless the server listens on loopback only.")
    refused = {"model": shapes.Refusal, "description": "The request is refused."}
    for router in (_catalogue, plants.router, what_if.router, jobs.router, board.router, paper.router):
        app.include_router(router, prefix="/api", dependencies=[Depends(token)], responses={"4XX": refused})
    for router in (_page, manual.router):
        app.include_router(router, include_in_schema=False)
    return app


_catalogue = APIRouter(tags=["catalogue"])
_page = APIRouter()


@_catalogue.get("/catalogue")
def get_catalogue(desk: AtDesk) -> shapes.Catalogue:
    """The verbs with their options, the examples, the tables with their columns, and the server's caps."""
    return offers.catalogue(desk.settings)


@_page.get("/")
async def index() -> Response:
    return FileResponse(STATIC / "index.html", media_type="text/html")


@_page.get("/static/blank.xlsx")
def blank_workbook() -> Response:
    return downloads.attachment(blank.workbook(), "blank", "xlsx")


@_page.get("/static/{name}")
async def static(name: str) -> Response:
    if (path := _files().get(name)) is None:
        raise Refused(404, "There is no such file.")
    return FileResponse(path, media_type=_TYPES[path.suffix])


@functools.cache
def _files() -> dict[str, Path]:
    return {
        path.name: path for path in (*STATIC.iterdir(), *SHARED, plotly_script()) if path.suffix in _TYPES
    }
