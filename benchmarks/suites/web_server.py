"""A real `taktline serve` on loopback, and a Chromium to visit it: for the web app's benchmark and tests."""

import base64
import contextlib
import random
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

PATIENCE = 900
"""Seconds to wait for anything. A first solve compiles, perhaps on busy cores."""
_QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")
_Value = TypeVar("_Value")


class Server:
    def __init__(self, data: Path) -> None:
        self.data, self.port = data, 0
        self.start()

    def start(self) -> None:
        """On the same port as before, if there was a before."""
        import httpx

        flags = ["--port", str(self.port), "--data", str(self.data), "--no-browser"]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "taktline", "serve", *flags], stdout=subprocess.PIPE, text=True
        )
        assert self.process.stdout is not None
        found = re.search(r"http://127\.0\.0\.1:(\d+)", self.process.stdout.readline())
        assert found, "the server did not start"
        self.url, self.port = found[0], int(found[1])
        self.client = httpx.Client(base_url=self.url, timeout=PATIENCE, trust_env=False)

    def kill(self) -> None:
        self.client.close()
        with self.process:
            self.process.kill()


def until(probe: Callable[[], _Value]) -> _Value:
    deadline = time.monotonic() + PATIENCE
    while not (found := probe()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return found


def ended(client: Any, id: int) -> dict[str, Any]:
    until(lambda: client.get(f"/api/jobs/{id}").json()["state"] not in ("queued", "running"))
    return client.get(f"/api/jobs/{id}").json()


def files(paths: Iterable[Path]) -> list[dict[str, str]]:
    return [{"name": path.name, "content": base64.b64encode(path.read_bytes()).decode()} for path in paths]


def endless_day() -> dict[str, Any]:
    """A sequence whose best plan no method proves, so that its solve runs until it is stopped."""
    chance, options = random.Random(1), [f"O{number}" for number in range(8)]
    return {
        "orders": [
            {"order": f"C{number}"} | {f"option:{name}": "x" for name in options if chance.random() < 0.42}
            for number in range(300)
        ],
        "rules": [
            {"option": name, "at most": 2 + at % 2, "out of": 5 + at % 3} for at, name in enumerate(options)
        ],
    }


def chromium_path() -> str | None:
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextlib.contextmanager
def chromium() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        arguments = [f"--disable-{what}" for what in _QUIET]
        browser = playwright.chromium.launch(
            executable_path=chromium_path(), args=arguments, timeout=PATIENCE * 1000
        )
        with contextlib.closing(browser):
            yield browser


def drag(page: Any, source: Any, target: Any) -> None:
    """With the mouse, from the middle of one locator to the middle of another."""
    source.scroll_into_view_if_needed()
    for locator, then in ((source, page.mouse.down), (target, page.mouse.up)):
        box = locator.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)
        then()
