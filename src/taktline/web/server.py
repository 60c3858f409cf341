"""`taktline serve`: take the port, say where the app is, and run it."""

import contextlib
import os
import socket
import sys
import threading
import webbrowser
from pathlib import Path
from urllib.parse import urlencode

import uvicorn

from taktline.plant.errors import InputError
from taktline.web import app
from taktline.web.settings import Settings


def serve(host: str, port: int, data: Path | None, *, browser: bool) -> None:
    """Until Ctrl-C."""
    with _listening(host, port) as listener:
        bound, port = listener.getsockname()[:2]
        settings = Settings.for_host(bound, data)
        config = uvicorn.Config(
            app.create(settings),
            log_level="warning",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=3,
        )
        url = address(bound, port, settings.token)
        print(f"taktline is at {url}", f"Plants and results are kept in {settings.data}", sep="\n")
        if settings.token:
            print(f"Token: {settings.token}")
            print("Whoever has it can see and change everything. Traffic is not encrypted.")
        print("Press Ctrl-C to stop.", flush=True)
        if browser and _has_screen():
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        # A thread that reads a large file then hands over sooner to those that answer the page.
        sys.setswitchinterval(0.001)
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def address(bound: str, port: int, token: str | None) -> str:
    name = socket.gethostname() if bound in ("0.0.0.0", "::") else f"[{bound}]" if ":" in bound else bound
    return f"http://{name}:{port}/" + (f"?{urlencode({'token': token})}" if token else "")


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host."
        ) from None
    # Connections inherit this. Without it, each answer's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _has_screen() -> bool:
    """Without one, Python would start a text browser in the server's own terminal."""
    return sys.platform in ("win32", "darwin") or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())
