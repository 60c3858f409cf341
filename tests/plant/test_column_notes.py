"""A column's help in the app, its note in the blank workbook and its line in the manual are one text."""

import re
from pathlib import Path

import pytest

from taktline.plant.headers import NAMED_NOTES
from taktline.plant.records import COLUMNS

MANUAL = Path(__file__).parents[2] / "docs" / "tables.md"


@pytest.mark.parametrize("table", COLUMNS)
def test_the_manual_says_what_the_columns_declare(table):
    section = MANUAL.read_text(encoding="utf-8").split(f"\n## {table}\n")[1]
    lines = section.split("| Column | Meaning |\n| --- | --- |\n")[1].split("\n\n")[0]
    written = re.findall(r"^\| (.*?) \| (.*) \|$", re.sub(r"`|\*\*", "", lines), re.MULTILINE)
    declared = [(name, column.note) for name, column in COLUMNS[table].items()]
    declared += [("Your own", NAMED_NOTES[table])] if table in NAMED_NOTES else []
    assert written == [(name, note.removesuffix(".")) for name, note in declared]
