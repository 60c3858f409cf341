"""Printing from the app, in Chromium: by the Print menu, and by the browser's own Print."""

import shutil
import subprocess

import pytest

from benchmarks.suites.web_server import Server, chromium, chromium_path, drag, ended

pytest.importorskip("playwright.sync_api", reason="the browser tests need Playwright")
pytestmark = pytest.mark.skipif(
    not (chromium_path() and shutil.which("pdftotext")),
    reason="printing needs chromium and pdftotext on PATH",
)

MARKUP = "<img src=x onerror=alert(1)>"
STATIONS = 35
"""More than the rows that a table shows at first."""
LINE = [
    {"task": f"T{number}x", "time": 5, "station": number, "description": MARKUP}
    for number in range(1, STATIONS + 1)
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("data"))
    yield started
    started.kill()


@pytest.fixture
def page(server):
    """On the result of a line that is typed in. Fails the test on a console error in any tab."""
    tables = {"tasks": LINE, "settings": {"cycle time": 10}}
    plant = server.client.post("/api/plants", json={"plant": tables}).json()["plant"]
    job = server.client.post("/api/jobs", json={"verb": "check", "plant": plant["id"]}).json()
    assert ended(server.client, job["id"])["state"] == "done"
    with chromium() as browser:
        context, faults = browser.new_context(viewport={"width": 1900, "height": 900}), []
        context.set_default_timeout(120_000)
        context.on("console", lambda message: message.type == "error" and faults.append(message.text))
        context.on("weberror", lambda error: faults.append(error.error.stack))
        page = context.new_page()
        page.goto(f"{server.url}/#/jobs/{job['id']}")
        yield page
    assert faults == []


def printed(page, path):
    """The text of each page."""
    page.pdf(path=path, format="A4")
    text = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, text=True, check=True)
    return text.stdout.split("\f")[:-1]


def from_the_menu(page, name):
    page.get_by_role("button", name="Print", exact=True).click()
    with page.expect_popup() as opened:
        page.get_by_role("button", name=name).click()
    opened.value.wait_for_selector("main")
    return opened.value


def test_what_is_printed_is_what_is_on_the_screen(page, server, tmp_path):
    drag(page, page.locator(".task", has_text="T2x"), page.locator(".column:not(.empty) .stack").first)
    page.locator(".answer h1", has_text=f"{STATIONS - 1} stations").wait_for()

    sheets = printed(from_the_menu(page, "Station sheets"), tmp_path / "sheets.pdf")
    assert len(sheets) == STATIONS - 1
    assert all(text in sheets[0] for text in ("Station 1", "T1x", "T2x", MARKUP))

    report = from_the_menu(page, "Report")
    report.wait_for_selector(".main-svg")
    assert f"{STATIONS - 1} stations" in printed(report, tmp_path / "report.pdf")[0]
    assert len(server.client.get("/api/jobs").json()) == 1

    page.wait_for_function("() => Boolean(window.Plotly)")
    for tab in ("Adjust", "Report"):
        page.get_by_role("tab", name=tab).click()
        pages = printed(page, tmp_path / f"{tab}.pdf")
        assert all(text.strip() for text in pages)
        assert "T1x, T2x" in "".join(pages)
        # In the table of stations and in the list of tasks.
        assert "".join(pages).count(f"T{STATIONS}x") >= 2
        assert "Show all" not in "".join(pages)
        assert page.locator(".printout").count() == 0

    page.evaluate("Object.defineProperty(navigator, 'webdriver', {value: false})")
    page.context.add_init_script(
        "window.print = () => (document.title = document.querySelector('.main-svg') && 'drawn')"
    )
    from_the_menu(page, "Report").wait_for_function("() => document.title === 'drawn'")
