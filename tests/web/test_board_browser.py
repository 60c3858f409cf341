"""The planning board in a browser: by mouse, finger and keyboard, and from a dropped file to paper."""

import datetime as dt
import re

import pytest

from benchmarks.suites.web_server import drag, ended
from taktline import examples
from tests.scheduling.test_replanning import QUICK, shop
from tests.web.browsing import answer, barriers, click, count_actions, drop, expect, printed, solve

TWO_PACKERS = [{"stage": "Cut"}, {"stage": "Pack", "machines": 2}]
TABLET = {"viewport": {"width": 1024, "height": 1100}, "has_touch": True}


def open_board(page, server, **source):
    plant = server.client.post("/api/plants", json=source).json()["plant"]
    asked = {"plant": plant["id"], "verb": "schedule", "options": QUICK}
    job = ended(server.client, server.client.post("/api/jobs", json=asked).json()["id"])
    page.goto(f"/#/jobs/{job['id']}")
    page.locator(".lot").first.wait_for()


def lane(page, machine):
    return page.get_by_role("group", name=machine, exact=True)


def lot(page, machine, order):
    return lane(page, machine).locator(f'[data-order="{order}"]')


def expect_on(page, machine, orders):
    expect(lane(page, machine).locator(".lot b")).to_have_text([re.compile(f"{name}$") for name in orders])


def replan(page):
    address = page.url
    click(page, "Replan")
    expect(page).not_to_have_url(address)
    expect(page.get_by_role("group", name="What changed")).to_be_visible()


def test_schedule_orders_then_replan_after_a_breakdown(page, tmp_path):
    files = [tmp_path / path.name for path in sorted(examples.folder("electronics").glob("*.csv"))]
    for file in files:
        quickly = "iterations,8\nthreads,1\n" if file.stem == "settings" else ""
        file.write_text((examples.folder("electronics") / file.name).read_text() + quickly)
    actions = count_actions(page)
    drop(page, *files)
    solve(page)
    expect(answer(page)).to_contain_text("of 12 orders on time")
    click(page, "Machine down")
    page.get_by_label("Machine", exact=True).select_option("Placer 1")
    page.get_by_label("Now", exact=True).fill("2027-03-02T09:00")
    page.get_by_label("Runs again at").fill("2027-03-02T12:00")
    replan(page)
    expect(answer(page)).to_contain_text(re.compile(r"orders move, and .* becomes? late"))
    expect(lane(page, "Placer 1").get_by_text("Down")).to_be_visible()
    expect(page.locator(".line.now")).to_have_text("Now")
    placing = lot(page, "Placer 1", "W110").get_attribute("aria-label")
    click(page, "Print")
    with page.expect_popup() as opened:
        page.get_by_role("button", name="Dispatch lists").click()
    opened.value.wait_for_selector("main")
    sheets = [sheet for sheet in printed(opened.value, "breakdown") if "Placer 1" in sheet]
    assert any("W110" in sheet and re.search(r"\d\d:\d\d", placing)[0] in sheet for sheet in sheets)
    assert not any("W101" in sheet for sheet in sheets), "Monday's lists are over"
    assert len(actions) <= 12, actions


def test_drag_pin_undo_save_and_solve_the_rest(page, server):
    open_board(page, server, plant=shop())
    drag(page, lot(page, "Cut 1", "C"), page.locator(".machine").first)
    expect_on(page, "Pack 1", "CAB")
    expect(answer(page)).to_contain_text("The plan is valid. 1 of 3 orders on time.")
    expect(page.get_by_role("group", name="What changed")).to_contain_text("6 sooner")
    click(page, "Undo")
    expect_on(page, "Pack 1", "ABC")
    click(page, "Redo")
    expect_on(page, "Pack 1", "CAB")
    click(page, "Pin")
    expect(lot(page, "Pack 1", "C")).to_have_attribute("aria-label", re.compile("pinned$"))
    assert barriers(page) == []
    click(page, "Save as a new result")
    expect(page.locator("#trail")).to_contain_text("adjusted")
    click(page, "Solve the rest (1 pin)")
    expect(page.locator(".answer h1")).to_contain_text("With the pins")
    expect(lane(page, "Pack 1").locator(".lot").first).to_have_attribute("data-order", "C")


