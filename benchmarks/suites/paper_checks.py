"""Printing a result to PDF, and finding what is missing, cut off or empty: for the `paper` suite and the tests."""

import io
import itertools
import math
import re
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from taktline import Result
from taktline.planning.plan.steps import steps_of
from taktline.report import handouts

_PAPERS = ("A4", "Letter")
_A4_PIXELS = 688
"""Between the margins of the narrower paper."""
_FEWEST_WORDS = 12
"""A page of a report with fewer is all but empty."""
_ACROSS, _PAGE_PIXELS = 6, 440
"""Pages in a row of a contact sheet, and the longer side of each."""
_TOO_WIDE = """() => {
  dispatchEvent(new Event("beforeprint"));
  const boxes = [...document.querySelectorAll("table, .main-svg, h1, p, dd")];
  const over = boxes.filter((box) => box.getBoundingClientRect().right > innerWidth + 1);
  dispatchEvent(new Event("afterprint"));
  return over.map((box) => box.textContent.trim().slice(0, 30));
}"""


class Printed(NamedTuple):
    path: Path
    pages: int
    faults: list[str]


def pages(result: Result, folder: Path, browser: Any) -> Iterator[Printed]:
    """The report and each kind of sheet, on each paper."""
    for part in (None, *handouts.offered(result)):
        result.save(source := folder / f"{part or 'report'}.html", part=part)
        page = browser.new_page()
        page.goto(source.resolve().as_uri(), timeout=0)
        paths = [folder / f"{source.stem}-{paper}.pdf" for paper in _PAPERS]
        for paper, path in zip(_PAPERS, paths, strict=True):
            page.pdf(path=path, format=paper)
        page.emulate_media(media="print")
        page.set_viewport_size({"width": _A4_PIXELS, "height": 900})
        wide = [f'"{text}" is wider than the page' for text in page.evaluate(_TOO_WIDE)]
        page.close()
        source.unlink()
        for path in paths:
            texts = text_of(path)
            yield Printed(path, len(texts), [*wide, *faults(texts, names(result, part), _FEWEST_WORDS)])


def workbook(result: Result, folder: Path) -> Printed:
    result.save(source := folder / "workbook.xlsx")
    profile = f"-env:UserInstallation={(folder.parent / 'libreoffice').resolve().as_uri()}"
    _run("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, source)
    texts = text_of(path := source.with_suffix(".pdf"))
    unnamed = ["an axis has no title of its own"] * any("Axis Title" in text for text in texts)
    return Printed(path, len(texts), [*unnamed, *faults(texts, names(result, "workbook"), 1)])


def names(result: Result, part: str | None) -> set[str]:
    """The stations, tasks, stages and orders that must be there. They come from the plan, not from its report."""
    if result.kind == "plan":
        steps = [step.result for step in steps_of(result) if part in handouts.TITLES or step.day is None]
        return {name for step in steps for name in names(step, part)}
    found = set()
    if result.kind in ("balance", "design") and part != "dispatch":
        for row in result.solution.get("assignments", ()):
            station = row.get("stage") or f"{'Station ' * (part != 'workbook')}{row['station']}"
            found |= {station, row["task"], row.get("operator")}
    if result.kind == "schedule" and part != "stations":
        for row in result.solution.get("operations", ()):
            found |= {row.get("order"), row["product"]}
    if result.kind in ("simulate", "invest", "allocate", "schedule") and part not in handouts.TITLES:
        found |= {stage.id for stage in result.plant.stages}
    if result.kind == "sequence" and part not in handouts.TITLES:
        found |= set(result.solution.get("sequence", ()))
    return {name for name in found if name}


def faults(texts: Sequence[str], wanted: Iterable[str], fewest_words: int) -> Iterator[str]:
    whole = " ".join(" ".join(texts).split())
    if lost := [name for name in sorted(wanted) if not re.search(rf"(?<!\w){re.escape(name)}(?!\w)", whole)]:
        yield f"{', '.join(lost[:5])} not there"
    for number, text in enumerate(texts, 1):
        if len(text.split()) < fewest_words:
            yield f"page {number} is empty"


def text_of(pdf: Path) -> list[str]:
    """Page by page."""
    return _run("pdftotext", "-raw", pdf, "-").split("\f")[:-1]


def contact_sheet(pdf: Path) -> None:
    """One picture beside the PDF. Of a run of pages that begin alike, as a long table's do, it shows the first."""
    from PIL import Image

    beginnings = [re.sub(r"\d+ / \d+", "", text)[:40] for text in text_of(pdf)]
    numbers = [at for at, pair in enumerate(itertools.pairwise([None, *beginnings]), 1) if pair[0] != pair[1]]
    side = _PAGE_PIXELS + 4
    sheet = Image.new("RGB", (_ACROSS * side, math.ceil(len(numbers) / _ACROSS) * side), "grey")
    for at, number in enumerate(map(str, numbers)):
        command = ["pdftoppm", "-scale-to", str(_PAGE_PIXELS), "-f", number, "-l", number, str(pdf)]
        picture = Image.open(io.BytesIO(subprocess.check_output(command)))
        sheet.paste(picture, (at % _ACROSS * side, at // _ACROSS * side))
    sheet.save(pdf.with_suffix(".png"))


def _run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout
