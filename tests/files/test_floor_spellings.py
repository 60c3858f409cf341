"""A plant with all the tables of a real day reads the same, however it was saved."""

import csv
import datetime as dt
import io

import pytest

import taktline
from taktline.files.reading import Upload

BEGIN, DUE = dt.datetime(2027, 3, 1, 6), dt.date(2027, 3, 15)
PLANT = {
    "tasks": [
        ["task", "time", "predecessors", "zone"],
        ["Hem", 0.5, "", "Front"],
        ["Säum", 1.5, "Hem", "Back"],
    ],
    "products": [
        ["product", "family", "stock", "Cut", "Löten"],
        ["Door", "Big", 2, 5.5, 8],
        ["Lid", "Small", "", 7, 3],
    ],
    "stages": [["stage", "machines", "changeover", "scrap"], ["Cut", 2, 12.5, 0.02], ["Löten", 1, 5, ""]],
    "machines": [["machine", "stage", "set up for"], ["Saw A", "Cut", "Big"], ["Saw B", "Cut", ""]],
    "orders": [
        ["order", "product", "quantity", "release", "due", "weight", "after"],
        ["W1", "Door", 10, BEGIN, DUE, 1.5, ""],
        ["W2", "Lid", 20, "", dt.date(2027, 4, 2), "", "W1"],
    ],
    "calendar": [["day", "hours"], [dt.date(2027, 3, 8), 0]],
    "outages": [["machine", "from", "to"], ["Saw A", BEGIN, BEGIN + dt.timedelta(hours=3)]],
    "shifts": [
        ["shift", "days", "from", "to", "breaks"],
        ["Early", "Mon-Fri", dt.time(6), dt.time(14), "10:00-10:15, 12:00-12:30"],
        ["Night", "Mon-Thu", dt.time(22), dt.time(6), ""],
    ],
    "changeovers": [
        ["stage", "from", "to", "time"],
        ["Cut", "Big", "Small", 7.5],
        ["", "Small", "Big", "never"],
    ],
    "routings": [["product", "stage", "machine", "time"], ["Lid", "Cut", "Saw B", 6.5]],
    "resources": [["resource", "count", "for", "stages"], ["Setter", 1, "changeover, repair", "Cut, Löten"]],
    "stops": [
        ["machine", "from", "duration", "reason"],
        ["Saw A", dt.datetime(2027, 2, 3, 14, 30), 12.5, "Jam"],
    ],
    "progress": [["order", "stage", "done"], ["W1", "Cut", 4]],
    "operators": [["operator", "efficiency", "present"], ["Ann", 0.85, "yes"], ["Bo", "", "no"]],
    "skills": [["operator", "task", "efficiency"], ["Ann", "Hem", 1.1]],
    "walks": [["from", "to", "time", "return"], ["Front", "Back", 0.25, 0.5]],
    "settings": [["setting", "value"], ["time unit", "min"], ["begin", BEGIN]],
}


def saved(day="%Y-%m-%d", clock="%H:%M", separator=",", encoding="utf-8", case=str, title=False):
    forms = {dt.date: day, dt.time: clock, dt.datetime: f"{day} {clock}"}

    def spelt(cell):
        text = format(cell, forms.get(type(cell), ""))
        return text.replace(".", ",") if separator == ";" and isinstance(cell, float) else text

    files = []
    for name, (header, *rows) in PLANT.items():
        lines = [["Plant 3"], []] * title + [
            list(map(case, header)),
            *(list(map(spelt, row)) for row in rows),
        ]
        csv.writer(text := io.StringIO(), delimiter=separator).writerows(lines)
        files.append(Upload(text.getvalue().encode(encoding), f"{case(name)}.csv"))
    return files


@pytest.mark.parametrize(
    "form",
    [
        {"day": "%d.%m.%Y", "separator": ";", "encoding": "cp1252"},
        {"day": "%d/%m/%Y", "clock": "%Hh%M", "separator": "\t", "encoding": "utf-16"},
        {"day": "%m/%d/%y", "clock": "%I:%M %p", "encoding": "utf-8-sig"},
        {"day": "%d-%b-%y", "clock": "%H:%M:%S", "case": str.upper},
        {"day": "%B %d, %Y", "case": str.title, "title": True},
        {"day": "%Y/%m/%d", "separator": "|"},
    ],
    ids=str,
)
def test_as_text(form):
    assert taktline.read(saved(**form)) == taktline.read(saved())


def test_as_a_workbook_with_date_cells(book):
    plant = book(PLANT)
    assert plant == taktline.read(saved())
    assert not plant.warnings
