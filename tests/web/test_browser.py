"""The page in Chromium, against a real server."""

import json
import re

import openpyxl
import pytest

import taktline
from benchmarks.suites.web_server import PATIENCE, drag, ended, endless_day
from taktline.verbs.catalogue import VERBS
from tests.web.browsing import (
    answer,
    barriers,
    cell,
    click,
    download,
    expect,
    loads,
    paste,
    solve,
    task,
    visit,
)

MARKUP = "<img src=x onerror=alert(1)>"
LINE = [["task", "time", "predecessors"], ["A", 4, None], ["B", 2, "A"], ["C", 6, "B"], ["D", 5, "C"]]
DESIGN = {
    "tasks": [{"task": "1", "time": 2, "predecessors": []}, {"task": "2", "time": 2, "predecessors": ["1"]}],
    "products": [{"product": "P", "demand": 1}],
    "stages": [{"stage": "S1"}, {"stage": "S2"}],
}


def test_two_clicks_to_a_balanced_example(page):
    click(page, re.compile("p19"))
    click(page, "Solve")
    expect(answer(page)).to_contain_text("10 stations")
    expect(page.locator(".task")).to_have_count(19)


def test_upload_answer_solve_drag_undo_download_and_compare(page, tmp_path):
    """The chain 4, 2, 6, 5 has one balance of three stations at a cycle time of 6."""
    book = openpyxl.Workbook()
    for title, rows in (("Old line", [LINE[0], ["X", 1, None], ["Y", 1, "X"]]), ("New line", LINE)):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "lines.xlsx")
    page.locator("input[type=file]").set_input_files(tmp_path / "lines.xlsx")
    page.locator(".choice", has_text="New line").first.click()
    solve(page, cycle_time=6)
    expect(answer(page)).to_contain_text("3 stations")

    drag(page, task(page, "B"), page.locator('[data-station="2"]'))
    expect(loads(page)).to_have_text(["4", "8", "5"])
    expect(page.locator(".violations")).to_contain_text("Station 2 has 8 of work")
    click(page, "Undo")
    expect(loads(page)).to_have_text(["6", "6", "5"])
    expect(page.locator(".verdict")).to_have_text("The plan is valid")

    task(page, "D").click()
    page.keyboard.press("Shift+ArrowLeft")
    expect(loads(page)).to_have_text(["6", "11"])
    page.reload()
    expect(loads(page)).to_have_text(["6", "11"])
    saved = json.loads(download(page, "JSON").read_text())
    assert (saved["measures"]["stations"], len(saved["violations"])) == (2, 1)
    expect(page.locator(".name")).to_have_value(re.compile("adjusted"))
    assert taktline.check(download(page, "Workbook")).violations == tuple(saved["violations"])
    assert "Station 2 has 11 of work" in download(page, "Report").read_text(encoding="utf-8")

    page.locator("summary", has_text="Compare with").click()
    page.locator(".item:visible").click()
    expect(page.get_by_text("1 task at another station")).to_be_visible()
    expect(page.locator(".pair .main-svg").first).to_be_visible()


def test_pin_and_solve_the_rest(page, server):
    """Three stations would do for the chain, but not with A and B held apart."""
    visit(page, server, plant={"tasks": [dict(zip(LINE[0], row, strict=True)) for row in LINE[1:]]})
    solve(page, cycle_time=6, time_limit=600)
    answer(page)
    for name, station in (("D", 4), ("C", 3), ("B", 2)):
        drag(page, task(page, name), page.locator(f'[data-station="{station}"]'))
        expect(page.locator(f'[data-station="{station}"] [data-task="{name}"]')).to_be_visible()
    page.keyboard.press("p")
    task(page, "A").click()
    click(page, "Pin")
    click(page, "Solve the rest (2 pins)")
    expect(page.locator("#trail")).to_contain_text("2 pinned")
    answer(page)
    expect(page.locator(".task.pinned b")).to_have_text(["A", "B"])
    expect(loads(page)).to_have_text(["4", "2", "6", "5"])
    expect(page.locator(".heading .badge.good")).to_have_text("best possible with the pins")
    expect(page.get_by_text("Without the pins there may be a better plan")).to_be_visible()


