"""Make the manual's pictures again: `python -m tools.pictures [SCENE …]`. It needs Chromium.

A scene is a function of `app.py`, or a page in `reports.py`. Without any, all are made.
"""

import contextlib
import sys
import tempfile
from pathlib import Path

from benchmarks.suites.web_server import PATIENCE, Server, chromium
from tools.pictures import app, reports


def main(asked):
    scenes = [scene for scene in app.SCENES if not asked or scene.__name__ in asked]
    with chromium() as browser, tempfile.TemporaryDirectory() as data:
        with contextlib.ExitStack() as stack:
            if scenes:
                server = Server(Path(data))
                stack.callback(server.kill)
            for scene in scenes:
                with browser.new_page(base_url=server.url, viewport=app.SCREEN) as page:
                    page.set_default_timeout(PATIENCE * 1000)
                    page.goto("/")
                    scene(page)
        for name in reports.PAGES:
            if not asked or name in asked:
                reports.picture(browser, name)


main(sys.argv[1:])
