"""Pictures of reports, each made by the commands on the page that shows it."""

import contextlib
import re
import shlex
import tempfile
from pathlib import Path

from taktline.cli.main import main
from tools import blocks
from tools.pictures.saving import DOCS, save

PAGES = {
    # The page: its picture, the report that it saves, the section to start at or None for the top, and how many
    # parts to show.
    "allocate": ("allocate", "week.html", None, 2),
    "balance": ("balance", "line.html", None, 2),
    "day": ("day", "day.html", None, 4),
    "design": ("design", "pumps.html", None, 2),
    "layouts": ("layouts", "line.html", "The line from above", 1),
    "plan": ("plan", "plan.html", None, 2),
    "restrictions": ("rebalance", "change.html", "Before and after", 1),
    "schedule": ("schedule", "plan.html", None, 2),
    "sequence": ("sequence", "day.html", None, 2),
    "simulate": ("simulate", "line.html", None, 2),
    "study": ("study", "study.html", None, 2),
}
WIDTH = 1100
MARGIN = 14
SLICES = 30
"""In place of each second of a time limit, so that a busy computer draws as good a plan as an idle one."""


def picture(browser, name):
    image, report, heading, count = PAGES[name]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        _run_until(DOCS / f"{name}.md", Path(report))
        with browser.new_page(viewport={"width": WIDTH, "height": 900}) as page:
            page.goto(Path(report).resolve().as_uri(), timeout=0)
            parts = page.locator("header, section")
            page.wait_for_function("!document.querySelector('.chart:empty')", timeout=0)
            first = parts.locator("h1, h2").all_inner_texts().index(heading) if heading else 0
            top = parts.nth(first).bounding_box()["y"] - MARGIN
            end = parts.nth(first + count - 1).locator(".together").bounding_box()
            clip = {"x": 0, "y": top, "width": WIDTH, "height": end["y"] + end["height"] - top}
            save(page, image, full_page=True, clip=clip, timeout=0)


def _run_until(page, report):
    for language, command in blocks.steps(page):
        if language == "console":
            counted = re.sub(r"--time-limit (\d+)", _as_iterations, command)
            with contextlib.suppress(SystemExit):
                main(shlex.split(counted, comments=True))
        if report.exists():
            return


def _as_iterations(limit):
    return f"--threads 1 --iterations {SLICES * min(int(limit[1]), 2)}"
