"""What every request passes first: Host, Origin, the token and the size cap. It also sets the safety headers."""

import hashlib
import secrets
from pathlib import Path
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from taktline.solving.loading import without_paths
from taktline.web import refusals
from taktline.web.settings import Settings, is_loopback

STATIC = Path(__file__).parent / "static"

# Plotly writes its own style elements, and draws heat maps and saved pictures through data and blob addresses.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


class Guard:
    """ASGI middleware. It counts a body as it arrives, since a request need not state its length."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        size = 0

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > self._settings.most_request:
                raise HTTPException(413, self._settings.too_large)
            return message

        async def headed(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        request = Request(scope)
        answer = self._stranger(request) or self._locked(request) or self._oversize(request)
        with without_paths():
            return await (answer or self._app)(scope, counted, headed)

    def _stranger(self, request: Request) -> Response | None:
        """Another site's page, or one whose name was pointed at this machine. Neither can have the token."""
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self._settings.token and not is_loopback(_name_in(host)):
            return refusals.answer(403, "This server answers only under the names localhost and 127.0.0.1.")
        linked = request.scope["path"] == "/"  # Another site may link to the front page.
        foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site") and not linked
        if foreign or origin not in (None, f"http://{host}", f"https://{host}"):
            return refusals.answer(403, "This server does not answer other sites' pages.")
        return None

    def _locked(self, request: Request) -> Response | None:
        """A browser gives the token once, in the address, and keeps it as a cookie."""
        if not (token := self._settings.token):
            return None
        # Cookies ignore the port, so each server on a machine needs its own name.
        cookie = f"taktline-{hashlib.sha256(request.headers.get('host', '').encode()).hexdigest()[:8]}"
        at_door = request.scope["path"] == "/"
        if at_door and _same(request.query_params.get("token", "").strip(), token):
            entered = RedirectResponse("/", 303)
            entered.set_cookie(cookie, token, httponly=True, samesite="lax")
            return entered
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        if _same(bearer if scheme.casefold() == "bearer" else request.cookies.get(cookie, ""), token):
            return None
        challenge = {"WWW-Authenticate": "Bearer"}
        if at_door:
            return FileResponse(STATIC / "locked.html", 401, challenge)
        advice = "Open the address that it printed at start."
        return refusals.answer(401, f"This server needs its token. {advice}", challenge)

    def _oversize(self, request: Request) -> Response | None:
        stated = request.headers.get("content-length", "")
        if stated.isdecimal() and float(stated) > self._settings.most_request:
            return refusals.answer(413, self._settings.too_large)
        return None


def _name_in(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _same(given: str, token: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), token.encode())
