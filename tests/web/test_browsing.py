"""The browser tests' own instruments must be able to fail."""

from tests.web.browsing import barriers, cell, click, count_actions, drop, expect, paste, printed


def test_each_action_counts_once_and_the_page_prints(page, tmp_path, monkeypatch):
    (tmp_path / "line.csv").write_text("task,time\nGasket,4\n")
    actions = count_actions(page)
    drop(page, tmp_path / "line.csv")
    cell(page, 0, 1).click()
    page.keyboard.type("125\n")
    paste(cell(page, 0, 1), "7\n8")
    click(page, "Undo")
    expect(page.locator(".totals")).to_contain_text("Total work: 125")
    kinds = [action.split()[0] for action in actions]
    assert kinds == ["drop", "pointerdown", "input", "paste", "pointerdown"]

    monkeypatch.setenv("TAKTLINE_PDFS", str(tmp_path / "kept"))
    assert "Gasket" in printed(page, "line")[0]
    assert (tmp_path / "kept" / "line-A4.pdf").exists()


def test_a_button_without_a_name_is_a_barrier(page):
    page.evaluate("document.body.append(document.createElement('button'))")
    assert any(line.startswith("button-name") for line in barriers(page))
