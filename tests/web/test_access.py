"""The app for those who use no mouse: by screen reader, by keyboard alone, and by touch."""

import json
import re

import pytest

from tests.web.browsing import answer, barriers, click, download, expect, loads, solve, task, visit

CHAIN = (
    "task,description,time,predecessors,value\nA,Fit,4,,yes\nB,Carry,2,A,no\nC,Weld,6,B,\nD,Test,5,C,yes\n"
)
DAY = {
    "orders": [{"order": name, "option:Sunroof": name in "ac"} for name in "abcd"],
    "rules": [{"option": "Sunroof", "at most": 1, "out of": 2}],
}
TABLET = {"viewport": {"width": 1024, "height": 768}, "has_touch": True, "is_mobile": True}


def drawn(page):
    expect(page.locator(".chart").first).to_be_visible()
    expect(page.locator(".chart:not(:has(.main-svg))")).to_have_count(0)


def test_no_barrier_on_the_way_to_a_plant(page, server):
    visit(page, server, text="task,time,predecessors\nA,soon,\nB,2,Z\n")
    expect(page.locator(".said").first).to_be_visible()
    found = {"errors": barriers(page)}
    click(page, "Column")
    found["a new column"] = barriers(page)
    page.goto("/#/")
    expect(page.locator(".plants")).to_be_visible()
    found["home"] = barriers(page)
    click(page, "Paste cells")
    page.get_by_label("Cells", exact=True).fill("14\t6\t21\n9\t17\t5\n12\t8\t16\n7\t19\t11\n")
    found["pasting"] = barriers(page)
    click(page, "Read the cells")
    expect(page.locator(".preview")).to_be_visible()
    found["a question"] = barriers(page)
    page.goto("/#/plants/99999")
    expect(page.locator(".narrow")).to_be_visible()
    assert "404" in page.faults.pop()
    page.faults[:] = [fault for fault in page.faults if "404" not in fault]
    found["no such plant"] = barriers(page)
    assert not any(found.values()), json.dumps(found, indent=1)


def test_no_barrier_in_a_balance_its_comparison_or_its_saved_report(page, server, tmp_path):
    visit(page, server, text=CHAIN)
    page.get_by_text("More options").click()
    found = {"plant": barriers(page)}
    solve(page, cycle_time=6)
    answer(page)
    task(page, "B").click()
    page.keyboard.press("Shift+ArrowRight")
    expect(page.locator(".violations")).to_be_visible()
    found["board"] = barriers(page)
    report = tmp_path / "report.html"
    report.write_bytes(download(page, "Report").read_bytes())
    expect(page.locator(".name")).to_have_value(re.compile("adjusted"))
    page.get_by_role("tab", name="Report").click()
    drawn(page)
    found["report"] = barriers(page)
    click(page, "Simulate")
    found["simulating"] = barriers(page)
    click(page, "Cancel")
    page.locator("summary", has_text="Compare with").click()
    found["menu"] = barriers(page)
    page.locator(".item:visible").click()
    drawn(page)
    found["comparison"] = barriers(page)
    saved = page.context.new_page()
    saved.goto(report.as_uri())
    expect(saved.locator(".main-svg").first).to_be_visible()
    found["saved report"] = barriers(saved)
    assert not any(found.values()), json.dumps(found, indent=1)


def test_no_barrier_in_a_sequence(page, server):
    visit(page, server, plant=DAY)
    solve(page, "check sequence")
    answer(page)
    page.locator(".unit").first.click()
    assert barriers(page) == []


def tab_to(page, target, key="Tab"):
    """Gives the number of presses that it took."""
    expect(target).to_be_visible()
    for presses in range(60):
        if target.evaluate("(element) => element === document.activeElement"):
            return presses
        page.keyboard.press(key)
    raise AssertionError(f"{key} never reaches {target}")


def test_a_plant_is_pasted_mended_solved_and_adjusted_by_keyboard_alone(page):
    keys = page.keyboard
    tab_to(page, page.get_by_role("button", name="Paste cells"))
    keys.press("Enter")
    keys.insert_text(CHAIN.replace("Carry,2", "Carry,two"))
    tab_to(page, page.get_by_role("button", name="Read the cells"))
    keys.press("Enter")
    tab_to(page, page.get_by_role("button", name="Show it"))
    keys.press("Enter")
    keys.type("2\n")
    tab_to(page, page.locator("#option-cycle_time"))
    keys.type("6\n")
    expect(answer(page)).to_contain_text("3 stations")

    tab_to(page, page.locator('.task[data-task="A"]'))
    for key in ("ArrowUp", "Shift+ArrowRight"):
        keys.press(key)
    expect(loads(page)).to_have_text(["4", "8", "5"])
    keys.press("Control+z")
    expect(loads(page)).to_have_text(["6", "6", "5"])
    for key in ("ArrowRight", "ArrowRight", "Shift+ArrowRight", "p"):
        keys.press(key)
    tab_to(page, page.get_by_role("button", name="Solve the rest (1 pin)"), "Shift+Tab")
    keys.press("Enter")
    expect(page.locator("#trail")).to_contain_text("1 pinned")
    answer(page)
    expect(page.locator(".task.pinned b")).to_have_text("D")
    tab_to(page, page.get_by_role("tab", name="Adjust"))
    keys.press("ArrowRight")
    drawn(page)


def test_solve_is_a_few_tabs_away_however_long_the_table(page, server):
    visit(page, server, example="mower-line")
    assert tab_to(page, page.locator(".solver > button")) <= 25


def swipe(page, source, target):
    """With a finger, as the browser gets it from a screen: more down than across at first, as a scroll would be."""
    source.scroll_into_view_if_needed()
    (x, y), (last_x, _) = (
        (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        for box in (source.bounding_box(), target.bounding_box())
    )
    way = 1 if last_x > x else -1
    path = [(x + way * 5 * step, y + 8 * step) for step in range(6)] + [(last_x, y + 45)]
    screen = page.context.new_cdp_session(page)
    for at, (across, down) in enumerate(path):
        touch = {"type": "touchMove" if at else "touchStart", "touchPoints": [{"x": across, "y": down}]}
        screen.send("Input.dispatchTouchEvent", touch)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.parametrize("screen", [TABLET])
def test_a_task_is_dragged_diagonally_by_touch(page, server):
    visit(page, server, text=CHAIN)
    solve(page, cycle_time=6)
    answer(page)
    swipe(page, task(page, "B"), page.locator('[data-station="2"]'))
    expect(loads(page)).to_have_text(["4", "8", "5"])


@pytest.mark.parametrize("screen", [TABLET])
def test_a_unit_is_dragged_diagonally_by_touch(page, server):
    visit(page, server, plant=DAY)
    solve(page, "check sequence")
    answer(page)
    names = page.locator(".unit .head span")
    swipe(page, names.nth(0), names.nth(2))
    expect(names).to_have_text(list("bcad"))


def test_bars_say_what_they_are_and_differ_by_more_than_colour(page, server):
    visit(page, server, text=CHAIN)
    solve(page, cycle_time=6)
    answer(page)
    expect(page.locator('.task[data-task="C"] .words > *')).to_have_text(["C", "6", "Weld"])
    patterns = "(bars) => bars.map((bar) => getComputedStyle(bar).backgroundImage)"
    adds, waste, unclassed, adds_too = page.locator(".task").evaluate_all(patterns)
    assert adds == adds_too
    assert len({adds, waste, unclassed}) == 3
