"""Absence and line-ups, in the browser and in the API."""

import re

from tests.web.browsing import answer, barriers, click, count_actions, drop, expect, printed, solve, visit

SEWING = {
    "tasks": "task,description,time,equipment\n"
    "S1,Join shoulders,0.6,Overlock\nS2,Set sleeves,1.2,Overlock\n"
    "S3,Hem the bottom,0.9,Coverstitch\nS4,Sew the label,0.3,Lockstitch\n",
    "skills": "operator,equipment,efficiency\n"
    "E1,Overlock,100%\nE2,Overlock,100%\nE3,Coverstitch,100%\nE3,Lockstitch,100%\n"
    "E4,Coverstitch,100%\nE4,Lockstitch,100%\nE5,Overlock,100%\nE5,Coverstitch,100%\nE6,Overlock,100%\n",
    "settings": "setting,value\ntime unit,min\nlayout,bundle\nprecedence,none\n",
}
MARKUP = "<img src=x onerror=alert(1)>, Jr"
TEAM = {
    "tasks": [
        {"task": "A", "time": 4, "predecessors": []},
        {"task": "B", "time": 4, "predecessors": ["A"]},
    ],
    "operators": [
        {"operator": MARKUP, "station": "1"},
        {"operator": "E2", "station": "2"},
        {"operator": "E3", "station": "3"},
        {"operator": "E4", "present": "no"},
    ],
    "skills": [
        {"operator": MARKUP, "task": "A"},
        {"operator": "E2", "task": "B"},
        {"operator": "E3", "task": "A"},
    ],
}


def names(page):
    return page.locator(".line-up tbody th")


def tick(page, name):
    page.get_by_role("checkbox", name=name, exact=True).click()


def test_staff_a_sewing_line_with_two_absent(page, tmp_path):
    """Three minutes of work, shared evenly by the four who are left, make 80 pieces an hour."""
    for name, text in SEWING.items():
        (tmp_path / f"{name}.csv").write_text(text)
    actions = count_actions(page)
    drop(page, *tmp_path.glob("*.csv"))
    tick(page, "E2")
    tick(page, "E4")
    click(page, "Solve")
    answer(page)
    expect(page.locator(".figures div", has_text="pieces an hour")).to_contain_text("80")
    expect(page.locator(".line-up")).to_contain_text("Absent: E2 and E4.")
    assert sorted(names(page).all_inner_texts()) == ["E1", "E3", "E5", "E6"]
    assert barriers(page) == []

    click(page, "Print")
    with page.expect_popup() as opened:
        click(page, re.compile("^Station sheets"))
    opened.value.wait_for_selector("main")
    assert barriers(opened.value) == []
    sheets = printed(opened.value, "sewing")
    assert sorted(name for sheet in sheets for name in set(re.findall(r"\bE\d\b", sheet))) == [
        "E1",
        "E3",
        "E5",
        "E6",
    ]
    assert len(sheets) == 4
    for work in ("Join shoulders", "Set sleeves", "Hem the bottom", "Sew the label"):
        assert any(work in sheet for sheet in sheets)
    assert len(actions) == 6, actions


def test_a_new_line_up_is_compared_with_the_last_and_takes_people_back(page, server):
    plant = {
        "tasks": [{"task": "A", "time": 4}, {"task": "B", "time": 4}],
        "skills": [{"operator": who, "task": task} for who, task in (("E1", "A"), ("E1", "B"), ("E2", "B"))],
        "settings": {"layout": "bundle", "precedence": "none"},
    }
    visit(page, server, plant=plant)
    solve(page)
    answer(page)
    tick(page, "E2")
    click(page, "Get the new line-up")
    expect(page.locator("#trail")).to_contain_text("Line-up without E2")
    expect(page.locator(".line-up .moved")).to_have_text(re.compile("E1.*Takes on B$"))
    tick(page, "E2")
    click(page, "Get the new line-up")
    expect(names(page)).to_have_count(2)
    expect(page.locator(".line-up tr", has_text="E2")).to_contain_text("Joins the line")
    expect(page.locator(".line-up tr", has_text="E1")).to_contain_text("Gives up B")


def test_who_leaves_todays_station_is_named(page, server):
    """With the first away, only E3 can do A, and one of the two who are left must change places."""
    visit(page, server, plant=TEAM)
    expect(page.get_by_role("checkbox", name="E4")).to_be_disabled()
    tick(page, MARKUP)
    solve(page)
    answer(page)
    expect(names(page)).to_have_text(["E3", "E2"])
    expect(page.locator(".line-up")).to_contain_text(f"Absent: {MARKUP} and E4. Compared with today's line")
    expect(page.locator(".line-up .moved")).to_have_text(
        re.compile("(E3.*Was at station 3|E2.*Was at station 2)$")
    )
    page.get_by_role("tab", name="Adjust").click()
    expect(page.locator(".column .operator")).to_have_text(["E3", "E2"])
    assert page.locator("main img").count() == 0


def test_a_tick_adds_to_those_whom_the_settings_call_absent(page, server):
    operators = [*TEAM["operators"], {"operator": "E5"}]
    visit(page, server, plant=TEAM | {"operators": operators, "settings": {"absent": "E3"}})
    expect(page.get_by_role("checkbox", name="E3")).to_be_checked()
    tick(page, "E5")
    solve(page)
    answer(page)
    expect(page.locator(".line-up")).to_contain_text("Absent: E3, E4 and E5.")