def test_a_pin_that_cannot_hold_is_refused_at_once_and_on_that_screen_only(page, server):
    visit(page, server, text="task,time,predecessors,station\nA,3,,OP1\nB,3,A,OP2\n")
    solve(page, "balance", cycle_time=3, objectives="stations,moves")
    answer(page)
    drag(page, task(page, "B"), page.locator('[data-station="3"]'))
    expect(page.locator('[data-station="3"] [data-task="B"]')).to_be_visible()
    click(page, "Pin")
    expect(page.locator(".toast")).to_contain_text("cannot be pinned at a new station")
    expect(page.locator(".board")).not_to_have_attribute("aria-busy", "true")
    expect(page.locator(".task.pinned")).to_have_count(0)
    page.locator(".brand").click()
    expect(page.locator(".home")).to_be_visible()
    assert page.locator(".toast").count() == 0


def test_typing_replaces_a_chosen_cell_and_edits_an_opened_one(page, server):
    visit(page, server, text="task,time,description\nA,24,Fit\nB,31,Test\n")
    time, description = 1, 2
    cell(page, 0, time).click()
    page.keyboard.type("25\n32")
    page.keyboard.press("Tab")
    page.keyboard.type("Pack")
    cell(page, 0, description).dblclick()
    page.keyboard.type(" lid\n")
    page.keyboard.press("F2")
    page.keyboard.press("ArrowLeft")
    page.keyboard.type("!\n")
    page.keyboard.press("ArrowLeft")
    page.keyboard.type("33\n")
    expect(page.locator(".totals")).to_contain_text("Total work: 58")
    page.reload()
    expect(page.locator("[data-column]")).to_have_text(["A", "25", "Fit lid", "B", "33", "Pac!k"])


def test_a_question_shows_the_rows_that_it_is_about(page):
    click(page, "Paste cells")
    page.get_by_label("Cells", exact=True).fill("14\t6\t21\n9\t17\t5\n12\t8\t16\n7\t19\t11\n")
    click(page, "Read the cells")
    expect(page.locator(".preview tr")).to_have_count(4)
    click(page, "a row for each machine, and a column for each job")
    expect(page.locator(".totals")).to_contain_text("Total demand: 3 units")


def test_paste_and_mend_cells_in_place(page):
    click(page, "Paste cells")
    page.get_by_label("Cells", exact=True).fill("task\ttime\tpredecessors\nA\t4\t\nB\tabc\tA\nC\t1\tA\n")
    click(page, "Read the cells")
    expect(page.locator('[data-row="1"] + .said')).to_contain_text("abc")
    expect(cell(page, 1, 1)).to_have_attribute("aria-invalid", "true")
    expect(page.locator(".solver")).to_contain_text("Correct the errors")
    cell(page, 1, 1).fill("2.5")
    page.keyboard.press("Enter")
    expect(page.locator(".totals")).to_contain_text("Total work: 7.5")
    expect(page.locator(".said")).to_have_count(0)

    paste(cell(page, 2, 0), 'C\t2\tA\r\nD\t3\t"B\nC"\r\n')
    expect(page.locator(".totals")).to_contain_text("4 tasks and 4 links. Total work: 11.5")
    click(page, "Undo")
    expect(page.locator(".totals")).to_contain_text("Total work: 7.5")

    solve(page, cycle_time="soon")
    expect(page.locator(".field:has(#option-cycle_time) .fault")).to_contain_text("not a number")
    assert "422" in page.faults.pop()
    page.reload()
    expect(cell(page, 1, 1)).to_have_text("2.5")


def test_a_file_can_be_read_another_way(page, tmp_path):
    """Byte 0xF1 is ñ in Western Europe's code page. The reader says which it took, and offers another."""
    (tmp_path / "line.csv").write_bytes("task,description,time\nA,Pequeño,4\nB,Piñón,2\n".encode("cp1252"))
    page.locator("input[type=file]").set_input_files(tmp_path / "line.csv")
    expect(cell(page, 0, 1)).to_have_text("Pequeño")
    offer = page.get_by_role("button", name="Read it as")
    other = offer.inner_text().split()[-1]
    offer.click()
    expect(offer).to_have_count(0)
    expect(cell(page, 0, 1)).to_have_text("Pequeño".encode("cp1252").decode(other))


def test_a_unit_is_moved_by_mouse_and_by_keyboard(page, server):
    orders = [{"order": name, "option:Sunroof": name in "ac"} for name in "abcd"]
    visit(page, server, plant={"orders": orders, "rules": [{"option": "Sunroof", "at most": 1, "out of": 2}]})
    solve(page, "check sequence")
    answer(page)
    names = page.locator(".unit .head span")
    drag(page, names.nth(0), names.nth(1))
    expect(names).to_have_text(list("bacd"))
    expect(page.locator(".broken")).to_have_count(1)
    expect(answer(page)).to_contain_text("spacing rules broken once")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Shift+ArrowRight")
    expect(names).to_have_text(list("badc"))
    expect(page.locator(".broken")).to_have_count(0)
    page.keyboard.press("Control+z")
    expect(names).to_have_text(list("bacd"))


