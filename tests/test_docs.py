"""Every `console` and `python` block in the manual runs, a page at a time, in an empty folder."""

import re
import shlex
from pathlib import Path

import pytest

import taktline
from tools.blocks import BLOCK, steps

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_examples_run(page, cli):
    """A command that fails on purpose says `# exit 1`."""
    variables = {}
    for language, text in steps(page):
        if language == "python":
            exec(text, variables)
        else:
            expected = re.search(r"# exit (\d)", text)
            ran = cli(*shlex.split(text, comments=True))
            assert ran.status == (int(expected[1]) if expected else 0), f"{text}\n{ran.err}"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_samples_give_the_tutorials_answers():
    samples, effort = ROOT / "docs" / "tutorials", {"iterations": 20, "threads": 1}
    assert taktline.balance(samples / "pump-assembly.xlsx", cycle_time=60, **effort).value("stations") == 5
    assert taktline.schedule(samples / "bracket-orders.xlsx", **effort).measures["late"] == 0
    line_up = taktline.balance(samples / "t-shirt-line.xlsx", absent=["E2", "E6"], **effort)
    assert round(line_up.measures["output_per_hour"]) == 62
    today = taktline.simulate(samples / "lid-line.xlsx", what_ifs=0, **effort)
    assert round(today.measures["throughput"] * 3600) == 51
