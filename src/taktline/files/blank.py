"""A workbook to fill in."""

import io
from typing import Any

from taktline.files import sheets
from taktline.plant import moments, values
from taktline.plant.columns import Column
from taktline.plant.floor_records import USES
from taktline.plant.plant import OWN_SETTINGS
from taktline.plant.records import COLUMNS, DISTRIBUTIONS
from taktline.plant.table import Table

_ROWS = 10_000
_SETTINGS = (
    "cycle time",
    "stations",
    "layout",
    "objectives",
    "time limit",
    "begin",
    "days",
    "lot",
    *OWN_SETTINGS,
)
_WORDS = {
    ("tasks", "side"): ("L", "R", "E"),
    ("tasks", "value"): ("yes", "no"),
    ("stages", "distribution"): DISTRIBUTIONS,
    ("orders", "built"): ("yes", "no"),
    ("stages", "failures"): ("clock", "busy"),
    ("shifts", "days"): ("Mon-Fri", "Mon-Sat", "Sat", "Sun"),
    ("resources", "for"): USES,
    ("operators", "present"): ("yes", "no"),
    ("settings", "setting"): _SETTINGS,
}
_NAMED_ON = {"product": "products", "stage": "stages", "day": "calendar"}
_NAMED_ON |= {"order": "orders", "task": "tasks", "operator": "operators"}
_TABLES = {
    "tasks": "The work on one unit: enough to balance a line. Only a time is required.",
    "products": "What is made. Add a column per stage (its time there) or per option (x where it has it).",
    "stages": "The flow line, in order: for scheduling, allocating and simulating.",
    "machines": "Only where the machines of a stage differ.",
    "rules": "Spacing rules for the launch order.",
    "orders": "What is to be made and by when, instead of demands.",
    "calendar": "The working days.",
    "allocation": "A week's plan of your own, to be checked.",
    "outages": "Planned stops.",
    "shifts": "When the machines work. Without it they always do.",
    "changeovers": "Only where a changeover differs from its stage's.",
    "routings": "The products' times as a list, where they differ by machine.",
    "resources": "Setters, operators and tools that machines share.",
    "stops": "A log of past breakdowns, for simulating.",
    "progress": "What is already done, for replanning.",
    "operators": "The people of an assembly or sewing line.",
    "skills": "Who can do which task, and how fast.",
    "walks": "Time that passes between two tasks of a station.",
    "settings": "Defaults such as the cycle time and the time unit.",
}


def workbook() -> bytes:
    with sheets.writing(content := io.BytesIO()) as book:
        # As text, a list such as 2,3 or 2-5 is not turned into a number or a date, and 007 keeps its zeros.
        as_text = book.workbook.add_format({"num_format": "@"})
        for name, columns in COLUMNS.items():
            sheet = book.add(Table(name, list(columns), []))
            for index, column in enumerate(columns.values()):
                is_text = column.parse in (values.text, values.ids, values.names)
                width = 32 if column.name == "description" else max(len(column.name) + 4, 13)
                is_text |= name == "shifts"
                width = 18 if column.parse is moments.moment else width
                sheet.set_column(index, index, width, as_text if is_text else None)
                note = column.note if index else f"{column.note}\n\nThis sheet: {_TABLES[name]}"
                sheet.write_comment(0, index, note, {"width": 260, "height": 70 if index else 130})
                if rule := _rule(name, column):
                    sheet.data_validation(1, index, _ROWS, index, rule)
    return content.getvalue()


def _rule(table: str, column: Column) -> dict[str, Any] | None:
    """A drop-down list. Other entries are let through, since a list cannot hold all that is valid."""
    words = _WORDS.get((table, column.name))
    home = _NAMED_ON.get(column.name, table)
    if not words and home == table:
        return None
    source = list(words) if words else f"={home}!$A$2:$A${_ROWS}"
    return {"validate": "list", "source": source, "show_error": False}
