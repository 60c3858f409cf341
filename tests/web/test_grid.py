"""Editing a plant's tables in the browser: as rows, as matrices and as a week, and from two tabs."""

import re

import pytest

from taktline.plant.records import COLUMNS
from tests.web.browsing import barriers, cell, click, expect, paste

TABLES = {
    "tasks": [["task", "time", "equipment"], ["A", 4, "Press"], ["B", 2, "Iron"], ["C", 3, None]],
    "products": [["product", "family", "Cut"], ["P", "Red", 2], ["Q", "Blue", 3]],
    "stages": [["stage"], ["Cut"]],
    "orders": [
        ["order", "product", "quantity", "due", "weight"],
        ["P 2027-03-01", "P", 10, "2027-03-01", None],
        ["W1", "Q", 5, "2027-03-01 12:00", 3],
        ["W2", "Q", 6, "2027-03-02", None],
        ["W3", "Q", None, "2027-03-02", None],
        ["W4", "P", 9, None, None],
    ],
    "shifts": [
        ["shift", "days", "from", "to", "breaks"],
        ["Early", "Sun - Thu", "06:00", "14:00", "10:00-10:30"],
        ["Extra", "2027-03-06", "06:00", "10:00", None],
        ["Late", None, "14:00", "22:00", None],
    ],
    "changeovers": [
        ["stage", "from", "to", "time"],
        [None, "Red", "Blue", 30],
        ["Cut", "Red", "Blue", "never"],
        [None, "Blue", None, 5],
    ],
    "operators": [["operator"], ["E1"], ["E2"], ["<b>E3</b>"]],
    "skills": [
        ["Operator", "task", "equipment", "efficiency", "time", "remark"],
        ["E1", "A", None, 0.85, None, "trained in May"],
        ["E1", "B", None, None, None, None],
        ["E2", None, "Press", "90%", None, None],
        ["E2", "C", None, None, 7, None],
    ],
    "settings": [["setting", "value"], ["begin", "2027-03-01 06:00"], ["time unit", "min"]],
}


@pytest.fixture
def plant(page, server):
    """The address of a plant that the page shows."""
    tables = [{"name": name, "header": header, "rows": rows} for name, (header, *rows) in TABLES.items()]
    path = f"/plants/{server.client.post('/api/plants', json={'tables': tables}).json()['plant']['id']}"
    page.goto(f"/#{path}")
    return path


def stored(server, plant):
    tables = server.client.get(f"/api{plant}").json()["tables"]
    return {table["name"]: [table["header"], *table["rows"]] for table in tables}


def saved(page, server, plant):
    expect(page.locator(".saving")).to_have_text("Saved")
    return stored(server, plant)


def show(page, *tabs):
    for name in tabs:
        page.get_by_role("tab", name=re.compile(f"^{name}")).click()


def enter(page, row, column, text):
    cell(page, row, column).click()
    page.keyboard.press("Delete")
    page.keyboard.type(f"{text}\n")


def cells(page):
    return page.locator(".grid [data-column]")


def test_skills_as_a_matrix(page, server, plant):
    show(page, "Skills")
    expect(page.locator(".grid [data-row] th")).to_have_text(["E1", "E2", "<b>E3</b>"])
    expect(cells(page)).to_have_text(["85%", "x", "", "", "", "time 7", "", "", ""])
    expect(cell(page, 2, 0)).to_have_attribute("data-placeholder", "all")
    expect(cell(page, 1, 0)).to_have_attribute("data-placeholder", "by equipment")
    expect(page.locator(".views")).to_contain_text("Not shown here, and kept: 1 other row.")
    assert barriers(page) == []
    enter(page, 0, 0, "")
    expect(page.locator(".toast")).to_contain_text("Row 1 also holds remark trained in May")
    expect(cell(page, 0, 0)).to_have_text("85%")
    enter(page, 0, 0, "95%")
    enter(page, 0, 1, "")
    enter(page, 2, 2, "x")
    expect(cell(page, 2, 0)).to_have_attribute("data-placeholder", "")
    header, _, _, *others = TABLES["skills"]
    first, added = ["E1", "A", None, "95%", None, "trained in May"], ["<b>E3</b>", "C", *[None] * 4]
    assert saved(page, server, plant) == TABLES | {"skills": [header, first, *others, added]}

    enter(page, 1, 1, "0")
    expect(page.locator('[data-row="1"] + .said')).to_contain_text("would never finish")
    expect(cell(page, 1, 1)).to_have_attribute("aria-invalid", "true")
    for _ in range(4):
        click(page, "Undo")
    assert saved(page, server, plant) == TABLES
    show(page, "Rows")
    expect(cell(page, 0, 5)).to_have_text("trained in May")


