"""Each bundled plant's reports, sheets and workbooks on paper, and what a program can check of them.

The PDFs and a contact sheet of each go to the folder in TAKTLINE_PAPER, or else to `out/paper`: look at them.
Results are kept there as JSON and used again. It needs Chromium, LibreOffice and Poppler.
"""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import taktline
from benchmarks.suite import Row, Run, Suite
from benchmarks.suites import paper_checks
from benchmarks.suites.web_server import chromium
from taktline import examples

_LAYOUTS = ("u", "two-sided", "two-sided-u", "multi-manned", "bundle")
_FLAGS = {"invest": {"budget": 45_000}}


def _cases(_: Run) -> list[Row]:
    cases = [
        {"name": f"{name}-{verb}", "plant": name, "verb": verb, "flags": _FLAGS.get(verb, {})}
        for name, example in examples.catalogue().items()
        for verb in dict.fromkeys([example.verb, "plan"])
    ]
    return cases + [
        {"name": f"p19-{layout}", "plant": "p19", "verb": "balance", "flags": {"layout": layout}}
        for layout in _LAYOUTS
    ]


def _measure(run: Run, case: Row) -> Row:
    folder = Path(os.environ.get("TAKTLINE_PAPER", "out/paper"), case["name"])
    folder.mkdir(parents=True, exist_ok=True)
    if not (kept := folder / "result.json").exists():
        solve, plant = getattr(taktline, case["verb"]), taktline.example(case["plant"])
        solve(plant, time_limit=run.limit, threads=run.threads, **case["flags"]).save(kept)
    result = taktline.read(kept)
    with chromium() as browser:
        printed = [*paper_checks.pages(result, folder, browser), paper_checks.workbook(result, folder)]
    for each in printed:
        paper_checks.contact_sheet(each.path)
    faults = [f"{each.path.stem}: {fault}" for each in printed for fault in each.faults]
    return {"PDFs": len(printed), "pages": sum(each.pages for each in printed), "faults": "; ".join(faults)}


def _totals(rows: Sequence[Row]) -> Iterator[str]:
    pdfs, pages = (sum(row[key] for row in rows) for key in ("PDFs", "pages"))
    yield f"{pdfs} PDFs, {pages} pages; {sum(bool(row['faults']) for row in rows)} cases with a fault"


SUITES = (
    Suite("paper", "every bundled plant's reports and workbooks, printed", 2, _cases, _measure, _totals),
)