def test_stop_keeps_the_best_so_far(page, server):
    visit(page, server, plant=endless_day())
    solve(page, time_limit=3000, threads=1)
    expect(page.locator(".live dd").first).to_have_text(re.compile(r"\d"), timeout=PATIENCE * 1000)
    assert barriers(page) == []
    click(page, "Stop and keep the best")
    expect(answer(page)).to_contain_text("300 units")
    expect(page.get_by_text("Stopped early")).to_be_visible()


CASES = {
    "balance": ({"example": "p19"}, {}),
    "allocate": ({"example": "card-line-week-1"}, {}),
    "sequence": ({"example": "six-variants"}, {}),
    "schedule": ({"example": "two-stages"}, {}),
    "design": ({"plant": DESIGN}, {}),
    "simulate": ({"example": "card-line-outage"}, {"replications": 2}),
    "plan": ({"example": "p19"}, {}),
}


@pytest.mark.parametrize("verb", [verb for verb in VERBS if verb not in ("invest", "study")])
def test_each_verb(page, server, verb):
    """The other two have pages of their own: see test_purchase.py."""
    source, fields = CASES[verb]
    visit(page, server, **source)
    solve(page, verb, iterations=6, threads=1, **fields)
    expect(answer(page)).not_to_contain_text("No plan")
    if verb in ("balance", "sequence"):
        page.get_by_role("tab", name="Report").click()
    expect(page.locator(".chart").first).to_be_visible()
    expect(page.locator(".chart:not(:has(.main-svg))")).to_have_count(0)
    assert barriers(page) == []


def test_markup_in_a_name_is_shown_as_typed(page, server):
    tasks = [
        {"task": MARKUP, "description": MARKUP, "time": 5, "predecessors": []},
        {"task": "__proto__", "time": 5, "predecessors": [MARKUP]},
    ]
    visit(page, server, name=MARKUP, plant={"tasks": tasks})
    expect(cell(page, 0, 0)).to_have_text(MARKUP)
    expect(page.locator("#trail")).to_have_text(MARKUP)
    solve(page, cycle_time=5)
    answer(page)
    drag(page, task(page, MARKUP), page.locator('[data-station="3"]'))
    expect(page.locator(".violations")).to_contain_text(f'its predecessor "{MARKUP}"')
    expect(page.locator(".details h3").first).to_contain_text(MARKUP)
    drag(page, task(page, "__proto__"), page.locator('[data-station="3"]'))
    expect(loads(page)).to_have_text(["10"])
    page.get_by_role("tab", name="Report").click()
    expect(page.locator(".chart .bartext").first).to_contain_text(MARKUP)
    expect(page.get_by_role("cell", name=MARKUP).first).to_be_visible()
    assert page.locator("main img").count() == 0
    page.goto("/#/")
    click(page, f"Delete {MARKUP}")
    expect(page.locator("dialog")).to_contain_text(MARKUP)
    click(page, "Delete")
    expect(page.get_by_text(MARKUP)).to_have_count(0)


def test_after_a_kill_all_is_there_and_the_solve_shows_as_interrupted(page, server):
    plant = visit(page, server, plant=endless_day())
    page.locator(".name").fill("Tuesday")
    page.keyboard.press("Enter")
    expect(page.locator("#trail")).to_have_text("Tuesday")
    solve(page, "check sequence")
    headline = answer(page).inner_text()
    page.locator(".name").fill("As listed")
    page.keyboard.press("Enter")
    expect(page.locator("#trail")).to_contain_text("As listed")
    asked = {"plant": plant["id"], "verb": "sequence", "options": {"time_limit": 3000, "threads": 1}}
    job = server.client.post("/api/jobs", json=asked).json()
    page.goto(f"/#/jobs/{job['id']}")
    expect(page.locator(".live dd").first).to_have_text(re.compile(r"\d"), timeout=PATIENCE * 1000)
    page.goto("about:blank")
    before = server.client.get("/api/plants").json()

    server.kill()
    server.start()

    assert server.client.get("/api/plants").json() == before
    assert ended(server.client, job["id"])["state"] == "interrupted"
    page.goto("/")
    page.get_by_role("link", name="Tuesday").click()
    expect(page.locator(".results .badge")).to_have_text(["interrupted", "valid"])
    page.get_by_role("link", name="As listed").click()
    expect(answer(page)).to_have_text(headline)