def test_changeovers_as_a_matrix_for_each_place(page, server, plant):
    show(page, "Changeovers")
    expect(cells(page)).to_have_text(["", "30", "", "", "", "5", "", "", ""])
    cell(page, 0, 1).click()
    paste(cell(page, 0, 1), "1\t2\t3\n")
    expect(page.locator(".toast")).to_contain_text("does not fit")
    cell(page, 0, 0).click()
    paste(cell(page, 0, 0), "\t35\t\n20\t\t\n")
    show(page, "At Cut")
    expect(cell(page, 0, 1)).to_have_text("never")
    enter(page, 2, 0, "8")
    assert saved(page, server, plant)["changeovers"][1:] == [
        [None, "Red", "Blue", "35"],
        ["Cut", "Red", "Blue", "never"],
        [None, "Blue", "Red", "20"],
        ["Cut", None, "Red", "8"],
    ]


def test_demand_by_day(page, server, plant):
    show(page, "Orders", "Demand by day")
    expect(cells(page)).to_have_text(["10", "", "5", "6 + 1"])
    cell(page, 1, 1).click()
    expect(page.locator(".toast")).to_contain_text("Rows 3, 4 share this cell")
    enter(page, 1, 0, "")
    expect(page.locator(".toast")).to_contain_text("order W1, due 2027-03-01 12:00, weight 3")
    enter(page, 1, 0, "7")
    enter(page, 0, 0, "")
    click(page, "Day")
    page.get_by_label("Day", exact=True).fill("2027-03-03")
    click(page, "Add")
    expect(cell(page, 0, 2)).to_be_focused()
    page.keyboard.type("40\n")
    header, _, _, *others = TABLES["orders"]
    changed, added = ["W1", "Q", "7", "2027-03-01 12:00", 3], ["P 2027-03-03", "P", "40", "2027-03-03", None]
    assert saved(page, server, plant) == TABLES | {"orders": [header, changed, *others, added]}


def test_shifts_as_a_week(page, server, plant):
    show(page, "Shifts")
    ticked = page.locator('[data-row="0"]').get_by_role("checkbox", checked=True)
    expect(ticked).to_have_count(5)
    expect(page.get_by_role("checkbox", name="Extra on Monday")).to_be_disabled()
    expect(page.locator('[data-row="1"]')).to_contain_text("2027-03-06")
    assert barriers(page) == []
    page.get_by_role("checkbox", name="Early on Wednesday").click()
    page.get_by_role("checkbox", name="Late on Saturday").click()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Space")
    enter(page, 0, 1, "05:30")
    assert saved(page, server, plant)["shifts"][1:] == [
        ["Early", "Mon-Tue, Thu, Sun", "05:30", "14:00", "10:00-10:30"],
        TABLES["shifts"][2],
        ["Late", "Mon-Fri", "14:00", "22:00", None],
    ]
    for day in ("Monday", "Tuesday", "Thursday", "Sunday"):
        page.get_by_role("checkbox", name=f"Early on {day}").click()
    expect(page.locator(".toast")).to_contain_text("A shift needs a day")
    expect(ticked).to_have_count(1)


def test_the_grid_is_one_tab_stop_with_help_at_each_column(page, server, plant):
    notes = [COLUMNS["tasks"][name].note for name in TABLES["tasks"][0]]
    expect(page.locator(".grid .notes div")).to_have_text(notes)
    cell(page, 1, 1).click()
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Row", exact=True)).to_be_focused()
    page.keyboard.press("Shift+Tab")
    expect(cell(page, 1, 1)).to_be_focused()
    page.keyboard.press("Shift+Tab")
    expect(page.locator(".sheet :focus")).to_have_count(0)
    for key in ("Tab", "ArrowDown", "End", "Enter"):
        page.keyboard.press(key)
    assert saved(page, server, plant)["tasks"] == TABLES["tasks"][:-1]


@pytest.mark.parametrize(("table", "column"), [("Tasks", 1), ("Changeovers", 1), ("Shifts", 2)])
def test_the_later_of_two_tabs_is_told_and_loses_nothing(page, server, plant, table, column):
    text = "15:00" if table == "Shifts" else "15"
    show(page, table)
    other = page.context.new_page()
    other.goto(f"/#{plant}")
    show(other, "Skills")
    enter(other, 0, 0, "70%")
    theirs = saved(other, server, plant)

    enter(page, 0, column, text)
    expect(page.locator(".saving")).to_contain_text("Not saved: changed in another window")
    assert "409" in page.faults.pop()
    expect(cell(page, 0, column)).to_have_text(text)
    click(page, "Save as a copy")
    expect(page.locator("#trail")).to_contain_text("(copy)")
    assert text in stored(server, page.url.partition("#")[2])[table.lower()][1]
    assert stored(server, plant) == theirs != TABLES


def test_a_tab_that_is_out_of_date_says_so_on_return(page, server, plant):
    expect(cell(page, 0, 1)).to_have_text("4")
    tables = [{"name": "tasks", "header": ["task", "time"], "rows": [["A", 9]]}]
    server.client.patch(f"/api{plant}", json={"name": "Theirs", "tables": tables})
    page.locator(".name").fill("Mine")
    page.keyboard.press("Enter")
    expect(page.locator(".toast")).to_contain_text('Another window had named this plant "Theirs"')
    page.evaluate("dispatchEvent(new Event('focus'))")
    click(page, "Load the changes")
    expect(cell(page, 0, 1)).to_have_text("9")
