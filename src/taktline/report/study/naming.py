"""What a planner calls the thing that a study varies, and how its values are said."""

from fractions import Fraction
from typing import NamedTuple

from taktline.planning.study.targets import Cells, Presence, Target
from taktline.planning.study.weighing import Change
from taktline.plant import values
from taktline.plant.plant import Plant
from taktline.plant.records import COLUMNS, id_column
from taktline.report.words import cell_text

_WORDS = {
    "machines": ("machines", "at"),
    "buffer": ("buffer places", "before"),
    "machine buffer": ("places for each machine", "at"),
    "rate": ("operations an hour", "at"),
    "time": ("time", "of"),
    "changeover": ("changeover time", "at"),
    "mtbf": ("time between failures", "at"),
    "mttr": ("repair time", "at"),
    "cv": ("variation in times", "at"),
    "count": ("people or tools", "for"),
    "days": ("working days", "of"),
    "from": ("start time", "of"),
    "to": ("end time", "of"),
    "present": ("presence", "of"),
    "at most": ("most units in a stretch", "with"),
    "out of": ("length of a stretch", "for"),
}
"""By column: its words, and the word that joins them to the row."""
_SHARES = ("demand", "efficiency", "availability", "scrap", "rework", "cv")
_TIMES = ("time", "cycle time", "changeover", "mtbf", "mttr")
_BLANKS = {"buffer": "unlimited", "cycle time": "the takt", "days": "every day", "efficiency": "100%"}


class Name(NamedTuple):
    what: str
    joint: str = ""
    where: str = ""
    unit: str = ""
    blank: str = "none"
    """What an empty cell means."""

    def __str__(self) -> str:
        return f"{self.what} {self.joint} {self.where}" if self.where else self.what

    def said(self, value: object) -> str:
        if value is None:
            return self.blank
        if isinstance(value, bool):
            return values.text(value)
        if self.unit == "%" and isinstance(value, int | Fraction):
            return f"{values.shown(100 * value)}%"
        return f"{cell_text(value)} {self.unit}".strip()


def name_of(target: Target, plant: Plant) -> Name:
    quantity = target.quantity
    is_share = quantity in _SHARES and not (quantity == "demand" and isinstance(target, Cells))
    unit = "%" if is_share else plant.time_unit or "" if quantity in _TIMES else ""
    blank = _BLANKS.get(quantity, "none")
    if isinstance(target, Presence):
        return Name(target.table.removesuffix("s"), "of", _rows(target, plant))
    if not isinstance(target, Cells):
        return Name(target.name, unit=unit, blank=blank)
    (what, joint), where = _WORDS.get(quantity, (quantity, "at")), _rows(target, plant)
    kind, _, own = target.column.partition(":")
    if kind == "stage" and own and any(stage.rate for stage in plant.stages if stage.id == own):
        what, unit = "operations", ""
    if own:
        where += f" at {own}" if kind == "stage" else f" for {own}"
    return Name(what, joint, where, unit, blank)


def said(change: Change, plant: Plant) -> str:
    """`machines at Oven from 1 to 2`."""
    name = name_of(change.target, plant)
    if isinstance(change.target, Presence):
        row = name.where if name.where.startswith(name.what) else f"the {name}"
        return f"{'with' if values.flag(change.value) else 'without'} {row}"
    if change.target.quantity == "present":
        return f"{name.where} {'present' if change.value else 'absent'}"
    return f"{name} from {name.said(change.today)} to {name.said(change.value)}"


def _rows(target: Cells | Presence, plant: Plant) -> str:
    records = getattr(plant, target.table)
    key = COLUMNS[target.table][id_column(target.table)].attribute
    ids = dict.fromkeys(str(getattr(records[at], key) or f"row {at + 1}") for at in sorted(target.rows))
    if len(ids) > 1:
        return f"all {target.table}"
    noun = {"tasks": "task ", "shifts": "shift "}.get(target.table, "")
    return noun + next(iter(ids))
