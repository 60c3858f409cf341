"""Every `console` and `python` block in the manual runs, a page at a time, in an empty folder."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = sorted([ROOT / "README.md", ROOT / "CONTRIBUTING.md", *(ROOT / "docs").rglob("*.md")])
BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_examples_run(page, cli):
    """A block that names a file (```csv line.csv) is saved first. A command that fails on purpose says `# exit 1`."""
    variables = {}
    for language, file, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, variables)
        elif language == "console":
            for command in re.findall(r"^\$ taktline (.*)", text.replace("\\\n", " "), re.MULTILINE):
                expected = re.search(r"# exit (\d)", command)
                ran = cli(*shlex.split(command, comments=True))
                assert ran.status == (int(expected[1]) if expected else 0), f"{command}\n{ran.err}"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