def test_by_keyboard_alone_a_broken_rule_is_shown_and_undone(page, server):
    tables = shop(stages=TWO_PACKERS)
    tables["orders"][1]["after"] = ["A"]
    tables["orders"][2]["release"] = 9
    open_board(page, server, plant=tables)
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.locator(".lot:focus").count():
            break
    expect(lot(page, "Cut 1", "A")).to_be_focused()
    expect_on(page, "Cut 1", "ABC")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Shift+ArrowLeft")
    expect(page.locator(".violations")).to_contain_text('before order "A" is finished')
    expect(lot(page, "Cut 1", "B")).to_have_class(re.compile("wrong"))
    assert barriers(page) == []
    page.keyboard.press("Control+z")
    expect(page.locator(".verdict")).to_have_text("The plan is valid")
    page.keyboard.press("p")
    expect(page.get_by_role("button", name="Solve the rest (1 pin)")).to_be_visible()
    page.keyboard.press("ArrowDown")
    order = page.locator(".lot:focus").get_attribute("data-order")
    page.keyboard.press("Shift+ArrowDown")
    expect(lot(page, "Pack 2", order)).to_be_focused()


@pytest.mark.parametrize("screen", [TABLET])
def test_a_diagonal_drag_by_touch(page, server):
    open_board(page, server, plant=shop(stages=TWO_PACKERS))
    source = page.locator('[data-machine^="Pack"] [data-order="C"]')
    target = "Pack 2" if lot(page, "Pack 1", "C").count() else "Pack 1"
    start, end = source.bounding_box(), lane(page, target).bounding_box()
    touch = page.context.new_cdp_session(page)
    x, y = start["x"] + 10, start["y"] + start["height"] / 2
    # It sets out more upwards or downwards than sideways, as a scroll would.
    path = [(x, y), (x - 10, y + (end["y"] - start["y"]) / 2), (end["x"] + 5, end["y"] + end["height"] / 2)]
    for kind, (x, y) in zip(["touchStart", "touchMove", "touchMove"], path, strict=True):
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(lane(page, target).locator(".lot").first).to_have_attribute("data-order", "C")


def test_a_rush_order_and_progress_with_names_that_stay_text(page, server):
    name = "<img src=x onerror=alert(1)>"
    open_board(page, server, example="machining")
    click(page, "Rush order")
    page.get_by_label("Order", exact=True).fill("J41")
    page.get_by_label("Quantity").fill("5")
    page.get_by_label("Due").fill("2027-03-09T12:00")
    click(page, "Replan")
    expect(page.locator("dialog .notice")).to_contain_text('"J41"')
    assert "422" in page.faults.pop()
    assert barriers(page) == []
    page.get_by_label("Order", exact=True).fill(name)
    replan(page)
    page.get_by_role("group", name="What changed").get_by_text(name).click()
    expect(page.locator(".panel h3").first).to_contain_text(name)
    click(page, "Record progress")
    page.get_by_label("Now", exact=True).fill("2027-03-04T07:01")
    page.get_by_label("Show another order").select_option(name)
    page.get_by_label(f"{name} done at Saw").fill("5")
    assert barriers(page) == []
    replan(page)
    expect(page.locator("#trail")).to_contain_text("progress recorded")
    expect(lot(page, "Saw 1", name)).to_have_count(0)
    assert page.locator("main img").count() == 0


def test_while_a_plan_runs_now_is_the_computers_time(page, server):
    page.clock.set_fixed_time(dt.datetime(2027, 3, 2, 10, 30))
    open_board(page, server, example="electronics")
    expect(page.locator(".line.now")).to_have_text("Now")
    click(page, "Machine down")
    expect(page.get_by_label("Now", exact=True)).to_have_value("2027-03-02T10:30")
    assert barriers(page) == []
