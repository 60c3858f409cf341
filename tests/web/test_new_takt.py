"""A line engineer's first minutes: templates, the takt calculator, and from a pasted line to its station sheets."""

import re

import pytest

from tests.web.browsing import (
    answer,
    barriers,
    cell,
    click,
    count_actions,
    expect,
    keys,
    paste,
    printed,
    solve,
    visit,
)

TODAY = """\
Task	Description	Time (s)	Predecessors	Station
10	Place the housing	30		1
20	Fit the motor	25	10	1
30	Fit the switch	15	20	1
40	Connect the wires	40	30	2
50	Close the cover	30	40	2
60	Test the pump	25	50	3
70	Pack it	45	60	3
"""


def test_rebalance_for_a_new_takt(page):
    """Two shifts of 450 minutes leave 60 s for each of 900 units. 210 s of work then need four stations."""
    actions = count_actions(page)
    paste(page.locator(".drop"), TODAY)
    click(page, "Work out the takt")
    page.get_by_label("Units a day").fill("900")
    page.get_by_label("Shifts a day").fill("2")
    page.get_by_label("Breaks in a shift").fill("30")
    expect(page.locator(".takt")).to_contain_text("Takt 60 s")
    assert barriers(page) == []
    click(page, "Use as the cycle time")
    expect(page.get_by_label("Cycle time (s)")).to_have_value("60")
    click(page, "Solve")
    expect(answer(page)).to_contain_text("4 stations")
    click(page, "Print")
    with page.expect_popup() as opened:
        page.get_by_role("button", name="Station sheets").click()
    opened.value.wait_for_selector("main")
    sheets = printed(opened.value, "new-takt")
    stations = [("housing", "motor"), ("switch", "wires"), ("cover", "pump"), ("Pack it",)]
    for sheet, tasks in zip(sheets, stations, strict=True):
        assert re.search(".*".join(tasks), sheet, re.DOTALL)
    assert len(actions) <= 12, actions


def test_the_takt_by_keyboard_where_the_plant_has_no_unit(page, server):
    """480 minutes for 700 units is 0.685714, which is rounded down."""
    visit(page, server, text="task,time\nA,0.4\nB,0.5\n")
    page.get_by_label("Stations", exact=True).fill("2")
    page.get_by_role("button", name="Work out the takt").press("Enter")
    expect(page.get_by_label("Units a day")).to_be_focused()
    keys(page, "7 0 0 Tab 4")
    expect(page.locator(".takt")).to_have_text("These shifts are longer than a day.")
    keys(page, "Backspace 1 Tab Tab Tab Tab m Tab Tab Enter")
    expect(page.get_by_label("Cycle time", exact=True)).to_have_value("0.6857")
    expect(page.get_by_label("Stations", exact=True)).to_have_value("")


@pytest.mark.parametrize(
    ("template", "said"),
    [("Balance a line", "stations"), ("Schedule orders", "orders"), ("Staff a sewing line", "3 operators")],
)
def test_a_template_solves_as_it_stands(page, template, said):
    click(page, re.compile(f"^{template}"))
    page.wait_for_selector(".solver > button")
    expect(page.locator(".tables .notice:visible")).to_have_count(0)
    solve(page, iterations=2, threads=1)
    expect(answer(page)).to_contain_text(said)


def test_an_empty_grid_asks_for_cells_and_then_offers_a_question(page):
    click(page, re.compile("^An empty grid"))
    expect(page.locator(".solver")).to_contain_text("Type or paste your tasks")
    expect(page.locator(".notice.error")).to_have_count(0)
    cell(page, 0, 0).click()
    paste(cell(page, 0, 0), "A\tFit\t40\t\nB\tTest\t20\tA\n")
    expect(page.get_by_label("Which task at which station?")).to_be_checked()


def test_no_form_speaks_of_flags_and_a_layouts_fields_come_with_it(page, server):
    for example in ("electronics", "pump-line"):
        visit(page, server, example=example)
        expect(page.locator(".name")).to_have_value(example)
        for question in page.locator("input[name=question]").all():
            question.check()
            assert "--" not in page.locator(".solver").text_content()
    page.locator("input[value=balance]").check()
    expect(page.get_by_label("Max tasks")).to_be_hidden()
    page.get_by_label("Layout").select_option("bundle")
    expect(page.get_by_label("Max tasks")).to_have_accessible_description(
        re.compile("^The most tasks for one")
    )


def test_a_file_of_orders_is_added_to_a_plant(page, server, tmp_path):
    visit(page, server, example="smt-line")
    page.get_by_role("button", name="Add a file").wait_for()
    (orders := tmp_path / "orders.csv").write_text("order,product,quantity\nW1,T1,5\n")
    page.locator("input[type=file]").set_input_files(orders)
    expect(cell(page, 0, 0)).to_have_text("W1")
    orders.write_text("order,product,quantity\nW2,T1,5\n")
    page.locator("input[type=file]").set_input_files(orders)
    click(page, "Replace")
    expect(cell(page, 0, 0)).to_have_text("W2")
