"""How a request is refused: one body for every status."""

from collections.abc import Mapping, Sequence

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from taktline.plant.errors import InputError
from taktline.web import messages
from taktline.web.messages import Refused
from taktline.web.shapes import Message, Refusal

_MOST_FAULTS = 20
"""Of a malformed body, which can have one for every cell."""


def answer(
    status: int, told: str | Sequence[Message], headers: Mapping[str, str] | None = None
) -> JSONResponse:
    found = Refused(status, told).messages
    return JSONResponse(Refusal(detail=found[0].text, messages=found).model_dump(), status, headers)


def install(app: FastAPI) -> None:
    """Answer every kind of refusal, ours and the framework's, with a `Refusal`."""

    @app.exception_handler(Refused)
    async def refused(_: Request, error: Refused) -> JSONResponse:
        return answer(error.status, error.messages, {"Retry-After": "5"} if error.status == 429 else None)

    @app.exception_handler(InputError)
    async def bad_input(_: Request, error: InputError) -> JSONResponse:
        return answer(422, messages.of_error(error))

    @app.exception_handler(RequestValidationError)
    async def malformed(_: Request, error: RequestValidationError) -> JSONResponse:
        faults = (
            f"{'.'.join(map(str, fault['loc']))}: {fault['msg'].removeprefix('Value error, ')}."
            for fault in error.errors()[:_MOST_FAULTS]
        )
        return answer(422, [messages.plain(fault) for fault in faults])

    @app.exception_handler(HTTPException)
    async def other(_: Request, error: HTTPException) -> JSONResponse:
        # FastAPI answers 400 for a body that is not even text.
        return answer(422 if error.status_code == 400 else error.status_code, error.detail, error.headers)
