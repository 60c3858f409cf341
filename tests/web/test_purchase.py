"""A manager's two pages, in Chromium: what to buy, and what if."""

from tests.web.browsing import answer, barriers, click, count_actions, drop, expect, keys, printed, visit

MARKUP = "<img src=x onerror=alert(1)>"


def report(page, name):
    click(page, "Print")
    with page.expect_popup() as opened:
        page.locator(".item:visible", has_text="Report").first.click()
    opened.value.wait_for_selector("main")
    return " ".join(" ".join(printed(opened.value, name)).split())


def test_choose_a_purchase(page, tmp_path):
    """A second press lifts 60 lids an hour to the cutter's 90. At 2 each for 40 hours, 24,000 takes ten weeks."""
    (line := tmp_path / "lids.csv").write_text("product,demand,Cut (s),Press (s)\nLid,2000,40,60\n")
    actions = count_actions(page)
    drop(page, line)
    page.get_by_text("What should we buy").click()
    click(page, "Continue")
    page.get_by_label("Budget", exact=True).fill("30000")
    page.get_by_label("Margin on one unit").fill("2")
    page.get_by_label("Working hours a week").fill("40")
    page.get_by_label("Price of one more machine: Cut").fill("15000")
    page.get_by_label("Price of one more machine: Press").fill("24000")
    assert barriers(page) == []
    click(page, "Find the best purchase")
    headline = "A second Press gives 50% more output for 24,000; paid back in 2 months."
    expect(answer(page)).to_have_text(headline)
    text = report(page, "purchase")
    assert headline in text
    assert all(
        part in text for part in ("What to buy", "When the money is back", "months after the purchase")
    )
    assert len(actions) <= 12, actions


def test_what_to_buy_says_what_it_lacks(page, server):
    plant = visit(page, server, example="smt-line")
    page.goto(f"/#/invest/{plant['id']}")
    budget = page.get_by_label("Budget", exact=True)
    click(page, "Find the best purchase")
    expect(budget).to_be_focused()
    page.keyboard.type("9000\n")
    expect(page.locator(".go")).to_contain_text("Nothing is for sale yet")
    price = page.get_by_label("Price of one more machine: Printer")
    price.fill("4,500")
    price.press("Enter")
    expect(page.locator(".field", has=price)).to_contain_text("is not a number. Write it like 45000")
    assert "422" in page.faults.pop()


def test_what_if_by_keyboard_on_a_plant_whose_names_are_markup(page, server):
    """The same line as above. The plant's own price for a press is filled in."""
    products = [{"product": "Lid", "demand": 100, "stage:Cut": 40, f"stage:{MARKUP}": 60}]
    stages = [{"stage": "Cut"}, {"stage": MARKUP, "machine cost": 24000}]
    settings = {"time unit": "s", "working week": 40}
    visit(page, server, plant={"products": products, "stages": stages, "settings": settings})
    click(page, "Continue")
    expect(page.get_by_role("rowheader", name=MARKUP)).to_be_visible()
    assert page.locator("main img").count() == 0
    page.go_back()
    page.get_by_label("What if?").press("Space")
    page.get_by_role("button", name="Continue").press("Enter")
    page.get_by_label("How much more can the line make?").focus()
    keys(page, "Tab Tab ArrowDown Tab 2")
    expect(page.get_by_label("Where", exact=True).locator(":checked")).to_have_text(MARKUP)
    expect(page.get_by_label("Price, once")).to_have_value("24000")
    keys(page, "Tab Tab Tab Enter")  # Another change, which starts as the cutter's machines.
    keys(page, "Tab Tab 2 Tab 1 5 0 0 0")
    keys(page, "Tab Tab Tab Tab 2")  # The margin.
    expect(page.locator(".go")).to_contain_text("3 cases beside today")
    assert barriers(page) == []
    page.keyboard.press("Enter")
    expect(answer(page)).to_contain_text("100% more output, for 39,000; paid back in 8 weeks.")
    case = f"Machines at {MARKUP} from 1 to 2"
    row = page.get_by_role("row").filter(has=page.get_by_role("cell", name=case, exact=True))
    expect(row.get_by_role("cell")).to_have_text(
        [case, "3,600", "90", "+50%", "24,000", "10,400", "2 months"]
    )
    expect(page.locator(".legendtext", has_text=MARKUP).first).to_be_visible()
    expect(page.locator(".ytick", has_text="<img").first).to_be_visible()
    assert page.locator("main img").count() == 0
    assert barriers(page) == []
    assert "The plant as it is" in report(page, "what-if")
    page.go_back()
    expect(page.get_by_label("Price, once").last).to_have_value("15000")
