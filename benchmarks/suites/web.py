"""The web app: how soon a drag is answered, and whether the page answers under a burst of solves."""

import contextlib
import random
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from benchmarks.suite import Row, Run, Suite
from benchmarks.suites.web_server import PATIENCE, Server, chromium, drag, ended, files

DRAGS = 30
BURST = 20
_PAGE = ("/", "/static/main.js", "/api/catalogue", "/api/plants", "/api/jobs")

# From the release of the button to the end of the first frame that shows the checker's answer.
_STOPWATCH = """() => {
  window.took = new Promise((resolve) => addEventListener("pointerup", ({ timeStamp }) => {
    const board = document.querySelector(".board");
    new MutationObserver((_, observer) => {
      if (board.ariaBusy) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
    }).observe(board, { attributeFilter: ["aria-busy"] });
  }, { once: true, capture: true }));
}"""

_IN_VIEW = """(bars) => {
  const view = document.querySelector(".scroller").getBoundingClientRect();
  const inside = ({ left, right }) => left > view.left + 50 && right < view.right - 50;
  return bars.flatMap((bar, at) => (inside(bar.getBoundingClientRect()) ? [at] : []));
}"""
_FEWEST_IN_VIEW = 6


def _cases(run: Run) -> list[Row]:
    line = {"verb": "balance", "paths": sorted((run.data / "plants/nissan-engine").glob("*.csv"))}
    day = {
        "verb": "sequence",
        "paths": sorted((run.data / "sequencing/roadef/A/024_38_5_EP_RAF_ENP").iterdir()),
    }
    return [{"name": "Nissan line", **line}, {"name": "Renault day", **day}]


def _cases_to_drag(run: Run) -> list[Row]:
    paths = sorted((run.data / "days/machining-400").glob("*.csv"))
    return [*_cases(run), {"name": "machining-400", "verb": "schedule", "paths": paths}]


@contextlib.contextmanager
def _solved(run: Run, case: Row) -> Iterator[tuple[Server, Row, int]]:
    """A new server, the request for the case's solve, and the job of one such solve."""
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder))
        try:
            plant = server.client.post("/api/plants", json={"files": files(case["paths"])}).json()["plant"]
            options = {"time_limit": run.limit, "threads": run.threads}
            asked = {"plant": plant["id"], "verb": case["verb"], "options": options}
            job = ended(server.client, server.client.post("/api/jobs", json=asked).json()["id"])
            assert job["state"] == "done", job
            yield server, asked, job["id"]
        finally:
            server.kill()


def _drags(run: Run, case: Row) -> Row:
    chance, times = random.Random(0), []
    with _solved(run, case) as (server, _, job), chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(f"{server.url}/#/jobs/{job}")
        page.wait_for_selector(".task, .unit, .lot", timeout=PATIENCE * 1000)
        for _ in range(DRAGS):
            one, other = chance.sample(range(16), 2)
            if case["verb"] == "balance":
                stations = page.locator(".column:not(.empty)")
                one, other = chance.sample(range(stations.count()), 2)
                source, target = stations.nth(one).locator(".task:has(span)").last, stations.nth(other)
            elif case["verb"] == "schedule":
                source, target = _two_orders(page, chance)
            else:
                source, target = (page.locator(f'.unit[data-at="{at + 2}"]') for at in (one, other))
            page.evaluate(_STOPWATCH)
            drag(page, source, target)
            times.append(page.evaluate("window.took"))
    return {"drags": len(times), **_spread(times)}


def _two_orders(page: Any, chance: random.Random) -> tuple[Any, Any]:
    """In view, at one stage, and not neighbours on one machine, so that the drag is always a move."""
    stage = page.locator('.lane[data-machine^="Saw"] .lot')
    in_view = stage.evaluate_all(_IN_VIEW)
    while len(in_view) < _FEWEST_IN_VIEW:
        page.get_by_role("button", name="Zoom out").click()
        in_view = stage.evaluate_all(_IN_VIEW)
    one = chance.choice(in_view)
    return stage.nth(one), stage.nth(chance.choice([at for at in in_view if abs(at - one) > 1]))


def _burst(run: Run, case: Row) -> Row:
    times = []
    with _solved(run, case) as (server, asked, _), ThreadPoolExecutor(BURST) as threads:
        sent = [threads.submit(server.client.post, "/api/jobs", json=asked) for _ in range(BURST)]
        busy = True
        while busy:
            busy = not all(request.done() for request in sent)
            for path in _PAGE:
                began = time.perf_counter()
                answer = server.client.get(path).raise_for_status()
                times.append(1000 * (time.perf_counter() - began))
            busy |= any(job["state"] in ("queued", "running") for job in answer.json())
            time.sleep(0.05)
        answers = [request.result() for request in sent]
        ends = Counter(
            ended(server.client, a.json()["id"])["state"] if a.is_success else a.status_code for a in answers
        )
    return {
        "done": ends["done"],
        "429": ends[429],
        "other": BURST - ends["done"] - ends[429],
        "requests": len(times),
        **_spread(times),
    }


def _spread(times: Sequence[float]) -> Row:
    figures = {
        "median": statistics.median(times),
        "95%": statistics.quantiles(times, n=20, method="inclusive")[-1],
        "slowest": max(times),
    }
    return {f"{name} ms": round(value) for name, value in figures.items()}


def _slowest(rows: Sequence[Row]) -> list[str]:
    return [f"slowest of all: {max(row['slowest ms'] for row in rows)} ms"]


SUITES = [
    Suite(
        "web-drag",
        f"{DRAGS} drags in Chromium, until the checker's answer is drawn",
        1,
        _cases_to_drag,
        _drags,
        _slowest,
    ),
    Suite(
        "web-burst", f"the page's answers while {BURST} solves are sent at once", 1, _cases, _burst, _slowest
    ),
]
