"""What the browser tests do to a page, and what they measure of it. Their fixtures are in conftest.py."""

import base64
import io
import os
import re
from pathlib import Path

import pypdf
import pytest

from benchmarks.suites.web_server import PATIENCE

expect = pytest.importorskip("playwright.sync_api", reason="the browser tests need Playwright").expect
expect.set_options(timeout=120_000)

_DROP = """(target, files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, content] of files) {
    dataTransfer.items.add(new File([Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0))], name));
  }
  target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
_PASTE = """(target, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  target.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""
_COUNT = """(() => {
  let field;
  for (const kind of ["pointerdown", "drop", "paste"]) {
    addEventListener(kind, ({ target }) => {
      field = null;
      noteAction(`${kind} ${target.textContent.slice(0, 40)}`);
    }, true);
  }
  addEventListener("input", ({ target }) => {
    if (target === field || target.matches("[type=checkbox], [type=radio]")) return;
    field = target;
    noteAction(`input ${target.id || target.ariaLabel}`);
  }, true);
})()"""


def click(page, name):
    page.get_by_role("button", name=name, exact=isinstance(name, str)).click()


def keys(page, names):
    """Presses keys one after another: "Tab 4 Enter"."""
    for name in names.split():
        page.keyboard.press(name)


def answer(page):
    """The headline, once the solve has ended."""
    page.locator(".answer h1, .narrow .notice.error").first.wait_for(timeout=PATIENCE * 1000)
    assert page.locator(".answer h1").count(), page.locator("main").inner_text()
    return page.locator(".answer h1")


def visit(page, server, **source):
    plant = server.client.post("/api/plants", json=source).json()["plant"]
    page.goto(f"/#/plants/{plant['id']}")
    return plant


def solve(page, question=None, **fields):
    if question:
        page.locator(f'input[name="question"][value="{question}"]').check()
    for name, value in fields.items():
        field = page.locator(f"#option-{name}")
        field.wait_for(state="attached")
        if not field.is_visible():
            page.get_by_text("More options").click()
        field.fill(str(value))
    page.locator(".solver > button").click()


def download(page, what):
    page.locator("summary", has_text="Download").click()
    with page.expect_download() as started:
        page.locator(".item:visible", has_text=re.compile(f"^{what}")).click()
    return started.value.path()


def cell(page, row, column):
    return page.locator(f'[data-row="{row}"] [data-column="{column}"]')


def task(page, name):
    return page.locator(".task b").get_by_text(name, exact=True)


def loads(page):
    return page.locator(".column:not(.empty) .load")


def drop(page, *paths):
    """Drops files on the home page."""
    files = [[path.name, base64.b64encode(path.read_bytes()).decode()] for path in paths]
    page.locator(".drop").evaluate(_DROP, files)


def paste(target, text):
    """Pastes text on a locator, as Ctrl+V would."""
    target.evaluate(_PASTE, text)


def count_actions(page):
    """A list that gains an entry for each click, drag, drop and paste from now on, and for each field filled in.

    The page's own events are counted, so a test cannot forget one.
    """
    actions = []
    page.context.expose_function("noteAction", lambda action: actions.append(action))
    page.context.add_init_script(_COUNT)
    page.evaluate(_COUNT)
    return actions


def printed(page, name, paper="A4"):
    """The text of each page, when printed. Where TAKTLINE_PDFS names a folder, the PDF is kept there."""
    pdf = page.pdf(format=paper, prefer_css_page_size=True)
    if folder := os.environ.get("TAKTLINE_PDFS"):
        Path(folder).mkdir(parents=True, exist_ok=True)
        Path(folder, f"{name}-{paper}.pdf").write_bytes(pdf)
    return [sheet.extract_text() for sheet in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def barriers(page):
    """What axe-core finds serious or critical on the page as it stands, a line for each element."""
    from axe_playwright_python.sync_playwright import Axe

    return [
        f"{rule['id']} at {node['target']}: {node['failureSummary']}"
        for rule in Axe().run(page).response["violations"]
        if rule["impact"] in ("serious", "critical")
        for node in rule["nodes"]
    ]
