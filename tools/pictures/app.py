"""Pictures of the app. A scene that is named after a tutorial takes its steps."""

import re

from benchmarks.suites.web_server import drag
from tests.web.browsing import answer, click, drop, expect, solve
from tools.pictures.saving import DOCS, save

SCREEN = {"width": 1280, "height": 760}


def line_engineer(page):
    drop(page, DOCS / "tutorials" / "pump-assembly.xlsx")
    click(page, "Work out the takt")
    _fill(page, {"Units a day": "900", "Shifts a day": "2", "Breaks in a shift (min)": "30"})
    click(page, "Use as the cycle time")
    click(page, "Solve")
    answer(page)
    page.locator(".task").first.wait_for()
    save(page, "tutorial-balance", full_page=True)
    drag(page, page.locator(".task", has_text="Pack it"), page.locator(".column:not(.empty)").first)
    print(page.locator(".violations").inner_text())
    click(page, "Undo")
    _print(page, "Station sheets", "tutorial-station-sheet", height=450)


def scheduler(page):
    drop(page, DOCS / "tutorials" / "bracket-orders.xlsx")
    click(page, "Solve")
    answer(page)
    page.locator(".lot").first.wait_for()
    save(page, "tutorial-schedule")
    laser = page.get_by_role("group", name="Laser 1", exact=True)
    drag(page, laser.locator('[data-order="W7"]'), page.locator(".machine").first)
    print(page.get_by_role("group", name="What changed").inner_text())
    click(page, "Undo")
    click(page, "Machine down")
    page.get_by_label("Machine", exact=True).select_option("Bend 1")
    _fill(page, {"Now": "2027-03-02T08:00", "Runs again at": "2027-03-02T13:00"})
    address = page.url
    click(page, "Replan")
    expect(page).not_to_have_url(address)
    page.get_by_role("group", name="What changed").wait_for()
    save(page, "tutorial-breakdown")
    _print(page, "Dispatch lists")


def sewing_engineer(page):
    drop(page, DOCS / "tutorials" / "t-shirt-line.xlsx")
    click(page, "Solve")
    print(answer(page).inner_text())
    for name in ("E2", "E6"):
        page.get_by_role("checkbox", name=name, exact=True).click()
    click(page, "Get the new line-up")
    page.locator(".line-up", has_text="Absent: E2 and E6.").wait_for()
    save(page, "tutorial-line-up")
    _print(page, "Station sheets")


def manager(page):
    drop(page, DOCS / "tutorials" / "lid-line.xlsx")
    page.get_by_text("What should we buy").click()
    click(page, "Continue")
    _fill(page, {"Budget": "30000", "Margin on one unit": "2", "Working hours a week": "40"})
    for stage, price in (("Cut", "15000"), ("Press", "24000"), ("Paint", "35000")):
        _fill(page, {f"Price of one more machine: {stage}": price})
    save(page, "tutorial-prices", full_page=True)
    click(page, "Find the best purchase")
    answer(page)
    page.locator(".main-svg").first.wait_for()
    save(page, "tutorial-purchase", full_page=True)
    _print(page, "Report")


def launch_order(page):
    page.locator(".example", has_text="mower-line").click()
    solve(page, "sequence", iterations=20, threads=1)
    answer(page)
    page.locator(".verdict").wait_for()
    save(page, "web-sequence")


SCENES = (line_engineer, scheduler, sewing_engineer, manager, launch_order)


def _fill(page, fields):
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(value)


def _print(page, what, picture=None, height=0):
    click(page, "Print")
    with page.expect_popup() as opened:
        page.locator(".item:visible", has_text=re.compile(f"^{what}")).first.click()
    opened.value.wait_for_selector("main")
    if picture:
        opened.value.set_viewport_size({"width": 820, "height": height})
        save(opened.value, picture)
