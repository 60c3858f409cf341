"""Printing from the app, in Chromium: by the Print menu, and by the browser's own Print."""

from benchmarks.suites.web_server import drag, ended
from tests.web.browsing import printed

MARKUP = "<img src=x onerror=alert(1)>"
STATIONS = 35
"""More than the rows that a table shows at first."""
LINE = [
    {"task": f"T{number}x", "time": 5, "station": number, "description": MARKUP}
    for number in range(1, STATIONS + 1)
]


def from_the_menu(page, name):
    page.get_by_role("button", name="Print", exact=True).click()
    with page.expect_popup() as opened:
        page.get_by_role("button", name=name).click()
    opened.value.wait_for_selector("main")
    return opened.value


def test_what_is_printed_is_what_is_on_the_screen(page, server):
    tables = {"tasks": LINE, "settings": {"cycle time": 10}}
    plant = server.client.post("/api/plants", json={"plant": tables}).json()["plant"]
    job = server.client.post("/api/jobs", json={"verb": "check", "plant": plant["id"]}).json()
    assert ended(server.client, job["id"])["state"] == "done"
    page.goto(f"/#/jobs/{job['id']}")
    drag(page, page.locator(".task", has_text="T2x"), page.locator(".column:not(.empty) .stack").first)
    page.locator(".answer h1", has_text=f"{STATIONS - 1} stations").wait_for()

    sheets = printed(from_the_menu(page, "Station sheets"), "sheets")
    assert len(sheets) == STATIONS - 1
    assert all(text in sheets[0] for text in ("Station 1", "T1x", "T2x", MARKUP))

    report = from_the_menu(page, "Report")
    report.wait_for_selector(".main-svg")
    assert f"{STATIONS - 1} stations" in printed(report, "report")[0]
    assert "--" not in report.locator("h1").inner_text()
    assert len(server.client.get("/api/jobs").json()) == 1

    page.wait_for_function("() => Boolean(window.Plotly)")
    for tab in ("Adjust", "Report"):
        page.get_by_role("tab", name=tab).click()
        pages = printed(page, f"{tab}-tab")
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
